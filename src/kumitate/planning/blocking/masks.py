"""The procedural net of a few parts as tables of bits, for searches over many of their states."""

from collections.abc import Iterable, Iterator
from functools import cache

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.closure import mask_closure, rows
from kumitate.planning.blocking.net import Net
from kumitate.planning.removal import Group, Removal
from kumitate.planning.subassembly import Subassembly


class Masks:
    """A `state` is the parts that are still together."""

    def __init__(self, piece: Subassembly) -> None:
        self.piece, self.problem = piece, piece.problem
        self.net, self.parts = Net(piece.blocking), sorted(piece.parts)
        self.bit = {part: 1 << row for row, part in enumerate(self.parts)}
        self.everything = (1 << len(self.parts)) - 1
        self._touching = [self.mask(self.problem.scene.neighbours[part]) for part in self.parts]
        self._special = [
            part
            for part in self.parts
            if any(motion.concerns(part, piece.parts) for motion in self.problem.motions)
        ]
        self._verdicts: dict[int, list[tuple[int, int, Removal | None]]] = {}
        self.blockers, self.members = cache(self._blockers), cache(self._members)
        self.clumps = cache(self._clumps)
        self.trials = 0  # of special motions, which cost far more than reading a table

    def mask(self, parts: Iterable[int]) -> int:
        return sum({self.bit.get(part, 0) for part in parts})

    def bonds(self, state: int) -> list[int]:
        """For each part, those that it takes along in any direction."""
        present, bonds = self.members(state), self.piece.blocking.bonds
        found = (part in present and bonds(part, present) for part in self.parts)
        return [self.mask(own) if own else 0 for own in found]

    def _clumps(self, mask: int) -> list[int]:
        found = []
        while mask:
            found.append(mask_closure(mask & -mask, self._touching, mask))
            mask ^= found[-1]
        return found

    def coherent(self, state: int, half: int) -> bool:
        return (
            len(self.clumps(half)) + len(self.clumps(state ^ half)) <= len(self.clumps(state)) + 1
        )

    def special(self, state: int) -> Iterator[Removal]:
        """Single parts that come off by another motion than sliding. A nut goes before its bolt."""
        present = self.members(state)
        for part in filter(present.__contains__, self._special):
            first = self.problem.turned_before(part, present)
            # A housing is costly to try, so its screws are asked first.
            if not any(self._removal(o, state) for o in first) and (
                found := self._removal(part, state)
            ):
                yield found

    def _removal(self, part: int, state: int) -> Removal | None:
        """An answer stands while what it hung on is present and no part has come back."""
        verdicts, present = self._verdicts.setdefault(part, []), self.members(state)
        if not any(motion.concerns(part, present) for motion in self.problem.motions):
            return None
        for watched, among, removal in verdicts:
            if state & watched == watched and (removal is None or not state & ~among):
                return removal
        watch: list[int] = []
        self.trials += 1
        removal = self.problem.removal(frozenset([part]), present, self.piece.blocking, watch)
        removal = removal if removal and (removal.prelude or removal.waivers) else None
        watched = self.mask(self.problem.threads[part] if removal and removal.prelude else watch)
        verdicts.append((state & watched, state, removal))
        return removal

    def _members(self, mask: int) -> Group:
        return frozenset(self.parts[row] for row in rows(mask))

    def _blockers(self, way: Vector) -> list[int]:
        """For each part, what its node in this direction needs gone, besides its bonds."""
        path, bonds = self.net.in_the_path, self.piece.blocking.lasting_bonds
        return [self.mask(path(frozenset([p]), way, self.bit, known=bonds(p))) for p in self.parts]
