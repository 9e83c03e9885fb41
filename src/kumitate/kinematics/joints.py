"""A reduced pair as a joint: its frame, its named axes and their limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from kumitate.kinematics.pairs import Reduced
from kumitate.mating.motions import EXACT, tidy_basis
from kumitate.mating.screws import cross, length, split_space
from kumitate.model.arrays import Floats, vector
from kumitate.model.assembly import Assembly
from kumitate.model.mates import JOINT_MATES, UNLIMITED, Feature, Limits, Mate, Motion, ends_of
from kumitate.model.mechanism import Axis
from kumitate.model.pose import Pose

# The axes of each kind of pair: t for a slide and r for a turn, along an axis of its frame.
PAIR_AXES = {
    "revolute": ("rz",),
    "screw": ("rz",),
    "prismatic": ("tz",),
    "cylindrical": ("tz", "rz"),
    "planar": ("tx", "ty", "rz"),
    "spherical": ("rx", "ry", "rz"),
    "universal": ("rx", "rz"),
}
FREE_AXES = ("tx", "ty", "tz", "rx", "ry", "rz")


@dataclass(frozen=True, eq=False)
class Declared:
    """A mate that names or limits its joint, with its features in the world.

    `sign` is 1 if the mate's second part is in the joint's second link, and otherwise -1.
    """

    mate: Mate
    features: tuple[Feature, Feature]
    sign: int

    @property
    def forward(self) -> Floats:
        """The way in which the joint's second link goes as the mate's own value grows."""
        return np.asarray(self.sign * np.array(self.features[0].axis))


def declarations(mates: Sequence[Mate], assembly: Assembly, child: set[str]) -> list[Declared]:
    found = []
    for mate in mates:
        limited = (mate.travel, mate.turn) != (UNLIMITED, UNLIMITED)
        if mate.joint or limited or mate.kind in JOINT_MATES:
            ends = zip(mate.parts, mate.features, strict=True)
            one, other = (_framed(f).moved(assembly.by_id[part].pose) for part, f in ends)
            sign = 1 if mate.parts[1] in child else -1
            found.append(Declared(mate, (one, other), sign))
    return found


def _framed(feature: Feature) -> Feature:
    """With its x axis spelt out, so that it turns with the part."""
    return replace(feature, across=vector(feature.frame.rotation[:, 0]))


def pair_frame(pair: Reduced, declared: Sequence[Declared], middle: Floats) -> Pose:
    """z is along the motion, and x is the nearest to a world axis unless the pair needs another.

    The origin is as near to `middle` as the pair allows.
    """
    turns = [motion for motion in pair.motions if motion.kind == "turn"]
    slides = np.array([m.axis for m in pair.motions if m.kind == "slide"]).reshape(-1, 3)
    if not pair.exact:
        return Pose.of(position=middle)
    z = np.array(turns[-1].axis) if len(turns) in (1, 2) else _normal_or_line(slides)
    for forward in [d.forward for d in declared if length(cross(d.forward, z)) < EXACT][:1]:
        z = z * np.sign(forward @ z)
    hints = [np.array(turns[0].axis)] if len(turns) == 2 else []
    hints += [*(slides if pair.kind == "other" else ()), *tidy_basis(split_space(z[None])[1])]
    across = next(hint for hint in hints if length(cross(hint, z)) > EXACT)
    origin = np.array(turns[0].point) if turns and pair.kind != "planar" else middle
    if pair.kind in ("revolute", "cylindrical", "screw"):
        origin += z * ((middle - origin) @ z)
    return Feature("frame", vector(origin), vector(z), across=vector(across)).frame


def _normal_or_line(slides: Floats) -> Floats:
    if len(slides) == 2:
        return np.asarray(tidy_basis(split_space(slides)[1])[0])
    return np.asarray(slides[0] if len(slides) == 1 else np.eye(3)[2])


def joint_axes(
    name: str, pair: Reduced, frame: Pose, declared: Sequence[Declared]
) -> tuple[Axis, ...]:
    codes = PAIR_AXES.get(pair.kind, () if pair.exact else FREE_AXES)
    motions = [
        replace(frame_motion(frame, code), lead=pair.motions[0].lead * pair.exact) for code in codes
    ]
    if not codes:
        motions = _squared(pair.motions, frame)
        codes = tuple(code_of(m, frame) or str(n) for n, m in enumerate(motions, 1))
    alone = len(codes) == 1
    return tuple(
        Axis(name if alone else f"{name}_{code}", motion, _limits(motion, declared, alone))
        for code, motion in zip(codes, motions, strict=True)
    )


def _squared(motions: Sequence[Motion], frame: Pose) -> list[Motion]:
    """Along the frame's own axes, wherever those give the same freedoms."""
    result = []
    for kind, group in groupby(motions, lambda motion: motion.kind):
        own = list(group)
        within = np.linalg.norm(np.array([m.axis for m in own]) @ frame.rotation, axis=0)
        letter = "t" if kind == "slide" else "r"
        codes = [letter + "xyz"[n] for n in np.flatnonzero(within > 1 - EXACT**2)]
        square = len(codes) == len(own) and (kind == "slide" or len(own) == 3)
        result += [frame_motion(frame, code) for code in codes] if square else own
    return result


def frame_motion(frame: Pose, code: str) -> Motion:
    axis = vector(frame.rotation[:, "xyz".index(code[1])])
    return Motion("slide" if code[0] == "t" else "turn", axis, vector(frame.position))


def code_of(motion: Motion, frame: Pose) -> str | None:
    """Such as "rz", if the motion is along an axis of the frame, in either sense."""
    along = np.abs(np.array(motion.axis) @ frame.rotation)
    letter = "t" if motion.kind == "slide" else "r"
    return letter + "xyz"[int(along.argmax())] if along.max() > 1 - EXACT**2 else None


def _limits(motion: Motion, declared: Sequence[Declared], alone: bool) -> Limits:
    """The first mate's limits along this motion, counted from the solved pose."""
    for own in declared:
        along = float(own.forward @ motion.axis)
        if alone and abs(along) < 1 - EXACT and own.mate.kind not in JOINT_MATES:
            along = own.sign  # such as a slide between two pairs of planes
        limits = own.mate.travel if motion.kind == "slide" else own.mate.turn
        by_travel, per_unit = motion.kind == "slide", 1.0
        if motion.lead and limits == UNLIMITED:
            limits, by_travel, per_unit = own.mate.travel, True, 360 / motion.lead
        if limits != UNLIMITED and abs(along) > 1 - EXACT:
            now, rate = _present_value(own, by_travel, limits), per_unit * np.sign(along)
            low, high = (
                None if end is None else round(float((end - now) * rate), 10) + 0.0
                for end in limits
            )
            return (low, high) if rate > 0 else (high, low)
    return UNLIMITED


def _present_value(own: Declared, by_travel: bool, limits: Limits) -> float:
    if own.mate.kind not in JOINT_MATES:
        return 0.0
    between = own.features[0].frame.inverse() @ own.features[1].frame
    if by_travel:
        return float(between.position[2])
    angle = math.degrees(math.atan2(between.rotation[1, 0], between.rotation[0, 0]))
    low, high = ends_of(limits)
    return min((angle, angle - 360, angle + 360), key=lambda a: round(max(low - a, a - high, 0), 6))
