"""Extruded rails, whose undercut slots take T-nuts anywhere along their length."""

from typing import NamedTuple

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.geometry.surfaces import axes_of, surfaces_of
from kumitate.model.arrays import Floats, unit
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.hardware.revolved import Line
from kumitate.recognition.probing import probe, sounded

_LONG = 3  # the spread of its vertices along it over that across it: a length of about 1.5 widths
_LEAST_WALLS = 10  # one undercut slot in a bar makes this many
_SQUARE = 0.02  # the cosine between the rail and a screw in its slot, or a wall of it
_UNDERCUT = 1.25  # a slot's width inside over that at its mouth
_DEPTHS = 12  # at which the width is felt
# In diameters of the screw. An M3 in the 8 mm slot of a 40 mm rail is the loosest in use.
_MOUTH = 0.95, 2.8
_FLOOR = 0.8, 5.0
_EVEN = 0.94  # of an extrusion's surface runs along it
_RAGGED = 60  # its outline squared over its section; a square bar has 16
MOUTH_REACH = 2  # from the last hole to the rail, with a panel between


class Slot(NamedTuple):
    """`lip` is a depth from where the screw leaves its last hole."""

    part: int
    lip: float


@once_per_shape
def run_of(shape: Shape) -> Floats | None:
    """The direction in which a long shape with many walls runs, in its own frame."""
    if len(surfaces_of(shape)) < _LEAST_WALLS:
        return None
    spread, directions = np.linalg.eigh(np.cov(shape.mesh.vertices.T))
    if spread[2] < _LONG * spread[1] or not len(axes := axes_of(shape)):
        return None
    run = axes[np.abs(axes @ directions[:, 2]).argmax()]
    walls = (s for s in surfaces_of(shape) if s.kind == "plane" and abs(s.axis @ run) < _SQUARE)
    return np.asarray(run) if len(list(walls)) >= _LEAST_WALLS else None


@once_per_shape
def is_extrusion(shape: Shape) -> bool:
    """Whether it is slender, and has one section from end to end but for a few holes."""
    if (run := run_of(shape)) is None:
        return False
    mesh = shape.mesh
    walls = mesh.areas[np.abs(mesh.normals @ run) < _SQUARE].sum()
    slotted = walls**2 > _RAGGED * abs(mesh.volume) * np.ptp(mesh.vertices @ run)
    return bool(slotted and walls > _EVEN * mesh.areas.sum())


def _across(scene: Scene, part: int, line: Line) -> Floats | None:
    """The way across the slot, if the part is a rail that lies square to the line."""
    own = scene.assembly.parts[part]
    if own.shape is None or (run := run_of(own.shape)) is None:
        return None
    run = own.pose.turn(run)
    return unit(np.cross(run, line.axis)) if abs(run @ line.axis) < _SQUARE else None


def _walls(scene: Scene, part: int, points: Floats, across: Floats, reach: float) -> Floats:
    """From each point to the part, either way: shape (2, points)."""
    ends = np.vstack([points + reach * across, points - reach * across])
    return probe(scene, np.vstack([points, points]), ends, among=[part])[0].reshape(2, -1)


def slot_behind(scene: Scene, line: Line, height: float, diameter: float) -> Slot | None:
    """The slot that a screw enters as it goes on along the line from this height."""
    ends = np.array([line.at(height), line.at(height + MOUTH_REACH * diameter)])
    for part in sorted(scene.near(ends.min(axis=0), ends.max(axis=0))):
        if (across := _across(scene, part, line)) is None:
            continue
        span = height, height + _FLOOR[1] * diameter
        floor = sounded(scene, line, span, diameter, among=[part])[0]
        if not _FLOOR[0] * diameter < floor < np.inf:
            continue
        depths = (np.arange(_DEPTHS) + 1 / 2) * floor / _DEPTHS
        points = line.point + np.outer(height + depths, line.axis)
        walls = _walls(scene, part, points, across, _FLOOR[1] * diameter)
        widths = walls.sum(axis=0)
        mouth = np.minimum.accumulate(widths)
        undercut = np.flatnonzero((widths > _UNDERCUT * mouth) & (widths < np.inf))
        if len(undercut) and _MOUTH[0] < mouth[undercut[0]] / diameter < _MOUTH[1]:
            return Slot(part, float(depths[undercut[0]]))
    return None


def rail_about(scene: Scene, nut: int, line: Line, height: float) -> int | None:
    """The rail in whose slot a part lies, under lips on both sides. The line points out of it."""
    size = float(np.linalg.norm(np.ptp(scene.bounds[nut], axis=0)))
    for part in sorted(scene.neighbours[nut]):
        if (across := _across(scene, part, line)) is not None:
            heights = height + size / 2 * (np.arange(_DEPTHS) / _DEPTHS - 1 / 4)
            widths = _walls(scene, part, line.point + np.outer(heights, line.axis), across, size)
            widths = np.where(widths.min(axis=0) > 0, widths.sum(axis=0), np.nan)
            inside = np.fmax.accumulate(np.where(np.isfinite(widths), widths, np.nan))
            if (_UNDERCUT * widths < inside).any():
                return part
    return None
