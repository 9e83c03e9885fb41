"""Clues, heard strongest first, to links and the joints between them.

A tie merges two links unless that would stop a joint that is believed already. So faces that rub
at a joint, or teeth that mesh, hold nothing; all other faces that touch do.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from kumitate.kinematics.finding.clues import Fastening, Hint, Rank, Tie
from kumitate.mating.network import Clusters
from kumitate.mating.screws import split_space
from kumitate.model.arrays import Floats
from kumitate.recognition.hardware.revolved import Line

Ends = tuple[int, int]

_SLOPPY = 2e-3  # radians, or sizes of the product: axes that agree so well are meant to be one
_MOVES = 0.02  # a joint's share of a loop's motion, below which it stands still


class Linkage:
    """A link goes by the lowest of its nodes, and so does a `piece`: all that joints lead to.

    `joints` has the strongest first.
    """

    def __init__(self, count: int, centre: Floats, size: float, play: float) -> None:
        self.count, self._centre, self._size, self._play = count, centre, size, play
        self._links, self._reached = Clusters(range(count)), Clusters(range(count))
        self.joints: list[Hint] = []
        self.misread: set[Hint] = set()  # slides that others rule out, and that may be turns
        self._refused: set[Ends] = set()
        self.link, self.piece = self._links.find, self._reached.find

    def ends(self, hint: Hint) -> Ends:
        return self.link(hint.nodes[0]), self.link(hint.nodes[1])

    def connected(self, one: int, other: int) -> bool:
        return self.piece(one) == self.piece(other)

    def members(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for node in range(self.count):
            found[self.link(node)].append(node)
        return dict(found)

    def between(self) -> dict[Ends, list[Hint]]:
        """The hints that make each joint."""
        found = defaultdict(list)
        for hint in self.joints:
            low, high = sorted(self.ends(hint))
            found[low, high].append(hint)
        return dict(found)

    def beyond(self, ends: Ends) -> set[int] | None:
        """The links that the second carries if the first is held; None if a loop joins them."""
        others = Clusters(range(self.count))
        for pair in self.between():
            if set(pair) != set(ends):
                others.join(*pair)
        if others.find(ends[0]) == others.find(ends[1]):
            return None
        return {link for link in self.members() if others.find(link) == others.find(ends[1])}

    def merge(self, one: int, other: int) -> None:
        self._links.join(one, other)
        self._reached.join(one, other)
        self.joints = [hint for hint in self.joints if len(set(self.ends(hint))) == 2]

    def tie(self, one: int, other: int) -> bool:
        """Whether it merged two links."""
        low, high = sorted((self.link(one), self.link(other)))
        if low == high or (low, high) in self._refused:
            return False
        if self.connected(low, high) and self._stopped(self.joints, (low, high)):
            self._refused.add((low, high))
            return False
        self._links.join(low, high)
        self._reached.join(low, high)
        return True

    def propose(self, hint: Hint) -> None:
        one, other = self.ends(hint)
        looped = self.connected(one, other)
        if one == other or (hint.needs_loop and not looped):
            return
        if hint.weak and hint.kind == "revolute" and self._is_on_shaft(hint):
            self.tie(one, other)
            return
        if any(
            {*self.ends(own)} == {one, other}
            and own.kind != hint.kind
            and own.line.holds(hint.line, self._play)
            for own in self.joints
        ):
            return  # another reading of a joint that is known
        stopped = self._stopped([*self.joints, hint]) if looped else []
        if not stopped or hint.rank == Rank.DECLARED:
            self.joints.append(hint)
            self._reached.join(one, other)
        elif all(own.weak and own.basis != "section" for own in stopped) and not hint.needs_loop:
            self.misread |= {own for own in stopped if own.otherwise}
            for own in stopped:  # two dowels, or a triangle of pins
                self.merge(*own.nodes)

    def _is_on_shaft(self, hint: Hint) -> bool:
        """Whether it is a hub on a shaft that a motor or a bearing turns already."""
        return any(
            not own.weak
            and own.kind == "revolute"
            and own.line.holds(hint.line, self._play)
            and not set(self.ends(own)).isdisjoint(self.ends(hint))
            for own in self.joints
        )

    def fasten(self, fastenings: Sequence[Fastening], alone: Iterable[int] = ()) -> None:
        """Screws on two lines make two links one. So does one screw into a node of `alone`."""
        single, merged = set(alone), True
        while merged:
            lines: dict[Ends, list[Line]] = defaultdict(list)
            sure: set[Ends] = set()
            for screw in fastenings:
                for nodes in combinations(screw.nodes, 2):
                    low, high = sorted(map(self.link, nodes))
                    if low != high and not any(
                        screw.line.holds(own, self._play) for own in lines[low, high]
                    ):
                        lines[low, high].append(screw.line)
                        sure |= {(low, high)} if single.intersection(nodes) else set()
            held = [pair for pair in lines if len(lines[pair]) > 1 or pair in sure]
            merged = (
                sum(
                    self.tie(*pair)
                    for pair in sorted(held, key=lambda p: (p not in sure, -len(lines[p])))
                )
                > 0
            )

    def holds_across(self, ends: Ends, fastenings: Sequence[Fastening]) -> bool:
        """Whether screws on two lines join these links, in spite of their joint."""
        lines = [own.line for own in fastenings if set(ends) <= set(map(self.link, own.nodes))]
        return any(not line.holds(lines[0], self._play) for line in lines)

    def hear(self, clues: Iterable[Hint | Tie]) -> None:
        for clue in sorted(clues, key=lambda own: (own.rank, -own.weight)):
            if isinstance(clue, Hint):
                self.propose(clue)
            else:
                self.tie(*clue.nodes)

    def _stopped(self, joints: Sequence[Hint], merged: Ends | None = None) -> list[Hint]:
        """The joints that could not move, if there were these and two links were merged."""

        def link(node: int) -> int:
            return merged[0] if merged and self.link(node) == merged[1] else self.link(node)

        ends = [(link(hint.nodes[0]), link(hint.nodes[1])) for hint in joints]
        if inner := [hint for hint, (a, b) in zip(joints, ends, strict=True) if a == b]:
            return inner
        links = {
            own: n for n, own in enumerate(dict.fromkeys(end for pair in ends for end in pair))
        }
        incidence = np.zeros((len(links), len(joints)))
        for column, (a, b) in enumerate(ends):
            incidence[[links[a], links[b]], column] = -1, 1
        loops = split_space(incidence)[1]
        looped = np.flatnonzero(np.abs(loops).max(axis=0, initial=0.0) > 1e-9).tolist()
        if not looped:
            return []
        twists = [self._twists(joints[column]) for column in looped]
        owners = np.repeat(looped, [len(own) for own in twists])
        # Round each loop, the twists of its joints add up to nothing.
        rows = (loops[:, None, owners] * np.vstack(twists).T).reshape(-1, len(owners))
        rates = np.abs(split_space(rows, _SLOPPY)[1]).max(axis=0, initial=0.0)
        return [joints[n] for n in looped if rates[owners == n].max() < _MOVES]

    def _twists(self, hint: Hint) -> Floats:
        arm, axis = (hint.line.point - self._centre) / self._size, hint.line.axis
        slide = np.array([[0, 0, 0, *axis]])
        if hint.kind == "prismatic":
            return slide
        axes = np.eye(3) if hint.kind == "spherical" else axis[None]
        turns = np.hstack([axes, np.cross(arm, axes)])
        if hint.kind == "cylindrical":
            return np.vstack([turns, slide])
        # Whether a screw can move does not hang on its lead, and a coarse one keeps the sums sound.
        return np.asarray(turns + slide * np.sign(hint.lead))
