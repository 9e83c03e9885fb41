"""Bearings: what holds the outer ring, and what the inner one."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from kumitate.kinematics.finding.clues import Hint, Rank, Tie
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.arrays import Floats
from kumitate.recognition.evidence import weigh
from kumitate.recognition.fits import common
from kumitate.recognition.hardware.revolved import Line

_THIN_AXLE = 0.55  # of the bore: a screw that is used as an axle may be this slack
_RINGS = ("sleeve", "disc", "open-ring", "torus")


@dataclass(frozen=True, eq=False)
class Bearing:
    """`node` stands for the inner ring, and `lead` for the outer. The line starts at its middle."""

    members: frozenset[int]
    lead: int
    line: Line
    bore: float
    outer: float
    half: float
    node: int

    @property
    def pitch(self) -> float:
        return (self.bore + self.outer) / 2

    def node_at(self, part: int, line: Line, towards: Floats) -> int:
        """What a screw on this line takes hold of."""
        return self.node if self.line.distances(line.point) < self.pitch else self.lead


def is_linear(survey: Survey, part: int) -> bool:
    item = survey.product.hardware.get(survey.scene.ids[part])
    return bool(item and item.role == "bearing" and item.size.startswith("LM"))


def find_bearings(
    survey: Survey, taken: Collection[int], node: int
) -> Iterator[tuple[Bearing, Hint]]:
    """Those that turn, and are not among the parts that are `taken`."""
    for members in sorted(set(survey.things), key=min):
        rings = [survey.pieces[k] for k in sorted(members) if survey.roles[k] == "bearing"]
        rings = [ring for ring in rings if ring.form.kind in _RINGS and ring.form.bore]
        if not rings or any(
            k in taken or k in survey.passive or is_linear(survey, k) for k in members
        ):
            continue
        lead = max(rings, key=lambda ring: ring.form.outer)
        line = Line(lead.line.at(sum(lead.form.span) / 2), lead.line.axis)
        bore, half = min(ring.form.bore for ring in rings), lead.form.length / 2
        known = survey.product.hardware[lead.part.id].evidence
        why = f"it is the axis of the bearing {survey.label(lead.number)}"
        evidence = weigh(
            geometry=why, name="that is so called" * bool(known and "name" in known.source)
        )
        bearing = Bearing(members, lead.number, line, bore, lead.form.outer, half, node)
        yield (
            bearing,
            Hint(Rank.BEARING, (lead.number, node), "revolute", line, "bearing", evidence),
        )
        node += 1


def bearing_ties(survey: Survey, bearing: Bearing) -> Iterator[Tie]:
    line, play = bearing.line, survey.clearance
    for part in sorted(bearing.members):
        inner = part != bearing.lead and line.distances(survey.points([part])).max() < bearing.pitch
        yield Tie(Rank.WHOLE, (bearing.node if inner else bearing.lead, part))
    for other in survey.around(bearing.members, bearing.half):
        cylinders = survey.pieces[other].cylinders
        for hollow in (False, True):
            for barrel in cylinders.on(line, play, hollow):
                low, high = common(barrel.span, (-bearing.half, bearing.half))
                if hollow:
                    fits = (
                        barrel.radius > bearing.pitch and abs(barrel.radius - bearing.outer) < play
                    )
                else:
                    fits = (
                        _THIN_AXLE * bearing.bore
                        < barrel.radius
                        < min(bearing.bore + play, bearing.pitch)
                    )
                if fits and high > low + survey.scene.tolerance:
                    node = bearing.lead if hollow else bearing.node
                    yield Tie(Rank.BEARING_SEAT, (node, other), high - low)
                elif (
                    hollow
                    and _THIN_AXLE < barrel.radius / bearing.bore < 1 / _THIN_AXLE
                    and high - low > -2 * bearing.half
                    and barrel.radius < bearing.pitch
                ):
                    # The hole for an axle that is not drawn.
                    yield Tie(Rank.ONE_SCREW, (bearing.node, other), high - low)
        for part in sorted(bearing.members & survey.close[other]):
            contact = survey.contact(part, other)
            inner = line.distances(contact.corners).max(axis=1) < bearing.pitch
            for node, rows in ((bearing.node, inner), (bearing.lead, ~inner)):
                if rows.any():
                    yield Tie(Rank.TOUCH, (node, other), float(np.sum(contact.areas[rows])))
