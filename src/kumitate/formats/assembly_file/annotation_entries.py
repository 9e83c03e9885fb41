"""What the assembly file says about parts and plans: annotations, colours and rules."""

import re
from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any, get_args

from kumitate.formats.assembly_file.entries import Entry, choice, fields, flag, one_or_many, text
from kumitate.model.arrays import Vector
from kumitate.model.assembly import Annotation, Assembly, Part, Rules
from kumitate.model.errors import InputError
from kumitate.model.hardware import ConnectionKind, FlawKind, Role, Tool, ToolKind

ANNOTATION_FIELDS = (
    "role", "tool", "size", "pitch", "cost", "mass", "flexible", "engages", "clamps", "note",
    "length", "head", "style", "host", "connections", "undrawn", "accept",
    "unit", "bought", "spare", "item", "part_number", "limp", "passes",
)  # fmt: skip
RULE_FIELDS = ("before", "together", "costs", "up", "friction", "times")
TOOL_FIELDS = ("kind", "size", "text")
_ROLES, _TOOLS = get_args(Role), get_args(ToolKind)
_KINDS, _FLAWS = get_args(ConnectionKind), get_args(FlawKind)
_COLOURS = {
    "black": "222222", "white": "f2f2f2", "grey": "8c8c8c", "gray": "8c8c8c", "red": "c8372d",
    "orange": "e8842c", "yellow": "e8c32c", "green": "3f9b57", "blue": "3572c6", "brown": "7d5a3c",
    "purple": "7e57b0", "steel": "aeb4ba", "brass": "c9a545", "copper": "b87343",
}  # fmt: skip


def select(entry: Entry, assembly: Assembly) -> list[Part]:
    """The parts that a key means: at least one, unless a new export has lost them."""
    word = text(entry)
    if word in assembly.authoring.followed:
        return [assembly.by_id[part] for part in assembly.authoring.followed[word]]
    try:
        return selected(word, assembly) or [assembly.find(word)]
    except InputError as error:
        cause = str(error).removeprefix(f"{assembly.source}: ")
        raise entry.error(f"matches nothing: {cause}") from None


def selected(
    word: str, assembly: Assembly, folded: Callable[[str], str] = str.casefold
) -> list[Part]:
    """The parts that a name, id, path, subassembly or pattern (`*`, `?`) means."""
    found = [part for part in assembly.parts if part.name == word] or assembly.matches(word)
    pattern = folded(word).replace("[", "[[]")
    return found or [
        part
        for part in assembly.parts
        if any(fnmatchcase(folded(name), pattern) for name in _handles(part, assembly))
    ]


def annotated(
    base: Annotation, given: dict[str, Entry], assembly: Assembly, scale: float
) -> Annotation:
    def ids(entry: Entry) -> tuple[str, ...]:
        return part_ids(one_or_many(entry), assembly)

    readers: dict[str, Any] = {
        "role": lambda entry: choice(entry, _ROLES),
        "tool": lambda entry: _tool(entry, scale),
        "size": text,
        "pitch": lambda entry: entry.size(scale),
        "cost": _not_negative,
        "mass": lambda entry: entry.size(1.0),
        "flexible": flag,
        "engages": ids,
        "clamps": ids,
        "note": text,
        "length": lambda entry: entry.size(scale),
        "head": text,
        "style": text,
        "host": ids,
        "connections": lambda entry: _by_part(entry, assembly, lambda e: choice(e, _KINDS)),
        "undrawn": lambda entry: (
            _by_part(entry, assembly, _screw) if entry.is_mapping else (("*", _screw(entry)),)
        ),
        "accept": lambda entry: tuple(choice(item, _FLAWS) for item in one_or_many(entry)),
        "unit": lambda entry: False if text(entry).casefold() in ("false", "no") else text(entry),
        "bought": flag,
        "spare": flag,
        "item": text,
        "part_number": text,
        "limp": flag,
        "passes": ids,
    }
    return replace(base, **{name: readers[name](e) for name, e in given.items() if name in readers})


def colour(entry: Entry) -> Vector:
    if isinstance(entry.data, list):
        values = entry.point(1.0)
        if 0 <= min(values) <= max(values) <= 255:
            return values if max(values) <= 1 else entry.point(1 / 255)
    else:
        word = text(entry).strip().casefold()
        if code := re.fullmatch(r"#?([0-9a-f]{6}|[0-9a-f]{3})", _COLOURS.get(word, word)):
            digits = code[1] if len(code[1]) == 6 else "".join(2 * digit for digit in code[1])
            red, green, blue = (value / 255 for value in bytes.fromhex(digits))
            return red, green, blue
    raise entry.error(f'needs "#rrggbb" in quotes, [r, g, b], or one of: {", ".join(_COLOURS)}')


def rules(entry: Entry, assembly: Assembly) -> Rules:
    """The assembly's own rules, with those of the `rules:` section added."""
    given = fields(entry, RULE_FIELDS)
    found = assembly.rules
    for chain in given["before"].items("a list of [first, then]") if "before" in given else ():
        links = [
            part_ids(one_or_many(link), assembly) for link in chain.items("pairs [first, then]")
        ]
        if len(links) < 2:
            raise chain.error("needs pairs [first, then]")
        pairs = [(a, b) for k in range(1, len(links)) for a in links[k - 1] for b in links[k]]
        if looped := [a for a, b in pairs if a == b]:
            raise chain.error(f"has {looped[0]} come off before itself")
        found = replace(found, before=(*found.before, *pairs))
    for group in given["together"].items("a list of groups") if "together" in given else ():
        found = replace(found, together=(*found.together, part_ids(one_or_many(group), assembly)))
    if "costs" in given:
        costs = fields(given["costs"], [role.replace("-", "_") for role in (*_ROLES, "other")])
        own = {role.replace("_", "-"): _not_negative(cost) for role, cost in costs.items()}
        found = replace(found, costs={**found.costs, **own})
    if "times" in given:
        from kumitate.planning.costs import TIMES

        times = fields(given["times"], [name.replace(" ", "_") for name in TIMES])
        own = {name.replace("_", " "): _not_negative(time) for name, time in times.items()}
        found = replace(found, times={**found.times, **own})
    if "up" in given:
        found = replace(found, up=given["up"].direction())
    if "friction" in given:
        found = replace(found, friction=_not_negative(given["friction"]))
    return found


def _handles(part: Part, assembly: Assembly) -> list[str]:
    levels = ["/".join(part.path[:depth]) for depth in range(1, len(part.path) + 1)]
    return [part.id, part.name, assembly.path_of(part), *part.path, *levels]


def part_ids(entries: list[Entry], assembly: Assembly) -> tuple[str, ...]:
    return tuple(dict.fromkeys(part.id for entry in entries for part in select(entry, assembly)))


def _by_part(
    entry: Entry, assembly: Assembly, read: Callable[[Entry], str]
) -> tuple[tuple[str, str], ...]:
    """A mapping whose keys select parts, by id. The key "*" stays as it is."""
    if not entry.is_mapping:
        raise entry.error(f"needs a mapping from other parts, not {entry.shown}")
    found: dict[str, str] = {}
    for key in entry.data:
        named = key == "*" and read is _screw
        others = (key,) if named else part_ids([replace(entry[key], data=key)], assembly)
        found |= dict.fromkeys(others, read(entry[key]))
    return tuple(found.items())


def _screw(entry: Entry) -> str:
    from kumitate.recognition.vocabulary import size_hint

    word = text(entry).strip()
    if word.casefold() in ("none", "no", "false"):
        return "none"
    if size_hint(word) is None:
        raise entry.error(f'cannot be "{word}"; use none, or a screw such as M4 or M4x12')
    return word


def _not_negative(entry: Entry) -> float:
    if entry.number() < 0:
        raise entry.error("cannot be below zero")
    return entry.number()


def _tool(entry: Entry, scale: float) -> Tool:
    if not entry.is_mapping:
        word = text(entry).strip().casefold().replace(" ", "-")
        return Tool(choice(entry, _TOOLS)) if word in _TOOLS else Tool("other", text=text(entry))
    given = fields(entry, TOOL_FIELDS)
    return Tool(
        choice(given["kind"], _TOOLS) if "kind" in given else "other",
        given["size"].size(scale) if "size" in given else None,
        text(given["text"]) if "text" in given else "",
    )
