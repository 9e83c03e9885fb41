"""Pairs up the cylinders that an assembly file declares threaded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kumitate.formats.assembly_file.recipes import primitives
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Part

# Of a threaded pair, the part that is turned is the one whose role comes first here.
_TURNED = ("nut", "cap", "screw", "bolt", "stud", "insert")
_TAP_DRILL_SHARE = 0.7  # a hole may be drawn at any size from its tap drill up


@dataclass(frozen=True)
class _Threaded:
    part: Part
    start: Floats
    axis: Floats
    length: float
    radius: float
    pitch: float | None
    female: bool


def with_threads(parts: Sequence[Part]) -> tuple[Part, ...]:
    """Fill in `engages`, `size` and `pitch` for each fastener, where the file left them open."""
    threads = [thread for part in parts for thread in _threads(part)]
    females = [thread for thread in threads if thread.female]
    found: dict[str, list[tuple[str, float, float | None]]] = {}
    for male in (thread for thread in threads if not thread.female):
        for female in (thread for thread in females if _engage(male, thread)):
            turned, held = sorted((male.part, female.part), key=_rank)
            pair = (held.id, 2 * male.radius, male.pitch or female.pitch)
            found.setdefault(turned.id, []).append(pair)
    return tuple(_annotated(part, found[part.id]) if part.id in found else part for part in parts)


def _threads(part: Part) -> Iterator[_Threaded]:
    recipe = part.shape.recipe if part.shape else None
    for primitive in primitives(dict(recipe)) if recipe else ():
        if thread := primitive.recipe.get("threaded"):
            pose, size = part.pose @ primitive.pose, primitive.recipe["cylinder"]
            pitch = None if thread is True else thread["pitch"]
            axis = pose.rotation[:, 2]
            yield _Threaded(
                part, pose.position, axis, size["height"], size["radius"], pitch, primitive.cut
            )


def _engage(male: _Threaded, female: _Threaded) -> bool:
    if male.part is female.part or not _TAP_DRILL_SHARE <= female.radius / male.radius <= 1.1:
        return False
    ends = female.start - male.start + np.outer((0, female.length), female.axis)
    along = ends @ male.axis
    aside = np.linalg.norm(ends - np.outer(along, male.axis), axis=1).max()
    shared = min(along.max(), male.length) - max(along.min(), 0)
    return bool(aside < 0.1 * male.radius and shared > 1e-6 * male.length)


def _rank(part: Part) -> int:
    return _TURNED.index(part.declared.role) if part.declared.role in _TURNED else len(_TURNED)


def _annotated(part: Part, pairs: list[tuple[str, float, float | None]]) -> Part:
    declared, (_, diameter, pitch) = part.declared, pairs[0]
    engaged = tuple(dict.fromkeys(other for other, _, _ in pairs))
    declared = replace(
        declared,
        engages=engaged if declared.engages is None else declared.engages,
        size=declared.size or (f"M{diameter:g}" if round(2 * diameter, 6).is_integer() else None),
        pitch=declared.pitch or pitch,
    )
    return replace(part, declared=declared)
