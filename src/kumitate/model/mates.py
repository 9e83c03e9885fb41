"""Features of parts, and the mates between them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from kumitate.model.arrays import Floats, Vector, frame_about, unit, vector
from kumitate.model.pose import Pose

FeatureKind: TypeAlias = Literal["plane", "shaft", "hole", "line", "point", "sphere", "frame"]
MateKind: TypeAlias = Literal[
    "against", "fits", "coincident", "concentric", "parallel", "perpendicular", "distance",
    "angle", "tangent", "lock",
    "revolute", "prismatic", "cylindrical", "planar", "spherical", "screw", "gear", "rack",
]  # fmt: skip
Sense: TypeAlias = Literal["aligned", "opposed"]
Support: TypeAlias = Literal["plane", "line", "point"]
Limits: TypeAlias = tuple[float | None, float | None]

JOINT_MATES = ("revolute", "prismatic", "cylindrical", "planar", "spherical", "screw")
COUPLING_MATES = ("gear", "rack")
UNLIMITED: Limits = (None, None)


def ends_of(limits: Limits, farthest: float = math.inf) -> tuple[float, float]:
    """An end that has no limit lies `farthest` from zero."""
    low, high = limits
    return -farthest if low is None else low, farthest if high is None else high


@dataclass(frozen=True)
class Feature:
    """Kobayashi's assembly feature, in the part's own frame.

    Its support part is `point`, the unit `axis` and `radius`; its real part is `length` or
    `outline`. A plane's axis is its normal, out of the material. A shaft's point is its tip and
    a hole's its mouth: the axis points outward from there, and `length` runs the other way.
    `across` is the x axis of a frame whose z is `axis`. `outline` holds a face's closed rings.
    """

    kind: FeatureKind
    point: Vector
    axis: Vector = (0.0, 0.0, 1.0)
    radius: float | None = None
    length: float | None = None
    outline: tuple[tuple[Vector, ...], ...] = ()
    across: Vector | None = None
    name: str = ""

    @classmethod
    def at(cls, frame: Pose, name: str = "") -> Feature:
        x, _, z = frame.rotation.T
        return cls("frame", vector(frame.position), vector(z), across=vector(x), name=name)

    @property
    def support(self) -> Support:
        """The unbounded element that mates act on."""
        if self.kind in ("point", "sphere"):
            return "point"
        return "plane" if self.kind == "plane" else "line"

    @property
    def frame(self) -> Pose:
        """The part from the feature: z is the axis, and x is `across` where there is one."""
        z = unit(self.axis)
        hint: Floats = frame_about(z)[0] if self.across is None else np.array(self.across)
        x = unit(hint - (hint @ z) * z)
        return Pose.of(np.column_stack([x, np.cross(z, x), z]), self.point)

    def moved(self, pose: Pose) -> Feature:
        return replace(
            self,
            point=vector(pose.place(self.point)),
            axis=vector(pose.turn(self.axis)),
            across=None if self.across is None else vector(pose.turn(self.across)),
            outline=tuple(tuple(map(vector, pose.place(ring))) for ring in self.outline),
        )


@dataclass(frozen=True)
class Mate:
    """How two parts, given by id, meet at two of their features.

    `value` is the offset or distance in mm (along the first feature's axis, where it has a
    sign), the angle in degrees, a screw's lead (negative if left-handed), a gear's ratio or a
    pinion's radius. `sense` relates the two axes; None keeps whichever is nearest the start.

    `travel` and `turn` limit the second part's motion along and about the first feature's axis.
    They count from where the frames coincide for a joint mate, and otherwise from the solved
    pose. `joint` names the joint that this mate helps to make. An `inferred` mate was proposed
    from contacts; an `implied` one stands for a rigid subassembly, and nobody wrote it.
    """

    name: str
    kind: MateKind
    parts: tuple[str, str]
    features: tuple[Feature, Feature]
    value: float | None = None
    sense: Sense | None = None
    travel: Limits = UNLIMITED
    turn: Limits = UNLIMITED
    joint: str = ""
    inferred: bool = False
    implied: bool = False
