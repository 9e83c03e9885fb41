"""What holds a motor's case, and what rides on its output."""

from collections.abc import Iterator

import numpy as np

from kumitate.kinematics.finding.clues import Rank, Tie
from kumitate.kinematics.finding.motors.motor import STEP, WIDEST_HORN, WIDEST_SHAFT, Motor
from kumitate.kinematics.finding.survey import Survey
from kumitate.recognition.hardware.revolved import PARALLEL

_MOUNT_GAP = 0.3  # of its width, across which a case is taken to be held, or a horn to be missing


def motor_ties(survey: Survey, motor: Motor) -> Iterator[Tie]:
    for part in sorted(motor.members):
        yield Tie(Rank.WHOLE, (motor.node if part in motor.turning else motor.lead, part))
    yield from contact_ties(survey, motor)
    reach = _MOUNT_GAP * motor.width
    for other in survey.around(motor.members, reach):
        if survey.is_fastener(other):
            continue
        nearby = motor.members.intersection(survey.around([other], reach))
        if (
            gap := min((survey.gap(part, other, reach) for part in nearby), default=reach)
        ) >= reach:
            continue
        cylinders = survey.pieces[other].cylinders
        for shaft in cylinders.on(motor.line, survey.clearance, hollow=False):
            if (
                shaft.radius < WIDEST_SHAFT * motor.width
                and shaft.span[0] < motor.front < shaft.span[1]
            ):
                yield Tie(Rank.SEAT, (motor.node, other), 2 * survey.size**2)  # a shaft drawn apart
        over = _is_over(survey, motor, other, 2 * reach)
        # A servo's horn is often left out, and its place shows only in the holes that it takes.
        rank = (
            Rank.ONE_SCREW
            if over and motor.servo and other not in survey.close[motor.lead]
            else Rank.NEAR
        )
        yield Tie(rank, (motor.node if over else motor.lead, other), -gap)


def _is_over(survey: Survey, motor: Motor, part: int, reach: float) -> bool:
    """Whether, just ahead of the output, it has a hole on the axis or holes evenly about it."""
    piece, widest = (
        survey.pieces[part],
        WIDEST_HORN * motor.width if motor.servo else STEP * motor.radius,
    )
    holes = [
        (
            hole.radius,
            round(float(motor.line.distances(piece.part.pose.place(hole.surface.point))), 1),
        )
        for hole in piece.cylinders.on(motor.line, widest, hollow=True)
        if hole.surface and hole.span[1] > motor.front and hole.span[0] < motor.front + reach
    ]
    central = any(
        apart < survey.clearance and radius < widest + survey.clearance for radius, apart in holes
    )
    return central or len({apart for _, apart in holes}) < len(holes)


def contact_ties(survey: Survey, motor: Motor) -> Iterator[Tie]:
    """A pocket that grips the case counts most, then a face on the horn or a bore on the shaft."""
    axis, tolerance = motor.line.axis, survey.scene.tolerance
    for other in sorted(
        {k for part in motor.members for k in survey.close[part]} - motor.members - survey.passive
    ):
        ridden, held, walls = 0.0, 0.0, [np.zeros((0, 3))]
        for part in sorted(motor.members & survey.close[other]):
            contact = survey.contact(part, other)
            turning = motor.on_output(contact.corners, 2 * tolerance).all(axis=1) | (
                part in motor.turning
            )
            flat = np.abs(contact.normals @ axis) > 1 / 2
            narrow = motor.radius < WIDEST_SHAFT * motor.width
            ridden += contact.areas[turning & (~flat if motor.shaft else flat | narrow)].sum()
            held += contact.areas[~turning].sum()
            walls.append(contact.normals[~turning & ~flat])
        sides = np.vstack(walls)
        if len(sides) and (sides @ sides.T).min() < -PARALLEL:
            yield Tie(Rank.SEAT, (motor.lead, other), survey.size**2 + held)
        if ridden:
            yield Tie(Rank.SEAT, (motor.node, other), ridden)
        if held:
            yield Tie(Rank.TOUCH, (motor.lead, other), survey.size**2 * held)
