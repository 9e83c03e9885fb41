"""The heads of standard screws, and the nuts and inserts that they go into."""

from functools import cache
from typing import NamedTuple

from kumitate.recognition.standards import INCH, table
from kumitate.recognition.standards.threads import Size


class Head(NamedTuple):
    """`width` is a diameter, or across flats. `key` is the size of its tool, or 0."""

    standard: str
    kind: str
    drive: str
    width: float
    height: float
    key: float
    also: tuple[str, ...] = ()


@cache
def heads_of(size: Size) -> tuple[Head, ...]:
    found = []
    for row in table("heads")["series"]:
        if figures := _figures(row["sizes"], size):
            width, height, key = figures
            also = tuple(row.get("also", ()))
            found.append(Head(row["source"], row["head"], row["drive"], width, height, key, also))
    return tuple(found)


def nut_of(size: Size) -> tuple[float, ...]:
    """Across flats, and height; empty if there is no such nut."""
    return _figures(table("parts")["nut"]["sizes"], size)


def insert_of(size: Size) -> tuple[float, ...]:
    """The least and greatest hole for a heat-set insert, and its length; empty if there is none."""
    return _figures(table("parts")["insert"]["sizes"], size)


def _figures(rows: dict[str, list[float]], size: Size) -> tuple[float, ...]:
    return tuple(round(n * (INCH if size.inch else 1.0), 5) for n in rows.get(size.gauge, ()))
