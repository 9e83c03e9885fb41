"""A few mates that cannot hold together, looked for where least squares leaves the strain."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kumitate.mating.equations import Equations, Reading
from kumitate.mating.network import Clusters
from kumitate.mating.poses.placement import Placement, place
from kumitate.model.arrays import Bools
from kumitate.model.mates import Conflict, Mate

# The search stops shrinking its set after placing about this many parts in all.
WORK = 4000
SMALL = 40


def find_conflict(mates: Sequence[Mate], best: Placement, fixed: Bools) -> Conflict | None:
    """None if no set was found that fails from every start, so that it may only be hard."""
    search = _Search(best, fixed)
    suspects = next((found for found in search.candidates() if search.fails(found)), None)
    if suspects is None:
        return None
    suspects = search.shrunk(suspects, [mate.kind for mate in mates])
    last = max(suspects, key=lambda mate: (not mates[mate].implied, mate))
    minimal = search.work <= WORK
    gap, degrees = search.missed(suspects, last).miss() if minimal else (best.reading.misfit, 0.0)
    names = tuple(mates[mate].name for mate in sorted(suspects))
    return Conflict(names, mates[last].name, gap, degrees, minimal)


class _Search:
    def __init__(self, best: Placement, fixed: Bools) -> None:
        self.equations: Equations = best.reading.equations
        self.poses, self.fixed, self.work = best.poses, fixed, 0.0
        self.strain = np.sqrt(np.bincount(self.equations.mate, best.reading.residuals**2))
        bodies = Clusters.grounded(fixed).labels
        self.pairs = {
            ends: set(self.equations.mate[rows].tolist())
            for ends, rows in self.equations.rows_by_pair(bodies).items()
        }
        self.ends = {mate: ends for ends, mates in self.pairs.items() for mate in mates}

    def candidates(self) -> Iterator[set[int]]:
        """The mates of one pair of parts, then of ever wider circles round the worst pair."""
        strained = sorted(self.pairs, key=lambda ends: -self.strain[list(self.pairs[ends])].max())
        for ends in strained:
            if self.strain[list(self.pairs[ends])].max() > 1e-3 * self.equations.tolerance:
                yield self.pairs[ends]
        near, tried, reach = set(strained[0]), set[int](), 1
        while reach < 2 * len(self.pairs):
            for _ in range(reach - reach // 2):
                near |= {end for ends in self.pairs if not near.isdisjoint(ends) for end in ends}
            found = self._on_loops({m for m, ends in self.ends.items() if near.issuperset(ends)})
            if found != tried:
                yield (tried := found)
            reach *= 2

    def _placed(self, mates: set[int]) -> Placement:
        equations, parts = self.equations.of_mates(mates).compact()
        restarts = 12 if len(parts) <= SMALL else 1
        found = place(equations, self.poses[parts], self.fixed[parts], "auto", restarts)
        poses = self.poses.copy()
        poses[parts] = found.poses
        return replace(found, poses=poses)

    def fails(self, mates: set[int]) -> bool:
        if not mates:
            return False
        found = self._placed(mates)
        return not found.reading.holds and (found.final or (found.settled and not found.cut_short))

    def missed(self, mates: set[int], last: int) -> Reading:
        """The last mate, where the others hold."""
        poses = self._placed(mates - {last}).poses if len(mates) > 1 else self.poses
        return self.equations.of_mates([last]).at(poses)

    def shrunk(self, mates: set[int], kinds: Sequence[str]) -> set[int]:
        """A deletion filter: by pairs of parts, by kinds, then one by one, least strained first."""
        looped = len({self.ends[mate] for mate in mates}) > 1
        order = sorted(mates, key=lambda mate: (round(float(self.strain[mate]), 9), mate))
        groups = [{mate for mate in mates if self.strain[mate] < 1e-6 * self.strain.max()}]
        groups += [self.pairs[ends] for ends in dict.fromkeys(self.ends[mate] for mate in order)]
        groups += [
            {m for m in mates if kinds[m] == k} for k in dict.fromkeys(kinds[m] for m in order)
        ]
        for group in (*groups, *({mate} for mate in order)):
            if self.work > WORK:
                break
            if group & mates:
                rest = self._on_loops(mates - group) if looped else mates - group
                self.work += len({self.ends[mate] for mate in rest}) + len(mates) / 200
                mates = rest if self.fails(rest) else mates
        return mates

    def _on_loops(self, mates: set[int]) -> set[int]:
        """Without the branches, which can always be met once each pair alone is known to hold."""
        neighbours: dict[int, set[int]] = defaultdict(set)
        for one, other in {self.ends[mate] for mate in mates}:
            neighbours[one].add(other)
            neighbours[other].add(one)
        leaves = [body for body, others in neighbours.items() if len(others) == 1]
        while leaves:
            leaf = leaves.pop()
            for other in neighbours.pop(leaf, set()) & neighbours.keys():
                neighbours[other].discard(leaf)
                if len(neighbours[other]) <= 1:
                    leaves.append(other)
        return {mate for mate in mates if all(end in neighbours for end in self.ends[mate])}
