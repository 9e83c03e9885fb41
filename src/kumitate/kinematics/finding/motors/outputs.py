"""Where a motor's output is: the boss that stands proud of its case."""

from collections import Counter
from dataclasses import replace

import numpy as np

from kumitate.kinematics.finding.clues import Rank
from kumitate.kinematics.finding.motors.motor import END, STEP, WIDEST_HORN, WIDEST_SHAFT, Motor
from kumitate.kinematics.finding.motors.mounts import contact_ties
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.arrays import Floats
from kumitate.recognition.hardware.revolved import Line
from kumitate.recognition.probing import spokes
from kumitate.recognition.units import words

_WIDTHS = 8.0, 150.0  # mm
_FULL = 0.35  # of its box
_STOUT = 0.2  # its thinnest side over its middle one
# In widths of the case, across the axis.
_INBOARD = 0.25  # an output lies at least so far inside the outline
_NEARBY = 0.75  # what stands farther off, such as a cable, does not hide an output
_WIDEST_FLANGE = 0.4
_SHAFT = 2.0  # radii: a step that stands so far proud is a shaft, and what is below it the case
_EVEN = 0.65  # the least over the greatest reach of a square shaft, or of one with a flat
_MOST_LINES = 12


def examined(survey: Survey, members: frozenset[int]) -> Motor | None:
    """With the likeliest output, if it has a motor's bulk and any output at all."""
    lead = max(sorted(members), key=lambda part: survey.pieces[part].volume)
    long, middle, thin = survey.product.sides[survey.scene.ids[lead]]
    fullness = sum(survey.pieces[part].volume for part in members) / max(long * middle * thin, 1e-9)
    sized = survey.scene.assembly.unitless or (_WIDTHS[0] < middle < _WIDTHS[1])
    # A long shaft leaves much of a box empty.
    if not (
        sized and thin > _STOUT * middle and (fullness > _FULL or survey.roles[lead] == "motor")
    ):
        return None
    beside = {k for part in members for k in survey.close[part] if survey.extent([k]) < STEP * long}
    horns = {
        k for k in (members | beside) - {lead} if "horn" in words.plain(survey.pieces[k].part.name)
    }
    members = members.union(*(survey.things[k] for k in horns if len(survey.things[k]) == 1))
    horns &= members
    horns = {k for k in horns if not survey.is_round([k], survey.pieces[k].line)}
    points, options = survey.points(sorted(members - horns)), list[Motor]()
    for line in _lines(survey, members, points):
        ends = [_output(survey, members, lead, way, points) for way in (line, line.reversed())]
        for own, other in (ends, ends[::-1]):
            # The back of a drum is its case, unless a shaft runs through. A servo has an idler.
            idler = own and other and (other.shaft or not survey.is_round([lead], line))
            if own and other and idler:
                own = replace(
                    own, rear=-other.front, radius=max(own.radius, other.radius * (not own.shaft))
                )
            options += [own] if own else []
    if not options:
        return None
    best = max(options, key=lambda m: (_is_ridden(survey, m), m.shaft, m.bolted, _bulk(survey, m)))
    return replace(
        best, turning=frozenset(horns | {k for k in members - {lead} if _turns(survey, best, k)})
    )


def _lines(survey: Survey, members: frozenset[int], points: Floats) -> list[Line]:
    """The axes of its widest cylinders, each with its origin midway along the motor."""
    rounds = [
        (surface.radius, Line(surface.point, surface.axis).placed(survey.pieces[part].part.pose))
        for part in sorted(members)
        for surface in survey.pieces[part].cylinders.surfaces
    ]
    lines: list[Line] = []
    for _, line in sorted(rounds, key=lambda entry: -entry[0]):
        if len(lines) < _MOST_LINES and not any(
            known.holds(line, survey.scene.tolerance) for known in lines
        ):
            heights = line.heights(points)
            lines.append(Line(line.at((heights.min() + heights.max()) / 2), line.axis))
    return lines


def reaches_of(survey: Survey, lead: int, line: Line) -> Floats:
    """How far the case reaches from the line, in directions all round."""
    return np.asarray(((survey.points([lead]) - line.point) @ spokes(line, 72).T).max(axis=0))


def _output(
    survey: Survey, members: frozenset[int], lead: int, line: Line, points: Floats
) -> Motor | None:
    """The steps that stand proud of this end are the output, from the tip down to the case."""
    reaches, tolerance = reaches_of(survey, lead, line), survey.scene.tolerance
    width = float((reaches + np.roll(reaches, len(reaches) // 2)).min())
    if reaches.min() < _INBOARD * width:
        return None
    near = points[line.distances(points) < _NEARBY * width]
    heights, radii = line.heights(near), line.distances(near)
    if not len(heights):
        return None
    drum = survey.is_round([lead], line)
    barrels = [
        b for k in members for b in survey.pieces[k].cylinders.on(line, tolerance, hollow=False)
    ]
    steps = {(b.radius, b.span[1]) for b in barrels}
    # A spline is no cylinder, so the tip is a step too if it lies evenly round the line.
    tip = near[heights > heights.max() - tolerance]
    around = ((tip - line.point) @ spokes(line).T).max(axis=0)
    if around.min() > _EVEN * around.max():
        steps.add((float(line.distances(tip).max()), heights.max()))
    found = None
    for radius, top in sorted(steps):
        if radius > width * (_WIDEST_FLANGE if drum else WIDEST_HORN):
            break
        beyond = heights[radii > STEP * radius + tolerance]
        shoulder = beyond.max() if len(beyond) else survey.span([lead], line)[0]
        bolted = _has_bolt_circle(survey, members, line, radius, top)
        if top - shoulder < (-tolerance if bolted else tolerance):
            continue
        hub = found is None or radius < STEP * found.radius or bolted
        if found and (
            (found.shaft and radius > STEP * found.radius)
            or not (hub or heights.max() - found.front < found.radius)
        ):
            break
        shaft = heights.max() - shoulder > _SHAFT * radius and radius < WIDEST_SHAFT * width
        found = Motor(
            members, lead, line, radius, float(min(shoulder, top)), width, bool(shaft), bolted
        )
    if found is None and (circle := _bolt_circle(survey, members, line, width, heights.max())):
        found = Motor(members, lead, line, circle, float(heights.max()), width, False, True)
    if found and not (drum or found.shaft):
        return replace(found, servo=True)
    if found is None and drum:  # an outrunner's whole bell turns
        return Motor(members, lead, line, width / 2, float(heights.max()), width, False, False)
    return found


def _has_bolt_circle(
    survey: Survey, members: frozenset[int], line: Line, radius: float, top: float
) -> bool:
    count = 0
    for part in members:
        cylinders = survey.pieces[part].cylinders
        central = {hole.surface for hole in cylinders.on(line, survey.scene.tolerance, hollow=True)}
        holes = cylinders.on(line, radius, hollow=True)
        count += sum(h.surface not in central and abs(h.span[1] - top) < radius / 4 for h in holes)
    return count > 2


def _bolt_circle(
    survey: Survey, members: frozenset[int], line: Line, width: float, top: float
) -> float:
    """The radius that takes in a ring of holes about the line, for a horn that is drawn flush."""
    reaches: Counter[float] = Counter()
    for piece in (survey.pieces[part] for part in members):
        for hole in piece.cylinders.on(line, _WIDEST_FLANGE * width, hollow=True):
            if hole.surface and abs(hole.span[1] - top) < survey.clearance:
                apart = float(line.distances(piece.part.pose.place(hole.surface.point)))
                reaches[round(apart + 2 * hole.radius, 1)] += apart > hole.radius
    return min((reach for reach, count in reaches.items() if count > 2), default=0.0)


def _bulk(survey: Survey, motor: Motor) -> float:
    """A servo's horn is its widest boss, and a drum's flange its narrowest."""
    return -motor.radius if survey.is_round([motor.lead], motor.line) else motor.radius


def _turns(survey: Survey, motor: Motor, part: int) -> bool:
    points = survey.points([part])
    near_end = np.abs(motor.line.heights(points)).max() > (1 - 2 * END) * abs(motor.front)
    front = motor.line.heights(points).max() > 0 or motor.rear > -np.inf
    return bool(near_end and front and motor.line.distances(points).max() < STEP * motor.radius)


def _is_ridden(survey: Survey, motor: Motor) -> bool:
    return any(
        tie.rank == Rank.SEAT and tie.nodes[0] == motor.node for tie in contact_ties(survey, motor)
    )
