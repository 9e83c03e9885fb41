"""Feels for material along rays, as one would with a depth gauge."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.kernels.depth import depths
from kumitate.geometry.kernels.passing import tracing
from kumitate.model.arrays import Floats, Indices, frame_about

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene
    from kumitate.recognition.hardware.revolved import Line

_SPOKES = 24  # one falls within 7.5° of any flat, and so reads it to within 1%
_ASIDE = 0.05  # of a thread's diameter: clear of the apex of a drilled hole, where facets meet
_SKIN = 0.45  # mm: printed holes are bridged with a layer or two, which the screw breaks
_TRAPPED = 0.99  # of the radius over the corners: nearer walls stop a nut from turning


def probe(
    scene: Scene, starts: Floats, ends: Floats, skip: Container[int] = (), among: Sequence[int] = ()
) -> tuple[Floats, Indices]:
    """How far each segment runs before it digs into a part, and which; inf and -1 if it is clear.

    One that starts in material has run no distance.
    """
    points = np.vstack([starts, ends])
    runs, parts = np.full(len(starts), np.inf), np.full(len(starts), -1)
    for part in among or sorted(scene.near(points.min(axis=0), points.max(axis=0))):
        if part not in skip:
            own = np.maximum(tracing.rays(scene.bodies[part], starts, ends)[:, 0], 0.0)
            parts[own < runs] = part
            runs = np.minimum(runs, own)
    return runs, parts


def sounded(
    scene: Scene,
    line: Line,
    span: tuple[float, float],
    width: float,
    skip: Container[int] = (),
    among: Sequence[int] = (),
) -> tuple[float, int]:
    """The same for one ray down a hole of this width, from one height on its line to another.

    It passes through a mere skin.
    """
    ends = line.point + _ASIDE * width * frame_about(line.axis)[0] + np.outer(span, line.axis)
    way, gone = line.axis * np.sign(span[1] - span[0]), 0.0
    while gone < abs(span[1] - span[0]):
        (run,), (part,) = probe(scene, ends[:1] + gone * way, ends[1:], skip, among)
        if part < 0:
            break
        if depths(scene.bodies[part], ends[:1] + (gone + run + _SKIN) * way)[0][0] > 0:
            return float(gone + run), int(part)
        gone += run + _SKIN
    return np.inf, -1


def spokes(line: Line, count: int = _SPOKES) -> Floats:
    """Unit vectors square to the line. Those half the count apart are opposite."""
    angles = np.arange(count) * (2 * np.pi / count)
    return np.asarray(
        np.column_stack([np.cos(angles), np.sin(angles)]) @ frame_about(line.axis)[:2]
    )


def trap_of(
    scene: Scene, line: Line, height: float, corners: float, among: Iterable[int]
) -> tuple[int, Floats] | None:
    """The part whose walls keep a nut with this outer radius from turning, and their distances."""
    ways = spokes(line)
    starts = np.tile(line.at(height), (len(ways), 1))
    for part in among:
        runs = probe(scene, starts, starts + 2 * corners * ways, among=[part])[0]
        near = runs < _TRAPPED * corners
        if runs.min() > 0 and (near & np.roll(near, len(ways) // 2)).any():
            return part, runs
    return None
