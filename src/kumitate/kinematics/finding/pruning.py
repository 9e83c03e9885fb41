"""The base of a linkage, and the joints that a person would not count."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from kumitate.kinematics.finding.clues import Hint, Rank
from kumitate.kinematics.finding.fastenings import Rotors
from kumitate.kinematics.finding.linkage import Ends, Linkage
from kumitate.kinematics.finding.motors.motor import Motor
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.mates import ends_of
from kumitate.recognition.units import words

_BASE_WORDS = frozenset(
    (
        "base",
        "frame",
        "chassis",
        "ground",
        "stand",
        "bed",
        "torso",
        "sockel",
        "台座",
        "ベース",
        "底座",
    )
)
_WHEEL_WORDS = frozenset(("wheel", "tire", "tyre", "rad", "roue", "車輪", "turntable", "rotor"))
# In sizes of the product.
_WHEEL = 0.1  # a smaller round thing that carries nothing is an idler
_TRINKET = 0.06  # and any smaller thing on a peg is stuck on
_LIMB = 0.25  # what is longer, and turns freely, is meant to
_FLOOR = 0.02
_DISC = 2.0  # a wheel's width across, over its length along its axle
_CLIP = 0.25  # of its travel
_HORN = 1.6  # radii of the output that it sits on
_SERVO_DRIVEN = 2  # motors that turn links directly


def parts_of(survey: Survey, linkage: Linkage) -> dict[int, list[int]]:
    """By link. Those that join nothing are left out."""
    count = len(survey.pieces)
    return {
        link: [n for n in nodes if n < count and n not in survey.passive]
        for link, nodes in linkage.members().items()
    }


def base_part(survey: Survey, linkage: Linkage, rotors: Rotors) -> int:
    """The main part of the link that is largest, lowest, called a base, and behind the motors."""
    parts = {link: own for link, own in parts_of(survey, linkage).items() if own}
    if not parts:
        return 0
    up = survey.product.up
    lows = {
        link: min(survey.scene.extent(part, up)[0] for part in own) for link, own in parts.items()
    }
    volumes = {link: sum(survey.pieces[part].volume for part in own) for link, own in parts.items()}
    motors = [hint for hint in linkage.joints if hint.basis == "motor"]
    driven = [linkage.beyond(linkage.ends(hint)) or set() for hint in motors]

    def score(link: int) -> float:
        named = any(
            _BASE_WORDS.intersection(words.plain(survey.pieces[p].part.name).split())
            for p in parts[link]
            if p not in rotors
        )
        low = lows[link] < min(lows.values()) + _FLOOR * survey.size
        bulk = (
            volumes[link] / max(*volumes.values(), 1e-300)
            + survey.extent(parts[link]) / survey.size
        )
        return bulk + named + low / 2 - sum(link in own for own in driven) / max(len(motors), 1)

    return main_part(survey, parts[max(parts, key=score)], rotors)


def main_part(survey: Survey, parts: Collection[int], rotors: Rotors) -> int:
    """The one that gives its name to a link."""
    return max(
        sorted(parts),
        key=lambda p: (
            p not in rotors and survey.roles[p] == "part",
            float(f"{survey.pieces[p].volume:.3g}"),
        ),
    )


class Pruning:
    """`coupled` are the parts that a gear, a belt or a screw drives."""

    def __init__(
        self, survey: Survey, linkage: Linkage, rotors: Rotors, base: int, coupled: Collection[int]
    ) -> None:
        self.survey, self.linkage, self.rotors, self.base, self.coupled = (
            survey,
            linkage,
            rotors,
            base,
            coupled,
        )

    def run(self) -> list[Hint]:
        """Returns the joints that were left out although they could move."""
        self._fold(self._idle)
        self._join_rails()
        doubted = self._fold(self._undriven)
        self._fold(self._idle)
        return doubted

    def _fold(self, choose: Callable[[], Iterator[Hint]]) -> list[Hint]:
        folded = []
        while hint := next(choose(), None):
            folded.append(hint)
            self.linkage.merge(*hint.nodes)
        return folded

    def _joints_of(self) -> dict[int, list[Hint]]:
        """For each link, the strongest hint of each of its joints."""
        found: dict[int, list[Hint]] = {}
        for ends, hints in self.linkage.between().items():
            for link in ends:
                found.setdefault(link, []).append(hints[0])
        return found

    def _idle(self) -> Iterator[Hint]:
        parts = parts_of(self.survey, self.linkage)
        for link, joints in self._joints_of().items():
            weakest = max(joints, key=lambda hint: (hint.rank, -hint.weight))
            if weakest.rank != Rank.DECLARED and self._is_no_link(link, parts[link], joints):
                yield weakest

    def _is_no_link(self, link: int, parts: list[int], joints: list[Hint]) -> bool:
        survey, hint = self.survey, joints[0]
        made = [p for p in parts if p not in self.rotors and not survey.is_fastener(p)]
        coaxial = all(
            own.kind == "revolute" and own.line.holds(hint.line, survey.clearance) for own in joints
        )
        if not parts or (not made and (coaxial or len(joints) == 1)):
            return True  # a bare motor, a ring of a bearing, or hardware
        if link == self.linkage.link(self.base) or any(part in self.coupled for part in parts):
            return False
        size = survey.extent(parts)
        if len(joints) > 1:
            return coaxial and survey.is_round(parts, hint.line)  # a pin, a bush or a spacer
        if hint.basis == "motor":
            return self._is_horn(made, hint)
        if hint.kind == "prismatic" and hint.weak:
            # A small jaw is a link, but a clip on a long rail is not.
            low, high = ends_of(hint.travel)
            return size < _TRINKET * survey.size and size < _CLIP * (high - low)
        if hint.kind != "revolute" or not survey.is_round(made, hint.line):
            return hint.weak and size < _TRINKET * survey.size
        if any(
            _WHEEL_WORDS.intersection(words.plain(survey.pieces[p].part.name).split()) for p in made
        ):
            return size < _TRINKET * survey.size
        low, high = survey.span(made, hint.line)
        across = 2 * float(hint.line.distances(survey.points(made)).max())
        # A lid or a plug has the peg itself, and is alone. A wheel has the bore, or has fellows.
        bored = self.linkage.ends(hint)[1] == link and across > _DISC * (high - low)
        shapes = list(survey.product.repeats.values())
        copies = shapes.count(
            survey.product.repeats[survey.scene.ids[main_part(survey, made, self.rotors)]]
        )
        wheel = hint.basis == "peg" and (bored or (copies > 1 and across > high - low))
        return size < _WHEEL * survey.size or (hint.weak and not wheel)

    def _is_horn(self, parts: list[int], hint: Hint) -> bool:
        survey, motor = self.survey, self.rotors[hint.nodes[0]]
        named = all("horn" in words.plain(survey.pieces[part].part.name) for part in parts)
        reach = float(hint.line.distances(survey.points(parts)).max())
        return named or (
            isinstance(motor, Motor)
            and reach < _HORN * motor.radius
            and survey.is_round(parts, hint.line)
        )

    def _join_rails(self) -> None:
        """Like rails side by side under one carriage are one frame, though none is drawn."""
        survey, linkage = self.survey, self.linkage
        slides = [hints[0] for hints in linkage.between().values() if hints[0].kind == "prismatic"]
        for number, one in enumerate(slides):
            for other in slides[:number]:
                rails = one.nodes[0], other.nodes[0]
                if (
                    max(rails) >= len(survey.pieces)
                    or linkage.ends(one)[1] != linkage.ends(other)[1]
                ):
                    continue
                alike = len({survey.product.repeats[survey.scene.ids[rail]] for rail in rails}) == 1
                spans = np.array([survey.span([rail], one.line) for rail in rails])
                if alike and np.ptp(spans, axis=0).max() < _WHEEL * np.ptp(spans[0]):
                    linkage.tie(*rails)

    def _undriven(self) -> Iterator[Hint]:
        """Where servos turn the links, a plain fit that nothing drives is more likely stuck."""
        survey, linkage, between = self.survey, self.linkage, self.linkage.between()
        parts, base = parts_of(survey, linkage), linkage.link(self.base)
        motors = (hints[0] for hints in between.values() if hints[0].basis == "motor")
        direct = sum(
            not survey.is_round(parts[linkage.ends(h)[1]], h.line)
            for h in motors
            if parts[linkage.ends(h)[1]]
        )
        coupled = {linkage.link(part) for part in self.coupled}
        for ends, hints in between.items() if direct >= _SERVO_DRIVEN else ():
            if hints[0].weak and (side := linkage.beyond(ends)) is not None:
                outer = ends[0] if base in side else ends[1]
                carried = [
                    part
                    for link in linkage.beyond((sum(ends) - outer, outer)) or ()
                    for part in parts[link]
                ]
                limb = hints[0].kind != "prismatic" and survey.extent(carried) > _LIMB * survey.size
                if not (
                    limb or outer in coupled or hints[0].evidence.source == "name-and-geometry"
                ):
                    yield hints[0]


def far_side(linkage: Linkage, ends: Ends) -> tuple[set[int], set[int]]:
    """The links that move with the second, and those that they might meet."""
    moving = linkage.beyond(ends)
    if moving is None:
        return {ends[1]}, {ends[0]}
    return moving, linkage.beyond(ends[::-1]) or set()
