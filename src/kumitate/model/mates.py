"""Features of parts, the mates between them, and what solving those finds.

A solution's coordinates are the world's, at the solved pose.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from kumitate.model.arrays import Floats, Vector, frame_about, unit, vector
from kumitate.model.hardware import Evidence
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

if TYPE_CHECKING:
    from kumitate.model.assembly import Assembly

FeatureKind: TypeAlias = Literal["plane", "shaft", "hole", "line", "point", "sphere", "frame"]
MateKind: TypeAlias = Literal[
    "against", "fits", "coincident", "concentric", "parallel", "perpendicular", "distance",
    "angle", "tangent", "lock",
    "revolute", "prismatic", "cylindrical", "planar", "spherical", "screw", "gear", "rack",
]  # fmt: skip
EditedKind: TypeAlias = Literal["fixed", "revolute", "prismatic", "cylindrical", "spherical"]
Sense: TypeAlias = Literal["aligned", "opposed"]
Support: TypeAlias = Literal["plane", "line", "point"]
Limits: TypeAlias = tuple[float | None, float | None]
Method: TypeAlias = Literal["auto", "symbolic", "numeric"]
Status: TypeAlias = Literal["solved", "conflict", "unconverged", "no-closed-form"]
RelationKind: TypeAlias = Literal[
    # Turning:
    "axes-opposed", "axes-aligned", "normals-opposed", "normals-aligned", "at-angle",
    "features-lined-up", "outlines-matched",
    # Shifting:
    "axes-in-line", "point-on-axis", "point-on-plane", "points-meet", "at-distance",
    "point-within-length",
]  # fmt: skip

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
    pose. `joint` names the joint that this mate helps to make. An `inferred` mate was found in
    the shapes, on the `evidence` given; an `implied` one stands for a rigid subassembly, and
    nobody wrote it. A gear's or a rack's two motions count from its `carriers`, if it has any.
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
    evidence: Evidence | None = None
    carriers: tuple[str, str] | None = None


@dataclass(frozen=True)
class JointEdit:
    """The user's word on the joint between the links of two parts, which go by id.

    A `kind` of "fixed" drops it, and any other adds it. Then the second part moves about or
    along `axis`, through `point`, both in the world. `travel` and `turn` are its limits, after any
    `flip`. `line` is where the file says so.
    """

    parts: tuple[str, str]
    kind: EditedKind | None = None
    axis: Vector | None = None
    point: Vector | None = None
    name: str = ""
    flip: bool = False
    travel: Limits | None = None
    turn: Limits | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Motion:
    """A slide along `axis`, or a turn about the line through `point` that advances `lead` mm."""

    kind: Literal["slide", "turn"]
    axis: Vector
    point: Vector = (0.0, 0.0, 0.0)
    lead: float = 0.0


@dataclass(frozen=True)
class PartFreedoms:
    """A part has `count` freedoms with the fixed parts held.

    `motions` are those that its own mates leave it on the part `base` (None: it has no mates
    that lead to a fixed part). `looped` says that a closed loop ties them to other motions.
    """

    count: int
    base: str | None = None
    motions: tuple[Motion, ...] = ()
    looped: bool = False


@dataclass(frozen=True)
class Conflict:
    """Mates that cannot hold together: with the others met, `missed` is out by this much.

    `minimal` says that any one of them can be dropped to let the rest hold. Otherwise the
    search was cut short, and `gap` is a low estimate for them all.
    """

    mates: tuple[str, ...]
    missed: str
    gap: float
    degrees: float
    minimal: bool = True


@dataclass(frozen=True)
class Relation:
    """One step of an assembly operation, and the turns and shifts that are left after it.

    `parts` and `features` have the moving side first. `value` is the angle, offset or depth
    that the relation sets.
    """

    kind: RelationKind
    mate: str
    parts: tuple[str, str]
    features: tuple[Feature, Feature]
    turns: int
    shifts: int
    value: float = 0.0


@dataclass(frozen=True)
class Operation:
    """The relations that bring `parts` home on `onto`, turning first and then shifting."""

    parts: tuple[str, ...]
    onto: tuple[str, ...]
    relations: tuple[Relation, ...]
    inferred: bool = False


@dataclass(frozen=True, eq=False)
class Solution:
    """`assembly` has the solved poses or, unless `status` is "solved", the nearest found.

    `freedoms` counts what the mates leave with the fixed parts held. All of the `redundant`
    mates can be dropped together without freeing anything. `gap` is the most, in mm, by which
    a mate is missed. `notices` tell of mates that hold as equations but not in fact.
    """

    assembly: Assembly
    method: Method
    status: Status
    gap: float
    freedoms: int
    part_freedoms: Mapping[str, PartFreedoms] = field(default_factory=dict)
    redundant: tuple[str, ...] = ()
    conflict: Conflict | None = None
    unmet: tuple[str, ...] = ()
    operations: tuple[Operation, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def poses(self) -> dict[str, Pose]:
        """World from part, by part id."""
        return {part.id: part.pose for part in self.assembly.parts}

    @property
    def conflicts(self) -> tuple[str, ...]:
        return self.conflict.mates if self.conflict else ()
