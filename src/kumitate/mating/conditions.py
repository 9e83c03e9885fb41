"""What each kind of mate demands, as scalar conditions on directions and points.

Every condition has one form: `normal · (target - anchor) = value`. The normal and the anchor
belong to one part, and the target, a point or a direction, to the other.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from kumitate.model.arrays import Vector, vector
from kumitate.model.errors import InputError
from kumitate.model.mates import Feature, Mate, Sense

ZERO: Vector = (0.0, 0.0, 0.0)


class Form(IntEnum):
    """The relation that a condition is part of. The first three act on directions."""

    PARALLEL = 0  # two conditions; either sense meets them
    SENSE = 1  # one more that tells aligned from opposed
    ANGLE = 2
    ON_PLANE = 3
    ON_LINE = 4  # two conditions
    AT_POINT = 5  # three conditions
    RADIAL = 6  # a distance from a point or a line: the normal follows the target


class Condition(NamedTuple):
    """`axis` is the direction, normal or line that the relation is about, if it has one.

    The normal belongs to the mate's first part, unless the condition is `flipped`.
    """

    form: Form
    normal: Vector
    anchor: Vector
    target: Vector
    axis: Vector = ZERO
    value: float = 0.0
    flipped: bool = False


Conditions: TypeAlias = list[Condition]
_ORDER = {"plane": 0, "line": 1, "point": 2}


def conditions_of(mate: Mate, source: str = "assembly") -> Conditions:
    """Raises InputError if the mate cannot join such features."""
    first, second = mate.features
    conditions = _RULES[mate.kind](mate, first, second)
    if conditions is None:
        raise InputError.at(
            source,
            f'mate "{mate.name}": `{mate.kind}` cannot join a {first.kind} and a {second.kind}'
            + _NEEDS.get(mate.kind, ""),
        )
    return conditions


def _perpendiculars(axis: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors across the axis (Duff and others' branchless basis)."""
    x, y, z = axis
    sign = math.copysign(1.0, z)
    a = -1.0 / (sign + z)
    return (1 + sign * x * x * a, sign * x * y * a, -sign * x), (x * y * a, sign + y * y * a, -y)


def _parallel(first: Vector, second: Vector, sense: Sense | None) -> Conditions:
    axis = (-first[0], -first[1], -first[2]) if sense == "opposed" else first
    across = [Condition(Form.PARALLEL, n, ZERO, second, axis) for n in _perpendiculars(first)]
    return [*across, Condition(Form.SENSE, axis, ZERO, second, axis, 1.0)] if sense else across


def _at_angle(first: Vector, second: Vector, degrees: float) -> Conditions:
    cosine = math.cos(math.radians(degrees))
    if abs(math.sin(math.radians(degrees))) < 1e-7:
        return _parallel(first, second, "aligned" if cosine > 0 else "opposed")
    return [Condition(Form.ANGLE, first, ZERO, second, value=cosine)]


def _on_plane(plane: Feature, point: Vector, offset: float) -> Conditions:
    return [Condition(Form.ON_PLANE, plane.axis, plane.point, point, plane.axis, offset)]


def _on_line(line: Feature, point: Vector, distance: float = 0.0) -> Conditions:
    if distance:
        return [Condition(Form.RADIAL, ZERO, line.point, point, line.axis, abs(distance))]
    normals = _perpendiculars(line.axis)
    return [Condition(Form.ON_LINE, normal, line.point, point, line.axis) for normal in normals]


def _at_point(anchor: Vector, point: Vector, distance: float = 0.0) -> Conditions:
    if distance:
        return [Condition(Form.RADIAL, ZERO, anchor, point, value=abs(distance))]
    normals = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    return [Condition(Form.AT_POINT, normal, anchor, point) for normal in normals]


def _apart(first: Feature, second: Feature, distance: float, sense: Sense | None) -> Conditions:
    """Two supports at a distance, which is signed along a plane's normal."""
    if _ORDER[first.support] > _ORDER[second.support]:
        return [c._replace(flipped=True) for c in _apart(second, first, distance, sense)]
    if first.support == "point":
        return _at_point(first.point, second.point, distance)
    place = (_on_plane if first.support == "plane" else _on_line)(first, second.point, distance)
    if second.support == "point":
        return place
    if second.support == first.support:
        return _parallel(first.axis, second.axis, sense) + place
    return _at_angle(first.axis, second.axis, 90.0) + place


def _coincident(mate: Mate, first: Feature, second: Feature) -> Conditions:
    return _apart(first, second, mate.value or 0.0, mate.sense)


def _against(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    if first.support == second.support == "plane":
        return _apart(first, second, mate.value or 0.0, mate.sense or "opposed")
    return _tangent(mate, first, second) if "plane" in (first.support, second.support) else None


def _fits(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    """With an offset, that is how far the tip lies beyond the mouth."""
    if not first.support == second.support == "line":
        return None
    depth = [] if mate.value is None else _on_plane(first, second.point, -mate.value)
    return _apart(first, second, 0.0, mate.sense or "opposed") + depth


def _concentric(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    planar = "plane" in (first.support, second.support)
    return None if planar else _apart(first, second, 0.0, mate.sense)


def _oriented(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    """A line is parallel to a plane when it is perpendicular to the plane's normal."""
    if "point" in (first.support, second.support):
        return None
    if mate.kind == "angle":
        return _at_angle(first.axis, second.axis, mate.value or 0.0)
    if (mate.kind == "parallel") == (first.support == second.support):
        return _parallel(first.axis, second.axis, mate.sense)
    return _at_angle(first.axis, second.axis, 90.0)


def _tangent(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    """Outside each other, or one inside a hole."""
    curved = [f for f in (first, second) if f.kind in ("shaft", "hole", "sphere")]
    radii = [-f.radius if f.kind == "hole" else f.radius for f in curved if f.radius]
    if len(radii) < len(curved) or (not curved and first.support == second.support != "plane"):
        return None
    reach = sum(radii) + (mate.value or 0.0)
    if first.support == second.support == "plane":
        return _apart(first, second, reach, "opposed")
    return _apart(first, second, reach, mate.sense)


def _joint(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    """The joint mates, between frames whose z axes lie along the motion."""
    if mate.kind == "spherical":
        return _at_point(first.point, second.point)
    if "point" in (first.support, second.support):
        return None
    sense = mate.sense or ("aligned" if mate.kind == "lock" else None)
    conditions = _parallel(first.axis, second.axis, sense)
    if mate.kind in ("lock", "prismatic"):
        across = (vector(feature.frame.rotation[:, 0]) for feature in (first, second))
        conditions += _parallel(next(across), next(across), "aligned")
    if mate.kind != "planar":
        conditions += _on_line(first, second.point)
    if mate.kind in ("lock", "revolute", "planar"):
        conditions += _on_plane(first, second.point, mate.value or 0.0)
    return conditions


def _coupling(mate: Mate, first: Feature, second: Feature) -> Conditions | None:
    """Gears tie motions together, and say nothing of where a part is."""
    return None if "point" in (first.support, second.support) else []


_RULES: dict[str, Callable[[Mate, Feature, Feature], Conditions | None]] = {
    "against": _against,
    "fits": _fits,
    "coincident": _coincident,
    "distance": _coincident,
    "concentric": _concentric,
    "tangent": _tangent,
    **dict.fromkeys(("parallel", "perpendicular", "angle"), _oriented),
    **dict.fromkeys(("lock", "revolute", "prismatic", "cylindrical"), _joint),
    **dict.fromkeys(("planar", "spherical", "screw"), _joint),
    **dict.fromkeys(("gear", "rack"), _coupling),
}
_NEEDS = {
    "against": "; it needs a plane, and a radius on anything round",
    "fits": "; it needs a shaft and a hole",
    "concentric": "; it needs axes or centres",
    "tangent": "; it needs a shaft, hole or sphere with a radius",
}
