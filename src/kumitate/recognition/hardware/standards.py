"""Bought parts with no thread, known by their dimensions in millimetres."""

from collections.abc import Iterable
from functools import lru_cache

from kumitate.recognition.standards import table

_SLIP = 0.05  # mm: catalogue sizes are typed in, so only facets change them


def _listed(drawn: float, options: Iterable[float]) -> float | None:
    return next((option for option in options if abs(option - drawn) < _SLIP), None)


@lru_cache(maxsize=1024)
def bearing_name(bore: float, outside: float, width: float, *, known: bool = False) -> str:
    """Sizes that a spacer might have count only for what is `known` to be a bearing."""
    for series, rows in table("bearings").items():
        for name, sizes in rows["sizes"].items() if known or series != "slight" else ():
            if all(abs(a - b) < _SLIP for a, b in zip(sizes, (bore, outside, width), strict=True)):
                return str(name)
    return ""


def is_bearing(designation: str) -> bool:
    return any(designation in rows["sizes"] for rows in table("bearings").values())


def is_dowel(diameter: float, length: float) -> bool:
    data = table("parts")["dowel"]
    return bool(_listed(diameter, data["diameters"]) and _listed(length, data["lengths"]))


def is_magnet(diameter: float, height: float) -> bool:
    data = table("parts")["magnet"]
    return bool(_listed(diameter, data["diameters"]) and _listed(height, data["heights"]))


def is_key(width: float, height: float) -> bool:
    rows = table("parts")["key"]["sections"]
    return any(_listed(width, row[:1]) and _listed(height, row[1:]) for row in rows)


def is_circlip(diameter: float) -> bool:
    """Whether rings are made for a shaft or a bore of this diameter."""
    return _listed(diameter, table("parts")["circlip"]["diameters"]) is not None
