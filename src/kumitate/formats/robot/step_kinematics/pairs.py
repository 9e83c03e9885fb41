"""A mechanism's joints as the pairs of ISO 10303-105, whichever protocol carries them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kumitate.formats.robot.step_kinematics.exchange import Verbatim
from kumitate.kinematics.joints import FREE_AXES, PAIR_AXES, code_of
from kumitate.model.mates import UNLIMITED, Limits, Mate
from kumitate.model.mechanism import Axis, Joint, Mechanism
from kumitate.model.pose import Pose

# For each type of pair, its variables in the order in which ranges and values list them.
VARIABLES = {
    "REVOLUTE": ("rz",),
    "SCREW": ("rz",),
    "PRISMATIC": ("tz",),
    "CYLINDRICAL": ("tz", "rz"),
    "PLANAR": ("rz", "tx", "ty"),
    "SPHERICAL": ("rz", "ry", "rx"),
    "UNIVERSAL": ("rx", "rz"),
    "GEAR": ("rz",),
    "RACK_AND_PINION": ("ty",),
    "LOW_ORDER_KINEMATIC": ("rx", "ry", "rz", "tx", "ty", "tz"),
    "FULLY_CONSTRAINED": (),
    "UNCONSTRAINED": (),
}
# AP242 derives six flags of freedom for every type but these.
FLAGLESS = ("SCREW", "GEAR", "RACK_AND_PINION", "LOW_ORDER_KINEMATIC")


@dataclass(frozen=True, eq=False)
class StepPair:
    """`frames` are in the world. `limits` go with the type's variables, in mm and radians."""

    name: str
    type: str
    parts: tuple[str, str]
    frames: tuple[Pose, Pose]
    extra: tuple[object, ...] = ()
    limits: tuple[Limits, ...] = ()

    @property
    def limited(self) -> bool:
        return any(own != UNLIMITED for own in self.limits)


def pairs_of(mechanism: Mechanism, flags: bool) -> Iterator[StepPair]:
    """`flags` says that the protocol has a pair with any choice of free axes."""
    parts, base = mechanism.assembly.by_id, mechanism.links[0].parts[0]
    for link in mechanism.links:
        for part in link.parts[1:]:
            name, frame = mechanism.assembly.label(parts[part]), parts[part].pose
            yield StepPair(
                f"{name} fixed", "FULLY_CONSTRAINED", (link.parts[0], part), (frame, frame)
            )
    yield from (_joint(joint, flags) for joint in mechanism.joints)
    for link in mechanism.floating:
        yield StepPair(
            f"{link.name} free", "UNCONSTRAINED", (base, link.parts[0]), (Pose(), Pose())
        )
    coupled = {coupling.name for coupling in mechanism.couplings}
    yield from (_gearing(m, mechanism) for m in mechanism.assembly.mates if m.name in coupled)


def is_expressed(joint: Joint, flags: bool) -> bool:
    """Flags describe slides along the frame's axes, and then turns about them."""
    codes = [code_of(axis.motion, joint.frame) for axis in joint.axes]
    in_order = codes == [code for code in FREE_AXES if code in codes]
    return joint.kind in PAIR_AXES or (flags and joint.exact and in_order)


def _joint(joint: Joint, flags: bool) -> StepPair:
    frames = joint.frame, joint.frame
    if not is_expressed(joint, flags):
        return StepPair(joint.name, "UNCONSTRAINED", joint.parts, frames)
    axes = {code_of(axis.motion, joint.frame): axis for axis in joint.axes}
    kind = joint.kind.upper() if joint.kind in PAIR_AXES else "LOW_ORDER_KINEMATIC"
    extras: dict[str, tuple[object, ...]] = {
        "SCREW": (joint.axes[0].motion.lead,),
        "UNIVERSAL": (None,),
        "LOW_ORDER_KINEMATIC": tuple(Verbatim(".T." if c in axes else ".F.") for c in FREE_AXES),
    }
    limits = tuple(_limits(axes[c]) if c in axes else UNLIMITED for c in VARIABLES[kind])
    return StepPair(joint.name, kind, joint.parts, frames, extras.get(kind, ()), limits)


def _limits(axis: Axis) -> Limits:
    scale = math.radians(1) if axis.motion.kind == "turn" else 1.0
    low, high = (None if end is None else end * scale for end in axis.limits)
    return low, high


def _gearing(mate: Mate, mechanism: Mechanism) -> StepPair:
    parts = mechanism.assembly.by_id
    one, other = (parts[p].pose @ f.frame for p, f in zip(mate.parts, mate.features, strict=True))
    value = mate.value or 0.0
    if mate.kind == "screw":
        return StepPair(mate.name, "SCREW", mate.parts, (one, one), (value,))
    if mate.kind == "rack":
        along_y = one @ Pose.about((1, 0, 0), 90)
        return StepPair(mate.name, "RACK_AND_PINION", mate.parts, (along_y, other), (value,))
    apart = float(np.linalg.norm(np.cross(other.position - one.position, one.rotation[:, 2])))
    second = apart / (1 + abs(value))
    bevel = math.acos(min(abs(float(one.rotation[:, 2] @ other.rotation[:, 2])), 1.0))
    return StepPair(
        mate.name, "GEAR", mate.parts, (one, other), (apart - second, second, bevel, 0.0, value)
    )
