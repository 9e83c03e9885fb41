"""Names that a person would use, whatever the CAD file calls its parts."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from kumitate.guide.text.language import Language, figure
from kumitate.model.assembly import Part
from kumitate.model.plan import Plan
from kumitate.model.product import Hardware

# These are known by their size, however long the supplier's name for them is.
STANDARD = frozenset({"screw", "bolt", "stud", "nut", "washer", "insert"})
_INSTANCE_MARKS = re.compile(r"([ _]v\d+|[:.]\d+|\s*<\d+>|\s*\(\d+\)|_default\b.*)+$", re.I)
_EXPORTERS_WORDS = re.compile(
    r"open cascade step translator.*"
    r"|(?<![a-z])(part|solid|body|component|compound|mesh|object|node|shell|none|unnamed)(?![a-z])",
    re.IGNORECASE,
)
_HEADS = re.compile(r"button|countersunk|flat(?= ?head)|pan(?= ?head)|socket", re.I)
_WORD = re.compile(r"(?<![A-Za-z\d])[A-Za-z]{3,}(?!\d[A-Za-z])|[^\W\x00-\x7f]")
_PART_NUMBER = re.compile(r" (- )?([^\s\d]*\d){5}.*")  # a word with five digits, and all after it
_LONGEST = 48


@dataclass(frozen=True)
class Name:
    """`own` is the file's text, tidied; `noun` is a role or form to say with it or for it."""

    own: str = ""
    noun: str = "part"
    size: str = ""
    variant: str = ""  # a key of the language's, that sets it apart from its namesakes
    note: str = ""
    speaks: bool = True  # whether `own` tells a reader what the part is


class Names:
    """The name of each part of a plan. Parts with equal names are alike."""

    def __init__(self, plan: Plan) -> None:
        self.assembly, self._hardware = plan.assembly, plan.hardware
        whole = _tidied(plan.assembly.name)
        if sum(_tidied(part.name) == whole for part in plan.assembly.parts) < 2:
            whole = ""
        self.sides = {part.id: _sides(part) for part in plan.assembly.parts}
        self.of = {
            part.id: _name(part.name, whole, plan.hardware.get(part.id), self.sides[part.id])
            for part in plan.assembly.parts
        }
        self._tell_apart()
        self._members = Counter(
            part.path[:depth] for part in plan.assembly.parts for depth in range(1, len(part.path))
        )

    def role(self, part: str) -> str:
        return self._hardware[part].role if part in self._hardware else "part"

    def dimensions(self, part: str) -> str:
        sides = self.sides[part][: 2 if self.assembly.planar else 3]
        # Facets make a round part a shade narrower than it is.
        rounded = (round(side, 1) if side > 3 else side for side in sides)
        return " × ".join(map(figure, rounded)) + " mm" * (not self.assembly.unitless)

    def largest(self, parts: Iterable[str]) -> str:
        return max(parts, key=lambda part: self.sides[part][0] * self.sides[part][1])

    def label(self, part: str, say: Language) -> str:
        """With no article or quotes, as in a list of parts."""
        return self._said(part, say, 1, self.of[part].own)

    def _said(self, part: str, say: Language, count: int, own: str) -> str:
        name = self.of[part]
        noun = say(f"role.{name.noun}")
        head = own if name.speaks else noun
        text = say.plural(head) if count > 1 else head
        if name.own and not name.speaks:
            text = say("numbered", noun=text, name=name.own)
        if name.variant:
            text = say(f"variant.{name.variant}", name=text)
        if name.size:
            text = say("sized", size=name.size, name=text)
        return say("qualified", name=text, note=name.note) if name.note else text

    def the(self, part: str, say: Language, count: int = 1) -> str:
        """Such as "the four M3 screws"."""
        name = self.of[part]
        label = self._said(part, say, count, say("named", name=name.own))
        # "Part 21" and "piece 2" take no article.
        numbered = name.own and (not name.speaks or re.fullmatch(r"[a-z]+ ?\d+", name.own))
        return label if numbered and count == 1 else _counted(label, name.noun, say, count)

    def the_group(self, parts: Collection[str], say: Language, count: int = 1) -> str:
        """By its name in the CAD tree, or else by its largest part."""
        lead = self.largest(parts)
        if len(parts) == 1:
            return self.the(lead, say, count)
        own = self._branch(parts)
        name = self.of[lead]
        if not own and not name.speaks:
            return (
                say("group-with", count=len(parts), name=self.the(lead, say))
                if count == 1
                else _counted(say.plural(say("groups")), "part", say, count)
            )
        text = say("group", name=say("named", name=own or name.own))
        return _counted(say.plural(text) if count > 1 else text, "part", say, count)

    def listed(self, parts: Iterable[str], say: Language, most: int = 6) -> str:
        """Such as "the cover and the two M3 screws"."""
        return say.listed([self.the(kind[0], say, len(kind)) for kind in self.kinds(parts)], most)

    def kinds(self, parts: Iterable[str]) -> list[list[str]]:
        alike = defaultdict(list)
        for part in parts:
            alike[self.of[part]].append(part)
        return list(alike.values())

    def _branch(self, parts: Collection[str]) -> str:
        paths = [self.assembly.by_id[part].path for part in parts]
        for depth in range(len(paths[0]) - 1, 0, -1):
            branch = paths[0][:depth]
            if self._members[branch] == len(paths) and all(p[:depth] == branch for p in paths):
                own = re.sub(r"[ -](sub-?)?assembly$", "", _tidied(branch[-1]), flags=re.I)
                return own if _speaks(own) else ""
        return ""

    def _tell_apart(self) -> None:
        """Namesakes that differ go by their heads, as small and large, or by letters."""
        for kind in self.kinds(self.of):
            name, sorts = self.of[kind[0]], self._sorted_by_size(kind)
            if len(sorts) == 1:
                continue
            spans = [math.hypot(*self.sides[sort[0]]) for sort in sorts]
            heads = [_HEADS.search(self.assembly.by_id[sort[0]].name) for sort in sorts]
            variants = [head[0].lower() for head in heads if head and name.size]
            if len(set(variants)) < len(sorts):
                plain = len(sorts) == 2 and name.speaks and spans[0] > 1.1 * spans[1]
                variants = ["large", "small"] if plain else []
            for place, sort in enumerate(sorts):
                own = replace(name, variant=variants[place]) if variants else _lettered(name, place)
                self.of.update(dict.fromkeys(sort, own))

    def _sorted_by_size(self, parts: Iterable[str]) -> list[list[str]]:
        """Largest first. Copies that were meshed separately differ a little, and are one sort."""
        sorts: list[list[str]] = []
        for part in sorted(parts, key=lambda part: -math.hypot(*self.sides[part])):
            sides = self.sides[part]
            near = (
                s for s in sorts[:-9:-1] if math.dist(self.sides[s[0]], sides) <= 0.01 * sides[0]
            )
            if (sort := next(near, None)) is None:
                sorts.append(sort := [])
            sort.append(part)
        return sorts


def _lettered(name: Name, place: int) -> Name:
    letter = chr(ord("A") + place % 26) + str(place // 26 or "")
    return replace(name, note=f"{name.note} {letter}".strip())


def _counted(text: str, noun: str, say: Language, count: int) -> str:
    if count == 1:
        return say("the", name=text)
    counter = say.phrases.get(f"counter.{noun}") or say.phrases.get("counter.other", "")
    return say("several", name=text, count=say.number(count), counter=counter)


def _sides(part: Part) -> tuple[float, ...]:
    """Of its box in its own frame, longest first."""
    if part.shape is None:
        return (0.0, 0.0, 0.0)
    low, high = part.shape.mesh.bounds.tolist()
    return tuple(sorted((b - a for a, b in zip(low, high, strict=True)), reverse=True))


def _name(text: str, whole: str, hardware: Hardware | None, sides: tuple[float, ...]) -> Name:
    """Bodies that the CAD system named after the `whole` have no name of their own."""
    own, role = _tidied(text), hardware.role if hardware else "part"
    if own == whole and not own.replace(" ", "").isalpha():
        own = ""
    if hardware and role in STANDARD:
        if re.fullmatch(r"[a-z]+( [a-z]+){1,2}", own):
            return Name(own, role, hardware.size if own.split()[-1] in STANDARD else "")
        if hardware.size or not _speaks(own):
            long = hardware.size and hardware.length and role in ("screw", "bolt", "stud")
            length = f" × {figure(round(hardware.length or 0, 1))}" if long else ""
            return Name("", role, hardware.size + length, speaks=False)
    if _speaks(own):
        short = _PART_NUMBER.sub("", own)
        own, _, note = (short if _speaks(short) else own).partition(" - ")
        return Name(own, role, note=note)
    form: str = role
    if role == "part" and sides[0] > 0:
        form = "long" if sides[0] > 4 * sides[1] else "flat" if sides[1] > 6 * sides[2] else role
    return Name("-".join(_EXPORTERS_WORDS.sub("", own).strip("- ").split()), form, speaks=False)


def _speaks(own: str) -> bool:
    return own == "body" or bool(_WORD.search(_EXPORTERS_WORDS.sub("", own)))


@lru_cache(maxsize=8192)
def _tidied(text: str) -> str:
    """`Rear_Cover v3:1` becomes `rear cover`; codes such as M6 and PCB keep their capitals."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _INSTANCE_MARKS.sub("", text) or text)
    words = "".join(c if c.isprintable() and c != "_" else " " for c in text).split()
    shouting = not any(letter.islower() for letter in text)
    joined = " ".join(_once([_cased(word, shouting) for word in words]))
    return joined if len(joined) <= _LONGEST else joined[: _LONGEST - 1].rstrip() + "…"


def _cased(word: str, shouting: bool) -> str:
    if word.lower() in ("assy", "asm"):
        return "assembly"
    if re.fullmatch(r"m\d+|[a-z]-[a-z]+", word, re.IGNORECASE):
        return word.capitalize()
    plain = word.istitle() or (shouting and re.search("[AEIOUY]", word))
    return word.lower() if plain and re.fullmatch(r"[A-Za-z-]{2,}", word) else word


def _once(words: list[str]) -> list[str]:
    """Exporters put a body's name after its product's: `base plate left plate` is `left plate`."""
    for length in range(len(words) // 2, 0, -1):
        for end in range(length, len(words) - length + 1):
            if words[end - length : end] == words[-length:] and words[-1].isalpha():
                return words[end:]
    return words
