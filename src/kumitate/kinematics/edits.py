"""The user's corrections to a mechanism: its base, and its joints' names, senses and limits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kumitate.mating.wording import listed
from kumitate.model.arrays import opposite, unit
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.mates import Feature, JointEdit, Mate
from kumitate.model.mechanism import Axis, Joint, Mechanism
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

_TURNED_OVER = Pose.about((1, 0, 0), 180)
_PARALLEL, _ON_LINE = 0.01, 0.1  # a sine, and mm: the same line, as a person would type it


def with_edited_mates(assembly: Assembly) -> Assembly:
    """For solved mates: a lock for each joint that is dropped, and the chosen base alone fixed."""
    by_id, fixed = assembly.by_id, [part.id for part in assembly.parts if part.fixed]
    pairs = [edit.parts for edit in assembly.joints if edit.kind == "fixed"]
    parts = assembly.parts
    if assembly.base:
        pairs += [(fixed[0], other) for other in fixed[1:]]
        parts = tuple(replace(part, fixed=part.id == assembly.base) for part in parts)
    locks = {mate.name: mate for mate in (_lock(by_id[one], by_id[other]) for one, other in pairs)}
    return replace(
        assembly,
        parts=parts,
        mates=(*(m for m in assembly.mates if m.name not in locks), *locks.values()),
    )


def _lock(one: Part, other: Part) -> Mate:
    features = Feature.at(one.pose.inverse() @ other.pose), Feature.at(Pose())
    return Mate(f"{one.id}+{other.id} fixed", "lock", (one.id, other.id), features, implied=True)


def with_edited_joints(mechanism: Mechanism) -> Mechanism:
    edited: dict[Joint, Joint] = {}
    flipped: set[Joint] = set()
    for edit in (own for own in mechanism.assembly.joints if own.kind != "fixed"):
        joint = _meant(mechanism, edit)
        edited[joint] = _edited(edited.get(joint, joint), edit, mechanism.assembly.source)
        flipped ^= {joint} if edit.flip else set()
    joints = tuple(edited.get(joint, joint) for joint in mechanism.joints)
    names = [name for joint in joints for name in {joint.name, *(axis.name for axis in joint.axes)}]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError.at(mechanism.assembly.source, f'two joints are called "{twice[0]}"')
    called = {old.name: new.name for old, new in edited.items()}
    called |= {
        a.name: b.name
        for old, new in edited.items()
        for a, b in zip(old.axes, new.axes, strict=True)
    }
    sign = {axis.name: -1 for joint in flipped for axis in joint.axes}
    couplings = (
        replace(
            own,
            leader=called.get(own.leader, own.leader),
            follower=called.get(own.follower, own.follower),
            factor=own.factor * sign.get(own.leader, 1) * sign.get(own.follower, 1),
            others=tuple(
                (called.get(n, n), f * sign.get(n, 1) * sign.get(own.follower, 1))
                for n, f in own.others
            ),
        )
        for own in mechanism.couplings
    )
    loops = tuple(tuple(called.get(name, name) for name in loop) for loop in mechanism.loops)
    notices = (*mechanism.notices, *_unheeded(mechanism))
    return replace(mechanism, joints=joints, couplings=(*couplings,), loops=loops, notices=notices)


def _unheeded(mechanism: Mechanism) -> Iterator[Notice]:
    """Where mates make a joint, an `axis` or a `point` cannot move it."""
    for edit in (own for own in mechanism.assembly.joints if own.axis or own.point):
        joint = _meant(mechanism, edit)
        axis, origin = joint.frame.rotation[:, 2], joint.frame.position
        arm = np.subtract(edit.point or origin, origin)
        if joint.kind == "spherical":
            askew, aside = 0.0, np.linalg.norm(arm)
        else:
            askew = float(np.linalg.norm(np.cross(unit(edit.axis or axis), axis)))
            aside = np.linalg.norm(np.cross(arm, axis)) * (joint.kind != "prismatic")
        if askew > _PARALLEL or aside > _ON_LINE:
            message = (
                f"The mates place the joint {edit.name or joint.name}, so its `axis` and `point` "
                "are not used; edit the mates to move it."
            )
            yield Notice("left-out", message, edit.parts)


def _meant(mechanism: Mechanism, edit: JointEdit) -> Joint:
    assembly = mechanism.assembly
    links = {mechanism.links[mechanism.link_of[part]].name for part in edit.parts}
    names = " and ".join(assembly.labels[part] for part in edit.parts)
    joint = next((own for own in mechanism.joints if set(own.links) == links), None)
    if joint is None:
        there = (
            listed([" to ".join(own.links) for own in mechanism.joints])
            if mechanism.joints
            else "none"
        )
        why = "they are in one link" if len(links) == 1 else f"the joints are: {there}"
        raise InputError.at(assembly.source, f"there is no joint between {names}; {why}", edit.line)
    if edit.kind and edit.kind != joint.kind:
        cause = f"the mates make the joint between {names} {joint.kind}, and not {edit.kind}"
        raise InputError.at(assembly.source, cause, edit.line)
    return joint


def _edited(joint: Joint, edit: JointEdit, source: str) -> Joint:
    axes, frame = list(joint.axes), joint.frame
    if edit.flip:
        if joint.kind not in ("revolute", "prismatic", "cylindrical", "screw"):
            raise InputError.at(source, f"a {joint.kind} joint has no one axis to flip", edit.line)
        axes, frame = [_reversed(axis) for axis in axes], frame @ _TURNED_OVER
    for word, kind, limits in (("travel", "slide", edit.travel), ("turn", "turn", edit.turn)):
        meant = [number for number, axis in enumerate(axes) if axis.motion.kind == kind]
        if limits and len(meant) != 1:
            raise InputError.at(source, f"`{word}` does not suit a {joint.kind} joint", edit.line)
        if limits:
            axes[meant[0]] = replace(axes[meant[0]], limits=limits, stops=(None, None))
    name = edit.name or joint.name
    named = tuple(replace(axis, name=name + axis.name.removeprefix(joint.name)) for axis in axes)
    return replace(joint, name=name, axes=named, frame=frame)


def _reversed(axis: Axis) -> Axis:
    low, high = axis.limits
    motion = replace(axis.motion, axis=opposite(axis.motion.axis))
    return Axis(axis.name, motion, (high and -high, low and -low), axis.stops[::-1])
