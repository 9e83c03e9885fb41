"""Names that a person would use, whatever the CAD file calls its parts."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from kumitate.model.assembly import Assembly
from kumitate.model.hardware import Hardware
from kumitate.model.product import Name, Product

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


def find_names(product: Product) -> dict[str, Name]:
    parts, whole = product.assembly.parts, _tidied(product.assembly.name)
    if sum(_tidied(part.name) == whole for part in parts) < 2:
        whole = ""
    namesakes = defaultdict(list)
    for part in parts:
        name = _name(part.name, whole, product.hardware.get(part.id), product.sides[part.id])
        namesakes[name].append(part.id)
    return {
        part: own
        for name, alike in namesakes.items()
        for own, sort in _told_apart(name, alike, product)
        for part in sort
    }


def find_groups(assembly: Assembly) -> dict[frozenset[str], str]:
    """Of nested subassemblies that hold the same parts, the innermost gives the name."""
    groups = {}
    for branch, parts in assembly.subassemblies.items():
        own = re.sub(r"[ -](sub-?)?assembly$", "", _tidied(branch[-1]), flags=re.I)
        groups[frozenset(parts)] = own if _speaks(own) else ""
    return {parts: own for parts, own in groups.items() if own and len(parts) > 1}


def _told_apart(name: Name, parts: list[str], product: Product) -> Iterator[tuple[Name, list[str]]]:
    """Namesakes that differ go by their heads, as small and large, or by letters."""
    sorts = _sorted_by_size(parts, product.sides)
    if len(sorts) == 1:
        yield name, parts
        return
    spans = [math.hypot(*product.sides[sort[0]]) for sort in sorts]
    heads = [_HEADS.search(product.assembly.by_id[sort[0]].name) for sort in sorts]
    variants = [head[0].lower() for head in heads if head and name.size]
    if len(set(variants)) < len(sorts):
        plain = len(sorts) == 2 and name.speaks and spans[0] > 1.1 * spans[1]
        variants = ["large", "small"] if plain else []
    for place, sort in enumerate(sorts):
        yield replace(name, variant=variants[place]) if variants else _lettered(name, place), sort


def _sorted_by_size(parts: list[str], sides: Mapping[str, tuple[float, ...]]) -> list[list[str]]:
    """Largest first. Copies that were meshed separately differ a little, and are one sort."""
    sorts: list[list[str]] = []
    for part in sorted(parts, key=lambda part: -math.hypot(*sides[part])):
        own = sides[part]
        near = (s for s in sorts[:-9:-1] if math.dist(sides[s[0]], own) <= 0.01 * own[0])
        if (sort := next(near, None)) is None:
            sorts.append(sort := [])
        sort.append(part)
    return sorts


def _lettered(name: Name, place: int) -> Name:
    letter = chr(ord("A") + place % 26) + str(place // 26 or "")
    return replace(name, note=f"{name.note} {letter}".strip())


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
            length = round(hardware.length or 0, 1) if long else None
            return Name("", role, hardware.size, length, speaks=False)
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
