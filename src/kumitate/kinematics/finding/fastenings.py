"""What holds parts together: the product's connections, holes that line up, and mere touch."""

from collections.abc import Collection, Iterator, Mapping
from itertools import takewhile

import numpy as np

from kumitate.kinematics.finding.bearings import Bearing
from kumitate.kinematics.finding.clues import Fastening, Rank, Tie
from kumitate.kinematics.finding.motors.motor import Motor
from kumitate.kinematics.finding.survey import Survey
from kumitate.mating.screws import rank_of
from kumitate.model.arrays import Floats
from kumitate.recognition.fits import Barrel, Fit, shared
from kumitate.recognition.hardware.revolved import Line

Rotors = Mapping[int, Motor | Bearing]  # by the number of each of their parts

_LIKE_HOLES = 1.6  # one radius over the other, at most: a clearance hole over a tap drill's
_SCREW_HOLE = 7.0  # mm of radius
_CLOSED = 200  # degrees: less is the end of a slot
_LONG_SLOT = 3  # diameters to its farther end: more than is needed for adjusting
_DISTINCT = 0.3  # between unit normals
_SIGN = 4.0  # times the area, for each further sign that two parts belong together
_RANKS = {"snapped": Rank.ONE_SCREW, "pressed": Rank.SEAT, "magnetic": Rank.ONE_SCREW}


def whole_ties(survey: Survey, rotors: Rotors) -> Iterator[Tie]:
    for number, members in enumerate(survey.things):
        if number not in rotors:
            yield Tie(Rank.WHOLE, (min(members - rotors.keys()), number))


def connection_clues(
    survey: Survey, rotors: Rotors, nuts: Collection[tuple[int, int]]
) -> Iterator[Tie | Fastening]:
    """`nuts` pairs each lead screw with a nut on it; those threads hold nothing still."""
    index = survey.scene.index
    for made in survey.product.connections:
        fastener, engaged = ends = index[made.fastener], index[made.engaged]
        if not made.rigid or engaged in survey.things[fastener]:
            continue
        if (
            made.evidence
            and made.evidence.source == "declared"
            and not made.thread
            and not rotors.keys() & ends
        ):
            yield Tie(Rank.DECLARED, ends)
        elif made.thread:
            misread = survey.roles[fastener] != survey.product.role(made.fastener)
            if misread or (index[made.thread.male], index[made.thread.female]) in nuts:
                continue
            line = Line(np.array(made.thread.point), np.array(made.thread.axis))
            held = [fastener, *(index[part] for part in made.clamped), engaged]
            nodes = _nodes(survey, rotors, line, held, survey.scene.bounds[fastener].mean(axis=0))
            yield Tie(Rank.SCREWS, (nodes[0], nodes[-1]), np.inf)
            yield Fastening(Rank.SCREWS, line, nodes)
        elif (
            made.kind != "pinned"
            and rotors.keys().isdisjoint(ends)
            and survey.passive.isdisjoint(ends)
        ):
            for part in made.rigid[1:]:
                yield Tie(_RANKS.get(made.kind or "", Rank.SCREWS), (engaged, index[part]), np.inf)
    for screw in survey.product.undrawn:
        head, held = screw.hardware[0], [index[part] for part in screw.joins]
        if head.point and head.axis and not any(set(pair) <= set(held) for pair in nuts):
            line = Line(np.array(head.point), np.array(head.axis))
            yield Fastening(
                Rank.UNDRAWN_SCREWS, line, _nodes(survey, rotors, line, held, line.point)
            )
            if screw.kind == "clamped" and rotors.keys().isdisjoint(held):
                yield Tie(Rank.UNDRAWN_SCREWS, (held[0], held[-1]))


def _nodes(
    survey: Survey, rotors: Rotors, line: Line, parts: list[int], head: Floats
) -> tuple[int, ...]:
    kept = [
        part
        for part in parts
        if part in (parts[0], parts[-1]) or not _rides_in_slot(survey, part, line)
    ]
    return tuple(rotors[p].node_at(p, line, head) if p in rotors else p for p in kept)


def _rides_in_slot(survey: Survey, part: int, line: Line) -> bool:
    """Whether the screw passes this part in a long slot, along which it may be meant to run."""
    cylinders = survey.pieces[part].cylinders
    holes = cylinders.on(line, survey.clearance, hollow=True)
    if holes and not any(hole.surface and hole.surface.coverage < _CLOSED for hole in holes):
        return False
    ends = [
        h
        for h in cylinders.on(line, survey.size, hollow=True)
        if h.surface and h.surface.coverage < _CLOSED
    ]
    pose = survey.pieces[part].part.pose
    arms = [(h.radius, pose.place(h.surface.point) - line.point) for h in ends if h.surface]
    flat = [(radius, arm - line.axis * (arm @ line.axis)) for radius, arm in arms]
    return any(
        abs(radius - other) < survey.scene.tolerance
        and np.linalg.norm(a) + np.linalg.norm(b)
        < np.linalg.norm(a - b) + survey.scene.tolerance / 10
        and np.linalg.norm(a - b) > _LONG_SLOT * 2 * radius
        for radius, a in flat
        for other, b in flat
    )


def lined_up(survey: Survey, one: int, other: int, gap: float) -> Iterator[Fit]:
    """Each hole of one part with a like hole of the other, within `gap` of it on its line."""
    own, theirs = (survey.pieces[part].cylinders for part in (one, other))
    table, (low, high) = own.table, theirs.bounds
    centres = own.pose.place(table[:, :3])
    near = np.maximum(low - centres, centres - high).max(axis=1) <= table[:, 7] + gap
    for row in np.flatnonzero(near & (table[:, 8] > 0)).tolist():
        line, (radius, half) = Line(centres[row], own.pose.turn(table[row, 3:6])), table[row, 6:8]
        hole = Barrel(one, radius, (-half, half), None, own.surfaces[row])
        for mate in theirs.on(line, 2 * survey.scene.tolerance, hollow=True):
            closed = all(b.surface and b.surface.coverage > _CLOSED for b in (hole, mate))
            if (
                closed
                and 1 / _LIKE_HOLES < mate.radius / radius < _LIKE_HOLES
                and shared(hole, mate) > -gap
            ):
                yield line, hole, mate


def hole_fastenings(survey: Survey, rotors: Rotors) -> Iterator[Fastening]:
    """Holes that meet mouth to mouth, though no screw could be made out for them."""
    widest = np.inf if survey.scene.assembly.unitless else _SCREW_HOLE
    for pair in survey.pairs:
        if any(map(survey.is_fastener, pair)):
            continue
        for line, hole, mate in lined_up(survey, *pair, survey.clearance):
            if hole.radius < widest:
                beyond = line.at(hole.middle if pair[1] in rotors else mate.middle)
                yield Fastening(Rank.HOLES, line, _nodes(survey, rotors, line, list(pair), beyond))


def touch_ties(survey: Survey, rotors: Rotors) -> Iterator[Tie]:
    """Faces that bear come first, the widest foremost; then edges, and what only comes close.

    Faces that meet in several directions locate a part, where a single one may only rub. Parts of
    one subassembly are likelier to be one link.
    """
    for one, other in survey.pairs:
        if one in rotors or other in rotors:
            continue
        if (contact := survey.scene.contact(one, other)) is None:
            yield Tie(Rank.TOUCH, (one, other), -survey.gap(one, other, survey.clearance))
            continue
        paths = zip(*(survey.pieces[part].part.path[:-1] for part in (one, other)), strict=False)
        together = len(list(takewhile(lambda steps: steps[0] == steps[1], paths)))
        signs = rank_of(contact.normals, _DISTINCT) + together
        yield Tie(
            Rank.TOUCH, (one, other), float(contact.areas.sum() + contact.depth) * _SIGN**signs
        )
