"""A piece of the assembly file that knows its line, and the checks on its fields.

Every scalar but null is text until a field asks for a number, so a part may be called `no`,
`007` or `1.10`.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from kumitate.formats.common.limits import MAX_COORDINATE
from kumitate.model.arrays import Vector
from kumitate.model.errors import InputError
from kumitate.model.mates import Limits

SPELLINGS = {"color": "colour", "unit": "units"}


class LinedMapping(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


class LinedList(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


@dataclass(slots=True)
class Entry:
    """`what` names the piece in messages."""

    data: Any
    source: str
    what: str
    line: int

    def __getitem__(self, key: Any) -> Entry:
        return Entry(self.data[key], self.source, self.what, self.data.lines[key])

    def called(self, what: str) -> Entry:
        return Entry(self.data, self.source, what, self.line)

    def error(self, cause: str) -> InputError:
        return InputError.at(self.source, f"{self.what} {cause}", self.line)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.data, dict)

    @property
    def shown(self) -> str:
        """For a message. Aliases can make a list too long to print."""
        if isinstance(self.data, list):
            return f"a list of {len(self.data)}"
        if self.data is None or self.is_mapping:
            return "a mapping" if self.is_mapping else "nothing"
        return '"' + " ".join(self.data[:60].split()) + '"'

    def only_key(self, choices: Collection[str]) -> str:
        """Which one of the choices the mapping has as a field."""
        names = map(field_name, self.data) if self.is_mapping else ()
        keys = [name for name in names if name in choices]
        if len(keys) != 1:
            found = f", not {', '.join(self.data)}" if self.is_mapping else ""
            raise self.error(f"needs exactly one of {', '.join(choices)}{found}")
        return keys[0]

    def items(self, wanted: str, count: int | None = None) -> list[Entry]:
        if not isinstance(self.data, list) or count not in (None, len(self.data)):
            raise self.error(f"needs {wanted}, not {self.shown}")
        return [self[index] for index in range(len(self.data))]

    def number(self) -> float:
        try:
            value = float(self.data.replace("−", "-"))
        except (AttributeError, ValueError):
            value = math.nan
        if not abs(value) < MAX_COORDINATE:
            raise self.error(f"needs a finite number, not {self.shown}")
        return value

    def size(self, scale: float) -> float:
        if self.number() <= 0:
            raise self.error(f"needs a size above zero, not {self.data}")
        return scale * self.number()

    def point(self, scale: float) -> Vector:
        x, y, z = (scale * item.number() + 0.0 for item in self.items("[x, y, z]", 3))
        return x, y, z

    def direction(self) -> Vector:
        x, y, z = self.point(1.0)
        if (length := math.hypot(x, y, z)) < 1e-12:
            raise self.error("has a direction of zero length")
        return x / length, y / length, z / length

    def limits(self, scale: float) -> Limits:
        low, high = (
            None if item.data is None else scale * item.number()
            for item in self.items("limits as [lowest, highest]", 2)
        )
        if low is not None and high is not None and low >= high:
            raise self.error("needs its lower limit below its upper one")
        return low, high


def field_name(key: str, known: Collection[str] = ()) -> str:
    """A part has a `unit`, which at the top of the file is a spelling of `units`."""
    name = key.strip().casefold().replace("-", "_").replace(" ", "_")
    return name if name in known else SPELLINGS.get(name, name)


def fields(
    entry: Entry, known: Collection[str], required: Collection[str] = ()
) -> dict[str, Entry]:
    """A mapping's entries by field, in any letter case, each named for its own errors."""
    if entry.data is not None and not entry.is_mapping:
        raise entry.error(f"needs a mapping with some of the fields: {', '.join(known)}")
    found, owner = {}, "" if entry.what == "the file" else f"{entry.what}: "
    for key in entry.data or ():
        name = key if key in known else field_name(key, known)
        if name not in known:
            raise entry[key].error(f'has no field "{key}"; its fields are: {", ".join(known)}')
        if name in found:
            raise entry[key].error(f"has the field {name} twice")
        if entry.data[key] is not None:
            found[name] = entry[key].called(owner + name)
    if missing := [name for name in required if name not in found]:
        raise entry.error(f"lacks {' and '.join(missing)}")
    return found


def text(entry: Entry) -> str:
    if not isinstance(entry.data, str):
        raise entry.error("needs a word or some text")
    return entry.data


def choice(entry: Entry, choices: Collection[str]) -> Any:
    word = text(entry).strip().casefold().replace(" ", "-").replace("_", "-")
    if word not in choices:
        raise entry.error(f'cannot be "{entry.data}"; use one of: {", ".join(choices)}')
    return word


def flag(entry: Entry) -> bool:
    return choice(entry, ("true", "false", "yes", "no", "on", "off")) in ("true", "yes", "on")


def one_or_many(entry: Entry) -> list[Entry]:
    return entry.items("a list") if isinstance(entry.data, list) else [entry]
