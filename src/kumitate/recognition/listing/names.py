"""Names that a person would use. Like things share one, and two different things never do."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from kumitate.geometry.scene import Scene
from kumitate.model.assembly import Assembly
from kumitate.model.hardware import Hardware
from kumitate.model.likeness import likeness
from kumitate.model.product import Name, Product, Thing
from kumitate.recognition.listing.cleaning import code_in, shortened, speaks, stem, tidied
from kumitate.recognition.listing.nouns import noun_for
from kumitate.recognition.units.words import bought_noun, is_code, plain

# These are known by their size, however long the supplier's name for them is.
STANDARD = frozenset({"screw", "bolt", "stud", "nut", "washer", "insert"})
CLEARLY_LARGER = 1.1
_KINDS_SAID = ("motor", "servo", "switch")  # after a catalogue's name, which does not tell
_HEADS = re.compile(r"button|countersunk|flat(?= ?head)|pan(?= ?head)|socket", re.I)
_GROUP_WORDS = re.compile(r"^(zsb|asm|assy) |[ -](sub-?)?assembly$", re.I)

Sort = list[Thing]  # things that are alike


def find_names(product: Product, scene: Scene, given: Mapping[Thing, str]) -> dict[Thing, Name]:
    """For each thing, and for each part of a unit. `given` are the bill of materials' names."""
    things = product.things(product.assembly.by_id)
    inner = [(part,) for thing in things if len(thing) > 1 for part in thing]
    namer = _Namer(product, scene, given)
    return namer.names(inner) | namer.names(things)


def find_groups(assembly: Assembly) -> dict[frozenset[str], str]:
    """Of nested subassemblies that hold the same parts, the innermost gives the name."""
    groups = {}
    for branch, parts in assembly.subassemblies.items():
        own = _GROUP_WORDS.sub("", shortened(tidied(branch[-1]))[0])
        groups[frozenset(parts)] = own if speaks(own) else ""
    return {parts: own for parts, own in groups.items() if own and len(parts) > 1}


def standard_name(hardware: Hardware) -> Name:
    long = hardware.size and hardware.length and hardware.role in ("screw", "bolt", "stud")
    length = round(hardware.length or 0, 2) if long else None
    noun = "t-nut" if hardware.style == "t-nut" else hardware.role
    return Name("", noun, hardware.size, length, speaks=False)


class _Namer:
    def __init__(self, product: Product, scene: Scene, given: Mapping[Thing, str]) -> None:
        self.product, self.scene, self.given = product, scene, given
        self.parts = product.assembly.by_id
        # Bodies that the CAD system named after the whole, or a branch, have no name of their own.
        shapes: dict[str, set[str]] = defaultdict(set)
        for part in self.parts.values():
            if tidied(part.name) in map(tidied, (product.assembly.name, *part.path[:-1])):
                shapes[part.name].add(product.repeats[part.id])
        self.borrowed = {name for name, own in shapes.items() if len(own) > 2}
        self.borrowed |= {
            n
            for n, own in shapes.items()
            if len(own) > 1 and not tidied(n).replace(" ", "").isalpha()
        }

    def names(self, things: Sequence[Thing]) -> dict[Thing, Name]:
        namesakes: dict[Name, list[Sort]] = defaultdict(list)
        nouns: dict[Thing, str] = {}
        for alike in self._sorts(things):
            for name, sort in self._named(alike):
                # The noun of a name that speaks is not said, so it tells nothing apart.
                namesakes[replace(name, noun="part") if name.speaks else name].append(sort)
                nouns |= dict.fromkeys(sort, name.noun)
        return {
            thing: replace(own, noun=nouns[thing])
            for name, sorts in namesakes.items()
            for own, sort in self._told_apart(name, sorts)
            for thing in sort
        }

    def _sorts(self, things: Sequence[Thing]) -> list[Sort]:
        """By shape, whatever their names; but the user's item numbers come first."""
        product, sorts = self.product, defaultdict[Hashable, list[Sort]](list)
        for thing in things:
            own, unit = product.hardware.get(thing[0]), product.unit_of.get(thing[0])
            parts = thing[:1] if unit and unit.kind == "double" else thing
            shapes = tuple(sorted(product.repeats[part] for part in parts))
            key: Hashable = shapes, own and (own.role, own.size, own.length), self.given.get(thing)
            if item := self.parts[thing[0]].declared.item:
                key, parts = item, parts[:1]
            like = (
                s for s in sorts[key] if len(parts) == 1 or likeness(product, s[0], parts) == "same"
            )
            if (sort := next(like, None)) is None:
                sorts[key].append(sort := [])
            sort.append(thing)
        return [sort for alike in sorts.values() for sort in alike]

    def _named(self, alike: Sort) -> Iterator[tuple[Name, Sort]]:
        """One shape has one name, unless its names have no word in common: "lid" and "base"."""
        by_text: dict[str, Sort] = defaultdict(list)
        for thing in alike:
            by_text[self._text(thing)].append(thing)
        names = {text: self._name(sort[0], text) for text, sort in by_text.items()}
        spoken = [name for name in names.values() if name.speaks]
        usual = Counter(names[self._text(thing)] for thing in alike).most_common(1)[0][0]
        if len(set(spoken)) < 2:
            codes = {name.own for name in names.values() if name.own}
            if len(codes) > 1 and not spoken and self.product.assembly.planar:
                yield from ((names[text], sort) for text, sort in by_text.items())
            else:
                yield (
                    spoken[0] if spoken else replace(usual, own=usual.own * (len(codes) < 2)),
                    alike,
                )
            return
        stems = [re.sub(r"[\s.-]*\d+$", "", name.own).split() for name in spoken]
        common = " ".join(word for word in stems[0] if all(word in other for other in stems))
        if speaks(common) and all(
            stem(common).split()[-1] in stem(" ".join(s)).split() for s in stems
        ):
            yield replace(spoken[0], own=common, note=""), alike
        elif self.parts[alike[0][0]].declared.item:
            yield spoken[0], alike
        else:
            merged: dict[Name, Sort] = defaultdict(list)
            for text, sort in by_text.items():
                merged[names[text]] += sort
            yield from merged.items()

    def _text(self, thing: Thing) -> str:
        unit, own = self.product.unit_of.get(thing[0]), self.parts[thing[0]].name
        if len(thing) > 1 and unit and unit.called:
            better = (
                speaks(tidied(own)) and not speaks(tidied(unit.called)) and unit.kind != "bought"
            )
            return own if better else "" if unit.called in self.borrowed else unit.called
        return "" if own in self.borrowed else own

    def _name(self, thing: Thing, text: str) -> Name:
        product, unit = self.product, self.product.unit_of.get(thing[0])
        hardware = product.hardware.get(thing[0])
        role: str = product.role(thing[0])
        if len(thing) > 1 and unit and unit.kind == "bought":
            role = unit.role if unit.role not in ("part", "motor") else self._kind(thing, text)
        if thing in self.given:
            return Name(self.given[thing], role)
        own = _GROUP_WORDS.sub("", tidied(text)) if len(thing) > 1 else tidied(text)
        if hardware and role in STANDARD and not (own and own == bought_noun(own)):
            if re.fullmatch(r"[a-z]+( [a-z]+){1,2}", own) and not _HEADS.search(own):
                return Name(own, role, hardware.size if own.split()[-1] in STANDARD else "")
            if hardware.size or not speaks(own):
                return standard_name(hardware)
        if hardware and hardware.size and hardware.role == role and not speaks(own):
            return standard_name(hardware)
        if speaks(own):
            own, note = shortened(own)
            if role in _KINDS_SAID and len(thing) > 1 and is_code(text) and not bought_noun(text):
                own = f"{own} {role}"
            return Name(own, role, note=note)
        noun = (
            role if role != "part" else bought_noun(text) or noun_for(thing[0], product, self.scene)
        )
        code = own if role != "part" or noun == bought_noun(text) else code_in(own)
        return Name(code_in(own) and code, noun, speaks=False)

    def _kind(self, thing: Thing, text: str) -> str:
        """Of a bought item: what it is called, or else what its parts' names give away."""
        if noun := bought_noun(text):
            return noun
        said = " ".join(plain(self.parts[part].name) for part in thing).split()
        signs = {
            "servo": {"horn"},
            "motor": {"rotor", "stator"},
            "switch": {"button", "plunger", "actuator"},
        }
        return next((noun for noun, own in signs.items() if own.intersection(said)), "unit")

    def _told_apart(self, name: Name, sorts: list[Sort]) -> Iterator[tuple[Name, Sort]]:
        """By hand, head, size or measure, whichever is the first to tell all; else by letters."""
        sides = self.product.sides
        sorts = sorted(sorts, key=lambda sort: [-round(side, 1) for side in sides[sort[0][0]]])
        hands: dict[int, int] = {}  # the places of mirror images, with their originals'
        for place, sort in enumerate(sorts):
            images = (k for k in range(place) if self._mirrored(sorts[k][0], sort[0]))
            if (image := next((k for k in images if k not in hands), None)) is not None:
                hands[place] = image
        distinct = [place for place in range(len(sorts)) if place not in hands]
        names = dict(
            zip(distinct, self._variants(name, [sorts[k][0] for k in distinct]), strict=True)
        )
        for place, sort in enumerate(sorts):
            yield names.get(place) or replace(names[hands[place]], mirrored=True), sort

    def _mirrored(self, one: Thing, other: Thing) -> bool:
        return likeness(self.product, one, other) == "mirrored"

    def _variants(self, name: Name, things: list[Thing]) -> list[Name]:
        if len(things) == 1:
            return [name]
        product = self.product
        own = [product.hardware.get(thing[0]) for thing in things]
        if all(h and h.role in STANDARD for h in own):
            sized = [replace(name, size=h.size, length=standard_name(h).length) for h in own if h]
            heads = [_HEADS.search(self.parts[thing[0]].name) for thing in things]
            headed = [
                replace(name, variant=head[0].lower()) for head in heads if head and name.size
            ]
            for names in (sized, headed):
                if len(set(names)) == len(things):
                    return names
        sides = [product.sides[thing[0]] for thing in things]
        if len(things) == 2 and sum(sides[0]) > CLEARLY_LARGER * sum(sides[1]):
            return [replace(name, variant="large"), replace(name, variant="small")]
        rounded = [
            tuple(float(f"{side:.3g}" if side < 10 else round(side)) for side in s) for s in sides
        ]
        count = next((n for n in (1, 2) if len({s[:n] for s in rounded}) == len(set(rounded))), 3)
        if len(set(rounded)) > 1:
            names = [replace(name, measure=s[:count]) for s in rounded]
        else:
            names = [name] * len(things)
        totals, seen = Counter(names), Counter[Name]()
        return [_lettered(own, seen) if totals[own] > 1 else own for own in names]


def _lettered(name: Name, seen: Counter[Name]) -> Name:
    place = seen[name]
    seen[name] += 1
    return replace(name, letter=chr(ord("A") + place % 26) + str(place // 26 or ""))
