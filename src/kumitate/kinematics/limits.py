"""Limits from the geometry: each joint is swept, alone, to its first collision either way."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product

from kumitate.geometry.moving.leeway import Leeway, Stop, leeway
from kumitate.geometry.scene import Scene
from kumitate.kinematics.tree import path_to
from kumitate.model.hardware import Evidence
from kumitate.model.mates import Mate, Motion, ends_of
from kumitate.model.mechanism import Axis, Joint, Mechanism

Ignored = Callable[[Motion, int, int], bool]

MOVED = "it was moved"  # in a joint's evidence
_STEP = 0.1  # degrees or millimetres, to which a limit is rounded inwards
_LEAST_RANGE = 5.0  # and the least that is worth having


def with_limits(
    mechanism: Mechanism, scene: Scene, ignored: Ignored = lambda *_: False, narrow: bool = False
) -> Mechanism:
    """Pairs that are `ignored`, by number, stop nothing.

    Limits that the user gave are kept, unless they too are to `narrow` to what is clear.
    """
    joints = [_limited(mechanism, scene, joint, ignored, narrow) for joint in mechanism.joints]
    by_mate = {joint.mates[0]: joint for joint in joints if joint.evidence}
    mates = (
        _told(mate, by_mate[mate.name], mechanism) if mate.name in by_mate else mate
        for mate in mechanism.assembly.mates
    )
    return replace(
        mechanism, joints=tuple(joints), assembly=replace(mechanism.assembly, mates=tuple(mates))
    )


def _sides(mechanism: Mechanism, joint: Joint, alone: bool) -> tuple[list[str], list[str]]:
    """The parts that move and those that stay. In a loop, only its own links are sure to."""
    looped = {name for loop in mechanism.loops for name in loop}
    carried = {link.name for link in mechanism.links if joint in path_to(mechanism, link.name)}
    others = {link.name for link in mechanism.links} - carried
    if alone or joint.name in looped:
        others, carried = ({name} for name in joint.links)
    moving, still = (
        [p for link in mechanism.links if link.name in own for p in link.parts]
        for own in (carried, others)
    )
    return moving, still


def _swept(
    mechanism: Mechanism, scene: Scene, joint: Joint, axis: Axis, ignored: Ignored, alone: bool
) -> Leeway:
    teeth = {frozenset(scene.index.get(part) for part in pair) for pair in mechanism.meshing}
    sides = (
        [scene.index[p] for p in own if p in scene.index] for own in _sides(mechanism, joint, alone)
    )
    pairs = (
        pair
        for pair in product(*sides)
        if frozenset(pair) not in teeth and not ignored(axis.motion, *pair)
    )
    return leeway(scene, ((one, other) for one, other in pairs), axis.motion)


def _limited(
    mechanism: Mechanism, scene: Scene, joint: Joint, ignored: Ignored, narrow: bool
) -> Joint:
    if not joint.exact or joint.kind == "spherical":
        return joint
    axes, evidence = [], joint.evidence
    narrow = narrow or evidence is not None
    for axis in joint.axes:
        if axis.motion.lead or not (narrow or None in axis.limits):
            axes.append(axis)
            continue
        swept = _swept(mechanism, scene, joint, axis, ignored, alone=False)
        if swept.range < _LEAST_RANGE:  # it is drawn folded up, and other joints must move first
            swept = _swept(mechanism, scene, joint, axis, ignored, alone=True)
        axes.append(axis if swept.range < _LEAST_RANGE else _narrowed(axis, swept, scene, narrow))
        evidence = evidence and _confirmed(evidence, axes[-1], swept, scene)
    return replace(joint, axes=tuple(axes), evidence=evidence)


def _narrowed(axis: Axis, swept: Leeway, scene: Scene, narrow: bool) -> Axis:
    def end(
        sign: int, given: float | None, stop: Stop
    ) -> tuple[float | None, tuple[str, str] | None]:
        if stop.parts is None or (
            given is not None and (not narrow or sign * given <= stop.distance)
        ):
            return given, None
        distance = round(math.floor(stop.distance / _STEP + 1e-6) * _STEP, 6)
        return sign * distance + 0.0, (scene.ids[stop.parts[0]], scene.ids[stop.parts[1]])

    (low, below), (high, above) = map(end, (-1, 1), axis.limits, swept.stops)
    return replace(axis, limits=(low, high), stops=(below, above))


def _confirmed(evidence: Evidence, axis: Axis, swept: Leeway, scene: Scene) -> Evidence:
    if swept.range < _LEAST_RANGE:
        doubted = "low" if evidence.source != "declared" else evidence.confidence
        return replace(
            evidence, confidence=doubted, reason=f"{evidence.reason}; but it cannot move as drawn"
        )
    said = MOVED + ", and is drawn at its end stop" * (
        min(map(abs, ends_of(axis.limits))) < 10 * _STEP
    )
    for pair in swept.binding[:1]:
        one, other = (scene.assembly.labels[scene.ids[part]] for part in pair)
        said += f", leaving aside that {one} binds on {other}"
    sure = "medium" if swept.binding and evidence.confidence == "high" else evidence.confidence
    return replace(evidence, confidence=sure, reason=f"{evidence.reason}; {said}")


def _told(mate: Mate, joint: Joint, mechanism: Mechanism) -> Mate:
    """The joint's own mate with its limits, so that they are kept when the mates are written."""
    way = mechanism.assembly.by_id[mate.parts[0]].pose.turn(mate.features[0].axis)
    onward = mechanism.link_of[mate.parts[1]] == mechanism.link_of[joint.parts[1]]
    for axis in joint.axes if joint.kind in ("revolute", "prismatic", "cylindrical") else ():
        low, high = axis.limits
        if (way @ axis.motion.axis > 0) != onward:
            low, high = high and -high, low and -low
        mate = (
            replace(mate, travel=(low, high))
            if axis.motion.kind == "slide"
            else replace(mate, turn=(low, high))
        )
    return mate
