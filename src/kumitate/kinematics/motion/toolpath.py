"""Inverse kinematics for a tool path: the tip and the tool axis in the workpiece's frame.

Three slides and two turns, in any order and on either side, are solved in closed form: the
turns from the tool axis (Paden and Kahan's second subproblem), then the slides from the tip.
Any other mechanism follows the path numerically.
"""

from itertools import pairwise

import numpy as np

from kumitate.kinematics.forward import Kinematics, placed
from kumitate.kinematics.tracking import Meeting, Tracker, densified
from kumitate.kinematics.tree import axes_between
from kumitate.mating.equations import MISFIT
from kumitate.mating.motions import EXACT
from kumitate.mating.screws import carried, cross, inverted, length
from kumitate.model.arrays import Bools, Floats
from kumitate.model.mates import Limits, ends_of
from kumitate.model.mechanism import Tooling

# Within this many radians of the first turn's axis, the tool axis says nothing about that turn.
POLE = 1e-9


def tool_in_workpiece(kinematics: Kinematics, tooling: Tooling, values: Floats) -> Floats:
    """The tip and the tool axis, shape (n, 6), for rows of joint values."""
    bodies, link_of = kinematics.posture(values).bodies, kinematics.mechanism.link_of
    relative = inverted(bodies[:, link_of[tooling.workpiece]] @ tooling.frame.matrix)
    relative = relative @ bodies[:, link_of[tooling.tool]]
    tips = placed(relative, np.array(tooling.tip.point))
    return np.hstack([tips, carried(relative[:, :3, :3], np.array(tooling.tip.axis))])


def axis_values(kinematics: Kinematics, tooling: Tooling, path: Floats) -> tuple[Floats, Bools]:
    """Joint values for rows (x, y, z, i, j, k) with unit axes, and whether each row is reached."""
    world = np.hstack([tooling.frame.place(path[:, :3]), tooling.frame.turn(path[:, 3:])])
    tracker = Tracker(kinematics)
    turns, slides = turns_and_slides(kinematics, tooling)
    crossed = len(turns) == 2 and length(cross(turns[0][1], turns[1][1])) > EXACT
    if tracker.is_tree and crossed and len(slides) == 3:
        values = _five_axis(kinematics, tooling, world, turns, slides)
    else:
        values = _followed(tracker, tooling, world)
    missed = tool_in_workpiece(kinematics, tooling, values) - path
    return values, np.abs(missed * np.repeat([1, kinematics.size], 3)).max(axis=1) < 10 * MISFIT


def turns_and_slides(
    kinematics: Kinematics, tooling: Tooling
) -> tuple[list[tuple[int, Floats]], list[int]]:
    """The turns from the workpiece to the tool, and the slides.

    Each turn has the axis that the tool seems to turn about. A spindle is left out.
    """
    mechanism = kinematics.mechanism
    signed = axes_between(mechanism, tooling.workpiece, tooling.tool)
    if signed and (last := signed[-1][0].motion).kind == "turn":
        arms = np.array([tooling.tip.axis, np.subtract(tooling.tip.point, last.point)])
        signed = signed[:-1] if np.abs(cross(arms, np.array(last.axis))).max() < EXACT else signed
    turns = [
        (mechanism.axes.index(axis), sign * np.array(axis.motion.axis))
        for axis, sign in signed
        if axis.motion.kind == "turn"
    ]
    return turns, [mechanism.axes.index(axis) for axis, _ in signed if axis.motion.kind == "slide"]


def _five_axis(
    kinematics: Kinematics,
    tooling: Tooling,
    world: Floats,
    turns: list[tuple[int, Floats]],
    slides: list[int],
) -> Floats:
    (outer, first), (inner, second) = turns
    limits = [kinematics.mechanism.axes[number].limits for number in (outer, inner)]
    values = np.zeros((len(world), len(kinematics.motions)))
    solutions = _two_turns(first, second, np.array(tooling.tip.axis), world[:, 3:])
    at_pole = np.linalg.norm(cross(world[:, 3:], first), axis=1) < POLE
    values[:, [outer, inner]] = _one_branch(solutions, at_pole, limits)
    values[:, slides] = slides_for(kinematics, tooling, values, world[:, :3], slides)
    return values


def slides_for(
    kinematics: Kinematics, tooling: Tooling, values: Floats, tips: Floats, slides: list[int]
) -> Floats:
    """What three slides, now at zero, need for the tip to be at these points of the workpiece."""
    posture, link_of = kinematics.posture(values), kinematics.mechanism.link_of
    tool, work = link_of[tooling.tool], link_of[tooling.workpiece]
    gaps = placed(posture.bodies[:, work], tips)
    gaps -= placed(posture.bodies[:, tool], np.array(tooling.tip.point))
    signs = (kinematics.moves[tool] - kinematics.moves[work])[slides]
    ways = np.swapaxes(kinematics.twists(posture)[:, slides, 3:], 1, 2) * signs
    usable = np.abs(np.linalg.det(ways)) > 1e-9
    ways[~usable], gaps[~usable] = np.eye(3), 0.0
    return np.asarray(np.linalg.solve(ways, gaps[..., None])[..., 0])


def _two_turns(first: Floats, second: Floats, tool: Floats, goals: Floats) -> Floats:
    """Both solutions (n, 2, 2), in degrees, of Rot(first, θ1) Rot(second, θ2) tool = goal."""
    cosine, normal = first @ second, cross(first, second)
    along_first = (goals @ first - cosine * (second @ tool)) / (1 - cosine**2)
    along_second = (second @ tool - cosine * (goals @ first)) / (1 - cosine**2)
    # Taken from the part across the first axis, this keeps its digits near the pole.
    aside = (cross(goals, first) ** 2).sum(axis=1) / (1 - cosine**2) - along_second**2
    middle = np.outer(along_first, first) + np.outer(along_second, second)
    offset = np.outer(np.sqrt(np.maximum(aside, 0.0)), normal)
    between = np.stack([middle + offset, middle - offset], axis=1)
    return np.stack([_angle(first, between, goals[:, None]), _angle(second, tool, between)], axis=2)


def _angle(axis: Floats, source: Floats, goal: Floats) -> Floats:
    source, goal = cross(axis, source), cross(axis, goal)
    sines, cosines = cross(source, goal) @ axis, (source * goal).sum(axis=-1)
    return np.asarray(np.degrees(np.arctan2(sines, cosines)))


def _one_branch(solutions: Floats, at_pole: Bools, limits: list[Limits]) -> Floats:
    """The two turns as smooth curves, within their limits if they can be.

    The two solutions meet at the pole. A path through it carries on with the tilt changing sign
    and no half turn of the table, unless a limit forbids that.
    """
    rows = np.flatnonzero(~at_pole)
    angles = np.column_stack([np.zeros(len(solutions)), solutions[:, 0, 1]])
    angles[:, 0] = np.clip(0.0, *ends_of(limits[0]))
    if not len(rows):
        return angles
    own = solutions[rows]
    kept = np.abs(_wrapped(own[1:] - own[:-1])).sum(axis=(1, 2))
    crossing = np.abs(_wrapped(own[1:] - own[:-1, ::-1])).sum(axis=(1, 2)) < kept
    swapped = np.concatenate([[0], np.cumsum(crossing) % 2]).astype(np.bool_)
    tracks = np.where(swapped[:, None, None], own[:, ::-1], own)
    cuts = [0, *(np.flatnonzero(crossing | (np.diff(rows) > 1)) + 1), len(rows)]
    last = np.zeros(2)
    for start, end in pairwise(cuts):
        choices = [_fitted(tracks[start:end, branch], last, limits) for branch in (0, 1)]
        best = min(
            choices, key=lambda c: (round(_excess(c, limits), 6), round(length(c[0] - last), 6))
        )
        angles[rows[start:end]], last = best, best[-1]
    everywhere = np.arange(len(angles))
    angles[:, 0] = np.interp(everywhere, rows, angles[rows, 0])
    nearby = np.interp(everywhere, rows, angles[rows, 1])
    angles[:, 1] += 360 * np.round((nearby - angles[:, 1]) / 360)
    return angles


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _excess(angles: Floats, limits: list[Limits]) -> float:
    low, high = np.array([ends_of(own) for own in limits]).T
    return float(np.maximum(np.maximum(low - angles, angles - high), 0).max(axis=0).sum())


def _fitted(track: Floats, last: Floats, limits: list[Limits]) -> Floats:
    """Unwrapped, and moved by whole turns to suit the limits and then the last row."""
    track = np.unwrap(track, period=360, axis=0)
    track -= 360 * np.round((track[0] - last) / 360)
    for column, own in enumerate(limits):
        ends, spread = track[:, column : column + 1], int(np.ptp(track[:, column]) // 360) + 1
        shifts = sorted(range(-360 * spread, 360 * spread + 1, 360), key=abs)
        extremes = np.array([ends.min(axis=0), ends.max(axis=0)])
        excesses = [round(_excess(extremes + shift, [own]), 6) for shift in shifts]
        ends += shifts[int(np.argmin(excesses))]
    return track


def _followed(tracker: Tracker, tooling: Tooling, world: Floats) -> Floats:
    kinematics, tip = tracker.kinematics, np.array([tooling.tip.point, tooling.tip.axis])
    link_of, arm = kinematics.mechanism.link_of, kinematics.size / 4
    bodies = link_of[tooling.tool], link_of[tooling.workpiece]
    on_tool = np.array([tip[0], tip[0] + arm * tip[1]])
    reach = np.repeat([1.0, kinematics.size / 2], 3)
    goals, places = densified(np.vstack([tip.ravel(), world]), reach, kinematics)
    values, last = np.zeros((len(goals), len(tracker.driven))), np.zeros(len(tracker.driven))
    for number, (point, axis) in enumerate(goals.reshape(-1, 2, 3)):
        wanted = np.array([point, point + arm * axis / max(length(axis), 1e-9)])
        found = tracker.settle(last, Meeting(bodies, (on_tool, wanted)))
        values[number] = last = last if found is None else found
    return values[places[1:]]
