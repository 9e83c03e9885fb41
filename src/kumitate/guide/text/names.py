"""A product's names, said in some language."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from kumitate.guide.text.language import Language
from kumitate.model.likeness import likeness
from kumitate.model.product import Name, Product, Thing

BARE = 0.1  # of a host's bulk: with only such small parts in it, it keeps its own name


class Title(NamedTuple):
    """What a subassembly is called after."""

    names: tuple[Name, ...]
    number: int = 0
    bare: bool = False
    mirrored: bool = False


class Names:
    """A unit that is there whole goes by its own name, and counts as one."""

    def __init__(self, product: Product, subassemblies: Iterable[Collection[str]] = ()) -> None:
        """No two of the `subassemblies` share a name, unless they are alike."""
        self.product, self.assembly = product, product.assembly
        self.of, self.sides = product.names, product.sides
        numbers: dict[Name, int] = {}
        self.kind = {own: numbers.setdefault(name, len(numbers)) for own, name in self.of.items()}

        self.namesakes: dict[int, list[str]] = defaultdict(list)  # a part of each thing of a kind
        for thing in product.things(self.assembly.by_id):
            self.namesakes[self.kind[thing]].append(thing[0])
        self.the, self.dimensions = cache(self._the), cache(self._dimensions)
        self._bulk, self._group = cache(self._bulk_of), cache(self._the_group)
        self._titles: dict[frozenset[str], Title] = {}
        taken: dict[Title, Collection[str]] = {}
        for parts in (own for own in subassemblies if len(product.things(own)) > 1):
            for title in self._possible_titles(parts):
                other = taken.setdefault(title, parts)
                if (
                    self.make(other) == self.make(parts)
                    and likeness(product, [*other], [*parts]) == "same"
                ):
                    self._titles[frozenset(parts)] = title
                    break
                if likeness(product, [*other], [*parts]) == "mirrored":
                    self._titles[frozenset(parts)] = title._replace(mirrored=True)
                    break

    def make(self, parts: Iterable[str]) -> tuple[int, ...]:
        """Equal for groups of things that have the same names."""
        return tuple(sorted(self.kind[thing] for thing in self.product.things(parts)))

    def _possible_titles(self, parts: Collection[str]) -> Iterator[Title]:
        """By the CAD tree; by its largest part; by its two largest; and in the end by a letter."""
        things = sorted(self.product.things(parts), key=lambda own: -self._bulk(own[0]))
        names = list(dict.fromkeys(self.of[thing] for thing in things))
        if own := self.product.groups.get(frozenset(parts)):
            yield Title((Name(own),))
        bare = sum(self._bulk(thing[0]) for thing in things[1:]) < BARE * self._bulk(things[0][0])
        yield Title((names[0],), bare=bare)
        yield Title(tuple(names[:2]))
        yield from (Title((names[0],), number) for number in itertools.count(2))

    def _bulk_of(self, part: str) -> float:
        """How big it looks: its box, with a plate counted somewhat thick."""
        return math.prod(side + self.sides[part][0] / 20 for side in self.sides[part])

    def title(self, parts: Collection[str]) -> Title:
        return self._titles.get(frozenset(parts)) or next(self._possible_titles(parts))

    def _dimensions(self, part: str, say: Language) -> str:
        sides = self.sides[part][: 2 if self.assembly.planar else 3]
        # Facets make a round part a shade narrower than it is.
        rounded = (round(side, 1) if side > 3 else side for side in sides)
        return " × ".join(map(say.figure, rounded)) + " mm" * (not self.assembly.unitless)

    def largest(self, parts: Iterable[str]) -> str:
        return max(parts, key=self._bulk)

    def label(self, thing: Thing, say: Language) -> str:
        """With no article or quotes, as in a list of parts."""
        return said(self.of[thing], say, unitless=self.assembly.unitless)

    def seen_from(self, part: str, others: Iterable[str]) -> Thing:
        """The part's whole unit, unless one of the others is of that unit too."""
        whole = self.product.thing(part)
        return whole if set(whole).isdisjoint(set(others) - {part}) else (part,)

    def _the(self, thing: Thing, say: Language, count: int = 1, which: str = "") -> str:
        """Such as "the four M3 screws". `which` is a variant that tells it from its namesakes."""
        name = self.of[thing]
        label = said(name, say, count, quoted=True, unitless=self.assembly.unitless)
        if which:
            return _counted(say(f"variant.{which}", name=label), name.noun, say, count)
        # "Piece 2" and "block A" take no article.
        plain = name.letter or name.variant or name.measure or name.mirrored
        pattern = r"[a-z]+ ?\d+" if name.speaks else r"\w|\d\d"
        numbered = not plain and re.fullmatch(pattern, name.own)
        return label if numbered and count == 1 else _counted(label, name.noun, say, count)

    def more(self, thing: Thing, say: Language, count: int) -> str:
        """Such as "another clip" or "two more clips"."""
        name = self.of[thing]
        label = said(name, say, count, quoted=True, unitless=self.assembly.unitless)
        return say(
            "further" if count > 1 else "another", name=label, **_count(name.noun, say, count)
        )

    def the_group(self, parts: Collection[str], say: Language, count: int = 1) -> str:
        return self._group(tuple(parts), say, count)

    def _the_group(self, parts: tuple[str, ...], say: Language, count: int) -> str:
        things = self.product.things(parts)
        if len(things) == 1:
            return self.the(things[0], say, count)
        title, unitless = self.title(parts), self.assembly.unitless
        if title.bare and not title.mirrored:
            return self.the(max(things, key=lambda own: self._bulk(own[0])), say, count)
        text = say.listed([said(own, say, quoted=True, unitless=unitless) for own in title.names])
        text = say("groups" if count > 1 else "group", name=text)
        if title.mirrored and not title.names[0].mirrored:
            text = say("variant.mirrored", name=text)
        if title.number:
            text = say("qualified", name=text, note=title.number)
        return _counted(text, "part", say, count)

    def listed(self, parts: Iterable[str], say: Language, most: int = 6) -> str:
        """Such as "the cover and the two M3 screws"."""
        return say.listed([self.the(kind[0], say, len(kind)) for kind in self.kinds(parts)], most)

    def kinds(self, parts: Iterable[str]) -> list[list[Thing]]:
        alike = defaultdict(list)
        for thing in self.product.things(parts):
            alike[self.kind[thing]].append(thing)
        return list(alike.values())


def said(
    name: Name, say: Language, count: int = 1, *, quoted: bool = False, unitless: bool = False
) -> str:
    head = say(f"role.{name.noun}")
    if name.speaks:
        head = say("named", name=name.own) if quoted else name.own
    text = say.plural(head) if count > 1 else head
    if name.own and not name.speaks:
        coded = len(name.own) > 2
        text = say("coded" if coded else "numbered", noun=text, name=name.own)
    if name.variant:
        text = say(f"variant.{name.variant}", name=text)
    if name.size:
        text = say("sized", size=say.dimensions(name.size, name.length), name=text)
    if name.measure:
        measure = " × ".join(map(say.figure, name.measure)) + " mm" * (not unitless)
        text = say("sized", size=measure, name=text)
    if name.mirrored:
        text = say("variant.mirrored", name=text)
    if name.letter:
        text = say("lettered", name=text, letter=name.letter)
    return say("qualified", name=text, note=name.note) if name.note else text


def some(name: Name, say: Language, count: int, *, known: bool = False) -> str:
    """Such as "an M3 nut" or "four M3 nuts"; or with "the", if they are `known`."""
    text = said(name, say, count, quoted=True)
    if known:
        return _counted(text, name.noun, say, count)
    return say("some", name=text, **_count(name.noun, say, count)) if count > 1 else say.a(text)


def _count(noun: str, say: Language, count: int) -> dict[str, str]:
    counter = say.phrases.get(f"counter.{noun}") or say.phrases.get("counter.other", "")
    return {"count": say.number(count), "counter": counter}


def _counted(text: str, noun: str, say: Language, count: int) -> str:
    if count == 1:
        return say("the", name=text)
    return say("several", name=text, **_count(noun, say, count))
