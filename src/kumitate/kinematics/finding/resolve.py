"""From a product to mates: a lock for each part of a link, and a mate for each joint."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.geometry.surfaces.groups import one_sense
from kumitate.kinematics.finding.clues import Hint, Rank
from kumitate.kinematics.finding.drives import Drive, find_drives
from kumitate.kinematics.finding.linkage import Linkage
from kumitate.kinematics.finding.pruning import Pruning, base_part, main_part
from kumitate.kinematics.finding.search import Search
from kumitate.kinematics.finding.survey import Survey
from kumitate.kinematics.limits import with_limits
from kumitate.kinematics.structure import mechanism_of
from kumitate.mating.network import Clusters
from kumitate.mating.wording import counted, listed
from kumitate.model.arrays import Floats, frame_about, vector
from kumitate.model.errors import InputError
from kumitate.model.mates import UNLIMITED, Feature, JointEdit, Limits, Mate, MateKind, ends_of
from kumitate.model.mechanism import Mechanism
from kumitate.model.notice import Notice
from kumitate.model.product import Product
from kumitate.recognition.evidence import DECLARED, weigh
from kumitate.recognition.hardware.revolved import Line

_SAME_WAY = float(np.cos(np.radians(0.5)))
_INFERRED = (
    "The input has no mates, so its joints are inferred from its shapes. "
    "`joints` and `base` in an assembly file correct them."
)


def find_mechanism(scene: Scene, product: Product, sweep: bool = True) -> Mechanism:
    """With `sweep`, each joint gets the limits that its collisions set."""
    survey, assembly = Survey(scene, product), scene.assembly
    search = Search(survey)
    linkage = search.linkage()
    wanted = [
        edit
        for edit in assembly.joints
        if edit.kind not in (None, "fixed") or edit.axis or edit.point
    ]
    if added := [
        _declared(survey, edit, None) for edit in wanted if not _between(survey, linkage, edit)
    ]:
        linkage = search.linkage(added)
    for edit in wanted:
        if (hints := _between(survey, linkage, edit)) and hints[0] not in added:
            linkage.joints = [
                _declared(survey, edit, hints[0]),
                *(h for h in linkage.joints if h not in hints),
            ]
    fixed = [number for number, part in enumerate(assembly.parts) if part.fixed]
    for other in fixed[1:]:
        linkage.merge(fixed[0], other)
    base = fixed[0] if fixed else base_part(survey, linkage, search.rotors)
    coupled = {part for drive in find_drives(survey, linkage) for part in drive.parts}
    coupled |= {node for hint in linkage.joints if hint.kind == "screw" for node in hint.nodes}
    doubted = Pruning(survey, linkage, search.rotors, base, coupled).run()
    # A joint that was dropped may be added again, by other parts of the same two links.
    latest = {_links(survey, linkage, edit): edit for edit in assembly.joints if edit.kind}
    for edit in latest.values():
        if edit.kind == "fixed":
            linkage.merge(*(scene.index[part] for part in edit.parts))
    base = scene.index[assembly.base] if assembly.base else base
    notices = [Notice("inferred", _INFERRED), *_doubts(search, linkage, doubted)]
    found = _Mates(search, linkage, base, notices).mechanism()
    return with_limits(found, scene, survey.pass_through) if sweep else found


def _between(survey: Survey, linkage: Linkage, edit: JointEdit) -> list[Hint]:
    return linkage.between().get(_links(survey, linkage, edit), [])


def _links(survey: Survey, linkage: Linkage, edit: JointEdit) -> tuple[int, int]:
    low, high = sorted(linkage.link(survey.scene.index[part]) for part in edit.parts)
    return low, high


def _declared(survey: Survey, edit: JointEdit, found: Hint | None) -> Hint:
    """What the user leaves out is as it was found."""
    one, other = (survey.scene.index[part] for part in edit.parts)
    kind = edit.kind or (found and found.kind)
    axis = edit.axis or (
        found.line.axis if found else (0.0, 0.0, 1.0) if kind == "spherical" else None
    )
    point = edit.point or (
        found.line.point if found else survey.scene.centre([other]) if kind == "prismatic" else None
    )
    if not kind or kind == "fixed" or axis is None or point is None:
        names = " and ".join(map(survey.label, (one, other)))
        cause = f"no joint was found between {names}, so it needs `kind`, `axis` and `point`"
        raise InputError.at(survey.scene.assembly.source, cause, edit.line)
    line = Line(np.array(point), np.array(axis))
    if found and kind == found.kind and not (edit.axis or edit.point):
        return replace(found, rank=Rank.DECLARED, evidence=weigh(declared=DECLARED))
    return Hint(
        Rank.DECLARED,
        (one, other),
        kind,
        line,
        "user",
        weigh(declared=DECLARED),
        lead=found.lead if found and kind == "screw" else 0.0,
    )


def _doubts(search: Search, linkage: Linkage, doubted: list[Hint]) -> Iterator[Notice]:
    survey, ids = search.survey, search.survey.scene.ids
    for hint in doubted:
        why = hint.evidence.reason
        message = f"This could move, but is taken as fixed since nothing drives it: {why}."
        yield Notice(
            "joint-doubt", message, tuple(ids[node] for node in hint.nodes if node < len(ids))
        )
    motors = {
        rotor.lead: rotor for rotor in search.rotors.values() if rotor.lead in search.motor_nodes
    }
    if idle := [
        lead for lead, motor in motors.items() if linkage.link(lead) == linkage.link(motor.node)
    ]:
        names = listed([survey.label(lead) for lead in idle])
        message = f"These motors move nothing that is drawn, and so make no joint: {names}."
        yield Notice("idle-motor", message, tuple(ids[lead] for lead in idle))


class _Mates:
    def __init__(self, search: Search, linkage: Linkage, base: int, notices: list[Notice]) -> None:
        self.survey, self.linkage, self.base, self.notices = search.survey, linkage, base, notices
        self.parts = self.survey.scene.assembly.parts
        nodes = linkage.members()
        self.members = {
            link: own for link in nodes if (own := [n for n in nodes[link] if n < len(self.parts)])
        }
        self.heads = {
            link: main_part(self.survey, own, search.rotors) for link, own in self.members.items()
        }
        self.heads[linkage.link(base)] = base
        self.lines: list[Line] = []

    def mechanism(self) -> Mechanism:
        """A loop whose axes are drawn too carelessly to move is opened at its weakest joint."""
        joints = sorted(self.linkage.between().values(), key=lambda hints: hints[0].rank)
        order = self._outward()
        mates = {self._joint(hints, order): hints[0] for hints in joints}
        drives = [self._drive(drive) for drive in find_drives(self.survey, self.linkage)]
        locks = [
            self._mate("lock", (self.heads[link], part), Feature.at(self.parts[part].pose))
            for link, own in self.members.items()
            for part in own
            if part != self.heads[link]
        ]
        tree = Clusters(range(self.linkage.count))
        closing = [mate for mate, hint in mates.items() if not tree.join(*self.linkage.ends(hint))]
        assembly = self.survey.scene.assembly
        parts = tuple(
            replace(part, fixed=number == self.base) for number, part in enumerate(self.parts)
        )

        def without(cut: Mate | None) -> Mechanism:
            kept = (mate for mate in mates if mate is not cut)
            return mechanism_of(replace(assembly, parts=parts, mates=(*kept, *drives, *locks)))

        def locked(own: Mechanism) -> int:
            return sum(own.link_of[m.parts[0]] == own.link_of[m.parts[1]] for m in mates)

        found = without(None)
        for cut in closing[::-1]:
            if locked(found) and locked(opened := without(cut)) < locked(found):
                found, reason = opened, mates.pop(cut).evidence.reason
                message = f"A loop is left open, since its axes as drawn would lock it: {reason}."
                self.notices.append(Notice("joint-doubt", message, cut.parts))
        driven = {mate.name for mate, hint in mates.items() if hint.basis == "motor"}
        return replace(
            found,
            assembly=replace(found.assembly, notices=(*assembly.notices, *self.notices)),
            joints=tuple(replace(own, driven=own.mates[0] in driven) for own in found.joints),
        )

    def _outward(self) -> list[int]:
        """The links, nearest to the base first."""
        order, between = [self.linkage.link(self.base)], self.linkage.between()
        for link in order:
            order += [
                sum(ends) - link
                for ends in between
                if link in ends and sum(ends) - link not in order
            ]
        return order

    def _joint(self, hints: list[Hint], order: list[int]) -> Mate:
        """The farther link counts about a motor's outward axis, or else about the world's."""
        hint, ends = hints[0], self.linkage.ends(hints[0])
        axis = (
            hint.line.axis
            if hint.basis in ("user", "motor")
            else one_sense(hint.line.axis[None])[0]
        )
        pair = (
            ends
            if hint.basis == "user" or order.index(ends[0]) < order.index(ends[1])
            else ends[::-1]
        )
        line = self._snapped(Line(hint.line.point, axis), hint.kind != "prismatic")
        alike = sum(own.basis == hint.basis for own in hints) - 1
        reason = hint.evidence.reason + f", with {counted(alike, 'other')} like it" * (
            alike > 0 and hint.basis != "rollers"
        )
        parts = hint.nodes if hint.kind == "screw" and max(hint.nodes) < len(self.parts) else None
        parts = parts and (parts if pair == ends else parts[::-1])
        mate = self._mate(
            hint.kind, parts or (self.heads[pair[0]], self.heads[pair[1]]), _frame(line)
        )
        travel = (
            self._travel(hints, pair, axis) if hint.kind in ("prismatic", "screw") else UNLIMITED
        )
        return replace(
            mate,
            value=hint.lead or None,
            travel=travel,
            evidence=replace(hint.evidence, reason=reason),
        )

    def _travel(self, hints: list[Hint], pair: tuple[int, int], axis: Floats) -> Limits:
        """As far as it stays on all of its guides."""
        ranges = [
            np.sort(
                np.array(ends_of(hint.travel))
                * np.sign(hint.line.axis @ axis)
                * (1 if self.linkage.ends(hint) == pair else -1)
            )
            for hint in hints
        ]
        low, high = max(own[0] for own in ranges), min(own[1] for own in ranges)
        return (
            (round(float(low), 3) + 0.0, round(float(high), 3) + 0.0)
            if -np.inf < low < high
            else UNLIMITED
        )

    def _snapped(self, line: Line, placed: bool) -> Line:
        """Axes that are nearly parallel, square or one become exactly so, lest loops lock."""
        axis = line.axis
        known = [own.axis for own in self.lines]
        if parallel := [own for own in known if abs(own @ axis) > _SAME_WAY]:
            axis = parallel[0] * np.sign(parallel[0] @ axis)
        elif square := [own for own in known if (own @ axis) ** 2 < 1 - _SAME_WAY**2]:
            axis = axis - square[0] * (square[0] @ axis)
            axis = axis / np.linalg.norm(axis)
        same = [
            own
            for own in self.lines
            if placed and parallel and own.holds(line, self.survey.clearance)
        ]
        point = same[0].at(float(same[0].heights(line.point))) if same else line.point
        self.lines.append(Line(point, axis))
        return self.lines[-1]

    def _drive(self, drive: Drive) -> Mate:
        one, other = (_frame(self._snapped(line, placed=True)) for line in drive.lines)
        mate = self._mate(drive.kind, drive.parts, one, other)
        return replace(mate, value=drive.value, sense=None, evidence=drive.evidence)

    def _mate(
        self, kind: MateKind, parts: tuple[int, int], frame: Feature, other: Feature | None = None
    ) -> Mate:
        first, second = (self.parts[number] for number in parts)
        features = (
            replace(frame.moved(first.pose.inverse()), name=f"to-{second.id}"),
            replace((other or frame).moved(second.pose.inverse()), name=f"to-{first.id}"),
        )
        name = f"{first.id}+{second.id}" + f" {kind}" * (other is not None)
        return Mate(name, kind, (first.id, second.id), features, sense="aligned", inferred=True)


def _frame(line: Line) -> Feature:
    return Feature(
        "frame", vector(line.point), vector(line.axis), across=vector(frame_about(line.axis)[0])
    )
