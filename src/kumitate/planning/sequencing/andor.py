"""The AND/OR graph of all plans, after Homem de Mello and Sanderson."""

from collections import Counter
from collections.abc import Iterator
from math import comb

from kumitate.model.errors import InputError
from kumitate.model.reports import PlanGraph, Split
from kumitate.planning.blocking.splits import MOST_PARTS, Splits
from kumitate.planning.limits import Limits
from kumitate.planning.removal import Removal
from kumitate.planning.search import Search
from kumitate.planning.subassembly import Subassembly

Kinds = Counter[tuple[bool, bool, bool]]


def all_plans(whole: Subassembly, limits: Limits) -> PlanGraph:
    """A subassembly splits in every way that one motion allows, coherently if it can.

    Only where none does, it takes the one way that the searches find.
    """
    if len(whole.parts) > MOST_PARTS:
        raise InputError.at(
            whole.problem.scene.assembly.source,
            f"the graph of all plans takes at most {MOST_PARTS} parts, and there are "
            f"{len(whole.parts)}; leave some out with --removed",
        )
    graph = _Graph(limits)
    root = graph.add(whole, Splits(whole, limits))
    kinds = tuple(sorted(graph.kinds[root].items(), reverse=True))
    splits = tuple(sorted(graph.splits, key=lambda split: (split.whole, split.halves)))
    total = sum(graph.kinds[root].values())
    return PlanGraph(tuple(graph.names), splits, total, graph.sequences[root], kinds)


class _Graph:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.numbers: dict[Subassembly | tuple[str, ...], int] = {}
        self.names: list[tuple[str, ...]] = []
        self.splits: list[Split] = []
        self.kinds: list[Kinds] = []
        self.sequences: list[int] = []

    def add(self, piece: Subassembly, table: Splits) -> int:
        key = piece if len(piece.parts) > 1 else piece.names
        if key in self.numbers:
            return self.numbers[key]
        number = self.numbers[key] = len(self.names)
        self.names.append(piece.names)
        done = len(piece.parts) == 1 or piece.is_unit
        self.kinds.append(Counter({(True, True, True): 1} if done else {}))
        self.sequences.append(int(done))
        if piece.problem is not table.problem and not done:
            table = Splits(piece, self.limits)
        for removal in () if done else self._removals(piece, table):
            rest, gone = piece.halves(removal)
            halves = self.add(rest, table), self.add(gone, table)
            self._count(
                Split(number, halves, len(removal.prelude) + 1, *_labels(removal, rest, gone)),
                rest,
                gone,
            )
        return number

    def _removals(self, piece: Subassembly, table: Splits) -> Iterator[Removal]:
        state = table.mask(piece.parts)
        found = table.of(state)
        if found and table.coherent(state, found[0][0]):
            yield from (removal for _, removal in found)
            return
        searched = Search(piece, piece.problem.base_of(piece.parts), self.limits).removal()
        if searched and (not found or searched.prelude):
            yield searched
        else:
            yield from (removal for _, removal in found)

    def _count(self, split: Split, rest: Subassembly, gone: Subassembly) -> None:
        self.splits.append(split)
        one, other = split.halves
        # The steps of the two halves can be shuffled together in any way.
        steps = [0 if half.is_unit else len(half.parts) - 1 for half in (rest, gone)]
        shuffles = comb(sum(steps), steps[0])
        self.sequences[split.whole] += shuffles * self.sequences[one] * self.sequences[other]
        for a, many in self.kinds[one].items():
            for b, more in self.kinds[other].items():
                kind = (
                    split.linear and a[0] and b[0],
                    split.monotone and a[1] and b[1],
                    split.coherent and a[2] and b[2],
                )
                self.kinds[split.whole][kind] += many * more


def _labels(removal: Removal, rest: Subassembly, gone: Subassembly) -> tuple[bool, bool, bool]:
    """Whether the split is linear, monotone and coherent."""
    linear = min(len(rest.parts), len(gone.parts)) == 1
    monotone = all(move.rotate for move in removal.prelude)
    coherent = all(len(half.problem.scene.clumps(half.parts)) == 1 for half in (rest, gone))
    return linear, monotone, coherent
