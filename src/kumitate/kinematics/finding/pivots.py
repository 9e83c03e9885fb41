"""Joints that round shapes make: a peg in a bore, a bolt through a knuckle, a ball in a cup."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kumitate.kinematics.finding.bearings import is_linear
from kumitate.kinematics.finding.clues import Fastening, Hint, Rank, Tie
from kumitate.kinematics.finding.fastenings import Rotors, lined_up
from kumitate.kinematics.finding.slides import staying_on
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.arrays import Floats
from kumitate.recognition.evidence import doubt, weigh
from kumitate.recognition.fits import Barrel, common, shared
from kumitate.recognition.hardware.revolved import PARALLEL, Line
from kumitate.recognition.hardware.standards import bearing_name
from kumitate.recognition.probing import spokes

LEAST_TURN = 25.0  # degrees: less is play
_TIGHTEST, _SLACKEST = 0.85, 1.3  # a bore over its shaft
_WRAPPED = 170, 200  # degrees that each takes up, and that one does: two halves are a slot's end
_SPLIT = 355  # a bore that takes up less can be pinched
_PINCH = 3  # radii of the shaft, within which a screw across it does so
# In diameters of the shaft.
_SHALLOWEST = 0.08
_STROKE = 3  # of bare shaft, which a slide needs
_RAM = 4  # deep in a blind bore
_SLENDER = 5  # long: a shorter rod is a pin
_END = 1.0  # from the end of a rod, within which a bore holds it
_BARE = 0.5  # of a rod: with less of it in bores, it is a guide or a strut, and no pin
_HEAD = 2.2  # a pin's widest radius over that of its shank
_KNUCKLE = 6  # a lever's rounded end over its hole, at most
_LEVER = 3  # its length over its reach on the other sides
_WASHERS = 4  # clearances between two levers on one bolt


@dataclass(frozen=True, eq=False)
class Journal:
    """A shaft in a bore that fits it. If `bushed`, a bearing would fill the gap between them."""

    line: Line
    shaft: Barrel
    hole: Barrel
    bushed: bool = False

    @property
    def nodes(self) -> tuple[int, int]:
        return self.shaft.part, self.hole.part

    @property
    def centred(self) -> Line:
        return Line(self.line.at(sum(common(self.shaft.span, self.hole.span)) / 2), self.line.axis)


def find_journals(survey: Survey) -> list[Journal]:
    """The closest fit of each two parts on each line."""
    found: list[Journal] = []
    for male in survey.pieces:
        if (
            male.number in survey.passive
            or survey.is_fastener(male.number)
            or not male.cylinders.radii[False]
        ):
            continue
        for other in survey.around([male.number], 0.0):
            if other in survey.things[male.number] or survey.roles[other] == "washer":
                continue
            fits = male.cylinders.fits(
                survey.pieces[other].cylinders, hollow=False, reach=survey.clearance
            )
            own: list[Journal] = []
            for line, shaft, hole in sorted(
                fits, key=lambda f: (round(abs(f[2].radius - f[1].radius), 1), -shared(*f[1:]))
            ):
                arcs = sorted(b.surface.coverage for b in (shaft, hole) if b.surface)
                wrapped = arcs[0] > _WRAPPED[0] and arcs[-1] > _WRAPPED[1]
                if (
                    not wrapped
                    or shared(shaft, hole) < _SHALLOWEST * 2 * shaft.radius
                    or any(j.line.holds(line, survey.clearance) for j in own)
                ):
                    continue
                snug = (
                    _TIGHTEST < hole.radius / shaft.radius < _SLACKEST
                    and hole.radius - shaft.radius < survey.clearance
                )
                if snug and other in survey.close[male.number]:
                    own.append(Journal(line, shaft, hole))
                elif bearing_name(2 * shaft.radius, 2 * hole.radius, hole.length):
                    own.append(Journal(line, shaft, hole, bushed=True))
            found += own
    return found


def journal_clues(
    survey: Survey, journals: Sequence[Journal], screws: Sequence[Fastening]
) -> Iterator[Hint | Tie]:
    """A plain pin or bush is no link, so it stays with one of the parts that it fits."""
    on_part: dict[int, list[Journal]] = defaultdict(list)
    across: dict[int, list[Line]] = defaultdict(list)
    journals_on: dict[int, list[Journal]] = defaultdict(list)
    for journal in journals:
        journals_on[journal.shaft.part].append(journal)
    for screw in screws:
        for node in screw.nodes:
            across[node].append(screw.line)
    for journal in journals:
        for part in journal.nodes:
            on_part[part].append(journal)
        if _is_pinched(journal, across[journal.hole.part]):
            yield Tie(Rank.SEAT, journal.nodes)
        else:
            others = (
                own
                for own in journals_on[journal.shaft.part]
                if own.line.holds(journal.line, survey.clearance)
            )
            yield _hint(survey, journal, sum(shared(own.shaft, own.hole) for own in others))
    for part, own in on_part.items():
        piece = survey.pieces[part]
        coaxial = all(journal.line.holds(own[0].line, survey.clearance) for journal in own)
        if not (coaxial and survey.is_round([part], own[0].line)) or is_linear(survey, part):
            continue
        borne = [journal for journal in own if journal.shaft.part == part and not journal.bushed]
        if not borne or piece.form.outer > _HEAD * max(j.shaft.radius for j in borne):
            continue
        bare = sum(shared(j.shaft, j.hole) for j in borne) < _BARE * piece.form.length
        if bare and piece.form.length > 2 * _SLENDER * piece.form.outer:
            yield from (Tie(Rank.PIN, j.nodes) for j in borne if _is_at_end(survey, j))
        elif all(piece.volume < survey.pieces[j.hole.part].volume for j in borne) or len(borne) > 1:
            host = max(
                borne,
                key=lambda j: (
                    round(j.shaft.radius - j.hole.radius, 2),
                    _is_at_end(survey, j),
                    j.hole.length,
                ),
            )
            yield Tie(Rank.PIN, host.nodes)


def _is_at_end(survey: Survey, journal: Journal) -> bool:
    low, high = survey.span([journal.shaft.part], journal.line)
    nearest = min(journal.hole.span[0] - low, high - journal.hole.span[1])
    return nearest < _END * 2 * journal.shaft.radius


def _is_pinched(journal: Journal, screws: Collection[Line]) -> bool:
    line, hole = journal.line, journal.hole
    if (
        hole.surface is None
        or hole.surface.coverage > _SPLIT
        or (journal.shaft.surface and journal.shaft.surface.coverage < _SPLIT)
    ):
        return False
    return any(
        abs(screw.axis @ line.axis) < 1 - PARALLEL
        and abs(np.cross(screw.axis, line.axis) @ (screw.point - line.point)) < _PINCH * hole.radius
        and hole.span[0] < line.heights(screw.point) < hole.span[1]
        for screw in screws
    )


def _hint(survey: Survey, journal: Journal, covered: float) -> Hint:
    """A short bore on a long shaft slides if it can, and any other turns.

    `covered` is how much of the shaft lies in bores.
    """
    shaft, hole, line, nodes = journal.shaft, journal.hole, journal.centred, journal.nodes
    male, female = map(survey.label, nodes)
    engaged, across = shared(shaft, hole), 2 * shaft.radius
    why = f"a shaft of {male} lies in a bore of {female}"
    if journal.bushed:
        why += ", with room for a standard bearing between"
    turn = Hint(
        Rank.FIT, nodes, "revolute", line, "peg", weigh(geometry=why), engaged, least=LEAST_TURN
    )
    travel = staying_on(shaft.span, hole.span)
    if is_linear(survey, hole.part):
        evidence = weigh(geometry=f"the linear bearing {female} runs on {male}")
        return Hint(Rank.BEARING, nodes, "prismatic", line, "guide", evidence, travel=travel)
    if journal.bushed:
        return turn
    if shaft.length - covered > max(_STROKE * across, engaged):
        evidence, least = (
            weigh(geometry=f"a short bore of {female} lies on a long shaft of {male}"),
            max(engaged, _STROKE * across),
        )
    elif (
        engaged > _RAM * across
        and _is_blind(survey, journal)
        and not survey.is_round([shaft.part], line)
    ):
        evidence, least = (
            doubt(f"{male} lies deep in a blind bore of {female}, as a ram does"),
            engaged / 2,
        )
    else:
        return turn
    return Hint(
        Rank.FIT,
        nodes,
        "prismatic",
        line,
        "peg",
        evidence,
        engaged,
        travel,
        least=least,
        otherwise=turn,
    )


def _is_blind(survey: Survey, journal: Journal) -> bool:
    """The shaft stands out of one end, with no shoulder, and the part goes on past the other."""
    (low, high), hole, shaft = (
        survey.span([journal.hole.part], journal.line),
        journal.hole,
        journal.shaft,
    )
    room = 2 * shaft.radius
    below = hole.span[0] - low > room and shaft.span[1] - hole.span[1] > room
    return below or (high - hole.span[1] > room and hole.span[0] - shaft.span[0] > room)


def knuckle_hints(survey: Survey, rotors: Rotors) -> Iterator[Hint]:
    """One hole through two parts is a pivot if a lever ends round it, or a fork straddles it."""
    gap = _WASHERS * survey.clearance
    plain = [
        n
        for n, role in enumerate(survey.roles)
        if role == "part" and n not in rotors and n not in survey.passive
    ]
    chosen = set(plain)
    for one in plain:
        for other in survey.around([one], gap):
            if other < one or other not in chosen or other in survey.things[one]:
                continue
            for line, first, second in lined_up(survey, one, other, gap):
                rounded = sum(_is_knuckle(survey, line, hole) for hole in (first, second))
                forked = _straddles(first, second) or _straddles(second, first)
                ended = not (rounded or forked) and any(
                    _is_lever(survey, line, h) for h in (first, second)
                )
                if rounded or forked or ended:
                    names = f"{survey.label(one)} and {survey.label(other)}"
                    sign = (
                        "whose end is rounded about it"
                        if rounded
                        else "one in a fork of the other"
                        if forked
                        else "at the end of a lever"
                    )
                    why = f"a single hole passes through {names}, {sign}"
                    evidence = weigh(geometry=why) if rounded + forked > 1 else doubt(why)
                    middle = Line(line.at(sum(common(first.span, second.span)) / 2), line.axis)
                    yield Hint(
                        Rank.FIT,
                        (one, other),
                        "revolute",
                        middle,
                        "bolt",
                        evidence,
                        rounded + forked - 3,
                        least=LEAST_TURN,
                    )


def _is_knuckle(survey: Survey, line: Line, hole: Barrel) -> bool:
    rims = survey.pieces[hole.part].cylinders.on(line, 2 * survey.scene.tolerance, hollow=False)
    near = any(
        hole.radius < rim.radius < _KNUCKLE * hole.radius and shared(rim, hole) > 0 for rim in rims
    )
    return near and not survey.is_round([hole.part], line)


def _is_lever(survey: Survey, line: Line, hole: Barrel) -> bool:
    """Whether a flat bar runs off far to one side of the hole, and ends close by on the others."""
    reaches = ((survey.points([hole.part]) - line.point) @ spokes(line).T).max(axis=0)
    turned = np.roll(reaches, -int(reaches.argmax()))
    quarter = len(turned) // 4
    near = turned[quarter + 1 : 3 * quarter].max()
    return bool(
        near < _KNUCKLE * hole.radius and turned[0] > _LEVER * near and hole.length < 2 * near
    )


def _straddles(outer: Barrel, inner: Barrel) -> bool:
    return (
        outer.span[0] < inner.span[0] - outer.radius / 4
        and inner.span[1] + outer.radius / 4 < outer.span[1]
    )


def ball_hints(survey: Survey, rotors: Rotors) -> Iterator[Hint]:
    for one, other in survey.pairs:
        if one in rotors or other in rotors:
            continue
        shared_centres = [
            centre
            for centre, radius in _spheres(survey, one)
            for there, theirs in _spheres(survey, other)
            if np.linalg.norm(centre - there) < 2 * survey.scene.tolerance
            and abs(radius - theirs) < survey.clearance
        ]
        if shared_centres:
            why = weigh(
                geometry=f"{survey.label(one)} and {survey.label(other)} meet as a ball and its cup"
            )
            yield Hint(
                Rank.FIT,
                (one, other),
                "spherical",
                Line(shared_centres[0], np.eye(3)[2]),
                "peg",
                why,
                np.inf,
            )


def _spheres(survey: Survey, part: int) -> list[tuple[Floats, float]]:
    piece = survey.pieces[part]
    faces = {(f.point, f.radius) for f in piece.shape.faces.values() if f.kind == "sphere"}
    return [(piece.part.pose.place(point), radius) for point, radius in sorted(faces)]
