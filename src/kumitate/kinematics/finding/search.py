"""Gathers the clues in a product, and settles its links and joints."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from kumitate.geometry.moving.leeway import leeway
from kumitate.kinematics.finding import fastenings, pivots, slides
from kumitate.kinematics.finding.bearings import Bearing, bearing_ties, find_bearings
from kumitate.kinematics.finding.clues import Fastening, Hint, Rank, Tie
from kumitate.kinematics.finding.drives import find_drives, screw_hints
from kumitate.kinematics.finding.linkage import Linkage
from kumitate.kinematics.finding.motors.identifying import find_motors
from kumitate.kinematics.finding.motors.motor import Motor
from kumitate.kinematics.finding.motors.mounts import motor_ties
from kumitate.kinematics.finding.pruning import far_side, parts_of
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.arrays import frame_about
from kumitate.model.mates import ends_of
from kumitate.recognition.evidence import DECLARED, weigh

_NEAREST = 6  # pairs of parts whose true gap is measured, of those whose boxes are nearest


class Search:
    def __init__(self, survey: Survey) -> None:
        self.survey, self.count = survey, len(survey.pieces)
        self.rotors: dict[int, Motor | Bearing] = {}
        self.clues: list[Hint | Tie] = list(slides.roller_clues(survey))
        self.motor_nodes: set[int] = set()
        self._add_rotors()
        self.screws: list[Fastening] = []
        self._add_fits()
        self.clues += [
            *fastenings.whole_ties(survey, self.rotors),
            *fastenings.touch_ties(survey, self.rotors),
            *pivots.ball_hints(survey, self.rotors),
        ]
        self.screws += fastenings.hole_fastenings(survey, self.rotors)
        self.clues += pivots.knuckle_hints(survey, self.rotors)
        self.clues = list(self._as_declared(self.clues))

    def _add_rotors(self) -> None:
        survey = self.survey
        rollers = {p for clue in self.clues if isinstance(clue, Tie) for p in clue.nodes}
        for motor, hint in find_motors(survey, self.count):
            self.clues += [hint, *motor_ties(survey, motor)]
            self.rotors |= dict.fromkeys(motor.members, motor)
            self.motor_nodes |= {motor.lead, motor.node}
            self.count += 1
        for bearing, hint in find_bearings(survey, rollers | self.rotors.keys(), self.count):
            # Which of its rings a motor touches is the bearing's to say.
            self.clues = [
                c
                for c in self.clues
                if isinstance(c, Hint)
                or c.nodes[0] not in self.motor_nodes
                or c.nodes[1] not in bearing.members
            ]
            self.clues += [
                hint,
                *(self._on_output(tie, bearing) for tie in bearing_ties(survey, bearing)),
            ]
            self.rotors |= dict.fromkeys(bearing.members, bearing)
            self.count += 1

    def _on_output(self, tie: Tie, bearing: Bearing) -> Tie:
        """A bearing round a motor's shaft holds its output, though case and shaft are one part."""
        motor = self.rotors.get(tie.nodes[1])
        if isinstance(motor, Motor) and tie.nodes[0] == bearing.node:
            inside = bearing.line.point + bearing.bore * frame_about(bearing.line.axis)[:1]
            if motor.on_output(inside, self.survey.clearance).all():
                return replace(tie, nodes=(bearing.node, motor.node))
        return tie

    def _add_fits(self) -> None:
        survey, rotors = self.survey, self.rotors
        journals = [own for own in pivots.find_journals(survey) if own.hole.part not in rotors]
        threads = list(screw_hints(survey, journals, [rotor.line for rotor in rotors.values()]))
        nuts, rods = {hint.nodes for hint in threads}, {hint.nodes[0] for hint in threads}
        # A motor's own shaft may be the lead screw.
        threads = [
            replace(h, nodes=(rotors[h.nodes[0]].node, h.nodes[1])) if h.nodes[0] in rotors else h
            for h in threads
        ]
        riding = {hint.nodes for hint in threads}
        self.clues = [
            replace(c, rank=Rank.TOUCH) if isinstance(c, Tie) and c.nodes in riding else c
            for c in self.clues
        ]
        for clue in fastenings.connection_clues(survey, rotors, nuts):
            if isinstance(clue, Fastening):
                self.screws.append(clue)
            else:
                self.clues.append(clue)
        plain = [own for own in journals if own.nodes not in nuts and own.shaft.part not in rotors]
        fits = pivots.journal_clues(survey, plain, self.screws)
        self.clues += [*threads, *(c for c in fits if c.rank != Rank.PIN or c.nodes[0] not in rods)]

    def _as_declared(self, clues: Iterable[Hint | Tie]) -> Iterator[Hint | Tie]:
        """The user's word on a connection settles what its shape only suggests."""
        said = {
            frozenset(self.survey.numbers(made.ends)): made.kind
            for made in self.survey.product.connections
            if made.evidence and made.evidence.source == "declared" and not made.rigid
        }
        for clue in clues:
            if isinstance(clue, Tie) or (kind := said.get(frozenset(clue.nodes))) is None:
                yield clue
                continue
            wanted = "prismatic" if kind == "sliding" else "revolute" if kind == "bearing" else None
            for hint in (clue, clue.otherwise):
                if hint and hint.kind == wanted:
                    yield replace(
                        hint, rank=Rank.DECLARED, evidence=weigh(declared=DECLARED), least=0.0
                    )

    def linkage(self, declared: Sequence[Hint] = ()) -> Linkage:
        """Each joint that only its shape speaks for is moved, and dropped if it will not go."""
        clues = [*declared, *self.clues]
        # A carriage may be several parts, so slides are looked for between what screws hold.
        fastened = self._heard(clues, Rank.HOLES).link
        clues += self._as_declared(slides.section_hints(self.survey, self.rotors, fastened))
        while failed := (linkage := self._heard(clues)).misread or set(self._unmoved(linkage)):
            clues = [
                own
                for c in clues
                if (own := c.otherwise if isinstance(c, Hint) and c in failed else c)
            ]
        self._attach_the_rest(linkage)
        return linkage

    def _heard(self, clues: Sequence[Hint | Tie], last: Rank = Rank.NEAR) -> Linkage:
        survey = self.survey
        linkage = Linkage(
            self.count,
            survey.scene.centre(range(len(survey.pieces))),
            survey.size,
            survey.clearance,
        )
        for rank in (own for own in Rank if own <= last):
            linkage.hear(clue for clue in clues if clue.rank == rank)
            if rank in (Rank.SCREWS, Rank.UNDRAWN_SCREWS, Rank.HOLES):
                alone = self.motor_nodes if rank != Rank.HOLES else ()
                linkage.fasten([own for own in self.screws if own.rank <= rank], alone)
            elif rank == Rank.ONE_SCREW:
                linkage.fasten(self.screws, range(self.count))
        return linkage

    def _unmoved(self, linkage: Linkage) -> Iterator[Hint]:
        survey, parts = self.survey, parts_of(self.survey, linkage)
        meshing = [set(map(linkage.link, drive.parts)) for drive in find_drives(survey, linkage)]
        meshing += [set(linkage.ends(hint)) for hint in linkage.joints if hint.kind == "screw"]
        for hints in linkage.between().values():
            hint = hints[0]
            ends = linkage.ends(hint)
            # A motor or a bearing is doubted only if screws speak against it too.
            if not (
                hint.least
                or (hint.rank != Rank.DECLARED and linkage.holds_across(ends, self.screws))
            ):
                continue
            links = [pair for pair in product(*far_side(linkage, ends)) if set(pair) not in meshing]
            # A roller is known to run on its rail, however carelessly it is drawn.
            known = {own.nodes[::-1] for own in hints if own.basis == "rollers"}
            motion = hint.motion
            pairs = [
                (mover, still)
                for one, other in links
                for mover in parts[one]
                for still in parts[other]
                if (mover, still) not in known and not survey.pass_through(motion, mover, still)
            ]
            if not hint.least:
                pairs = [
                    pair
                    for pair in pairs
                    if self.rotors.keys().isdisjoint(pair)
                    and not any(map(survey.is_fastener, pair))
                ]
            swept = leeway(survey.scene, pairs, motion, give_up=True)
            reach = np.minimum(
                [stop.distance for stop in swept.stops], np.abs(ends_of(hint.travel))
            )
            lone = hint.basis == "rollers" and len(hints) < 2
            if swept.binding or lone or reach.sum() < hint.least:
                yield from (own for own in hints if own.least or not hint.least)

    def _attach_the_rest(self, linkage: Linkage) -> None:
        """Whatever touches nothing goes with the part nearest to it, and so does a belt."""
        survey, bounds = self.survey, self.survey.scene.bounds
        everything = range(len(survey.pieces))
        active = np.array([part not in survey.passive for part in everything])
        for part in sorted(survey.passive):
            # The first that a belt or a spring touches may be a wheel, so it goes with the largest.
            hosts = [other for other in survey.close[part] if active[other]]
            if hosts and not linkage.connected(
                part, host := max(hosts, key=lambda k: (survey.extent([k]), -k))
            ):
                linkage.tie(part, host)
        while len(groups := _groups(linkage, everything)) > 1:
            own = min(groups, key=len)
            others = np.setdiff1d(everything, own)
            others = others[active[others]] if active[others].any() else others
            apart = np.maximum(
                bounds[own, None, 0] - bounds[others, 1], bounds[others, 0] - bounds[own, None, 1]
            )
            gaps = np.linalg.norm(apart.clip(0), axis=2)
            rows, columns = np.unravel_index(
                np.argsort(gaps, axis=None, kind="stable")[:_NEAREST], gaps.shape
            )
            pairs = [
                (own[row], int(others[column])) for row, column in zip(rows, columns, strict=True)
            ]
            linkage.tie(*min(pairs, key=lambda pair: survey.gap(pair[0], pair[1], survey.size)))


def _groups(linkage: Linkage, parts: range) -> list[list[int]]:
    """The parts, in sets that ties or joints lead between."""
    groups: dict[int, list[int]] = {}
    for part in parts:
        groups.setdefault(linkage.piece(part), []).append(part)
    return list(groups.values())
