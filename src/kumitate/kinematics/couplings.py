"""Gears, racks and lead screws, as equations between the axes of joints."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kumitate.kinematics.tree import axes_between
from kumitate.mating.diagnosis.mobility import Mobility, drives_of
from kumitate.mating.equations import MISFIT, numbering
from kumitate.mating.motions import EXACT
from kumitate.mating.screws import cross, length
from kumitate.model.arrays import Floats
from kumitate.model.mates import Mate
from kumitate.model.mechanism import Coupling, Joint, Mechanism

# The sum of each axis's value times its factor is zero. The first axis is the one to follow.
Equation = dict[str, float]

_NOTHING = 1e-9


def gear_equation(mate: Mate, mechanism: Mechanism, mobility: Mobility) -> Equation | None:
    """None if its parts have no joints along its axes."""
    assembly, sides = mechanism.assembly, []
    for drive in drives_of(mate, numbering(assembly), mobility):
        part, carrier = assembly.parts[drive.part], assembly.parts[drive.carrier]
        direction = part.pose.turn(mate.features[mate.parts.index(part.id)].axis)
        sides.append(_along(mechanism, carrier.id, part.id, direction, drive.slides))
    if len(sides) != 2 or not all(sides):
        return None
    follower, leader = sides if mate.kind == "rack" else sides[::-1]
    factor = math.radians(mate.value or 0.0) if mate.kind == "rack" else mate.value or 0.0
    equation = _added(follower, leader, factor)
    return equation if len(equation) > 1 else None


def _along(
    mechanism: Mechanism, carrier: str, part: str, direction: Floats, slides: bool
) -> Equation:
    """How far the part goes along or about the direction, on its carrier."""
    links = tuple(mechanism.links[mechanism.link_of[own]].name for own in (carrier, part))
    direct = [joint for joint in mechanism.joints if set(joint.links) == set(links)]
    signed = [(axis, 1 if joint.links == links else -1) for joint in direct for axis in joint.axes]
    return {
        axis.name: sign * float(np.sign(along))
        for axis, sign in (signed or axes_between(mechanism, carrier, part))[::-1]
        if (axis.motion.kind == "slide") == slides
        and abs(along := direction @ axis.motion.axis) > 1 - EXACT
    }


def screw_equation(joint: Joint, mechanism: Mechanism) -> Equation | None:
    """For a screw that closes a loop of turns on its own line and slides along it."""
    if not (joint.kind == "screw" and joint.closes_loop):
        return None
    screw, slides, turns = joint.axes[0].motion, Equation(), Equation()
    for axis, sign in axes_between(mechanism, *joint.parts):
        motion, along = axis.motion, float(np.dot(axis.motion.axis, screw.axis))
        aside = length(cross(np.subtract(motion.point, screw.point), np.array(screw.axis)))
        if abs(along) < 1 - EXACT or motion.lead or (motion.kind == "turn" and aside > MISFIT):
            return None
        (slides if motion.kind == "slide" else turns)[axis.name] = sign * float(np.sign(along))
    return _added(slides, turns, -screw.lead / 360) if slides and turns else None


def _added(equation: Equation, other: Equation, factor: float) -> Equation:
    total = {
        name: equation.get(name, 0.0) + factor * other.get(name, 0.0) for name in equation | other
    }
    return {name: value for name, value in total.items() if abs(value) > _NOTHING}


def couplings_of(equations: Sequence[tuple[str, Equation]]) -> Iterator[Coupling]:
    """Each equation, by the name of its mate, for its follower.

    In a planetary train one axis hangs on two. Where the other equations tie those two to each
    other, it is put in terms of one, which is all that URDF can say.
    """
    pairs = [own for _, own in equations if len(own) == 2]
    for name, equation in equations:
        for pair in pairs * len(pairs):
            if len(equation) > 2 and pair.keys() <= equation.keys():
                shared = next(iter(pair))
                equation = _added(equation, pair, -equation[shared] / pair[shared])
                pairs += [equation] * (len(equation) == 2)
        if len(equation) > 1:
            (follower, scale), *rest = equation.items()
            (leader, factor), *others = ((axis, -value / scale) for axis, value in rest)
            yield Coupling(name, leader, follower, factor, tuple(others))
