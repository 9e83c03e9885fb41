"""The ways in which one part or one group can come off in a single motion."""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Set
from dataclasses import replace

import numpy as np

from kumitate.model.arrays import Vector
from kumitate.model.notice import Notice
from kumitate.planning.blocking.graph import Blocking, Excuse, Strictness
from kumitate.planning.constraints.access import Access
from kumitate.planning.motions.compliance import Compliance
from kumitate.planning.motions.unscrew import Unscrewing
from kumitate.planning.problem import DRIVEN, Group, Problem
from kumitate.planning.removal import Removal

WIELDY = 10  # times the bulk of what it is screwed to
MOST_WAYS = 14  # tried for a part in the ordinary course; a stuck group gets all there are


class _Tried(Container[int]):
    """The parts that have a removal, each tried when first asked for."""

    def __init__(self, attempt: Callable[[int], Removal | None]) -> None:
        self._attempt, self._found = attempt, dict[int, Removal | None]()

    def removal(self, part: int) -> Removal | None:
        if part not in self._found:
            self._found[part] = self._attempt(part)
        return self._found[part]

    def __contains__(self, part: object) -> bool:
        return isinstance(part, int) and self.removal(part) is not None


class Removals:
    """`watch` lists collect the parts whose leaving could change an answer."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scene = problem, problem.scene
        self.blocking = {strictness: Blocking(problem, strictness) for strictness in Strictness}
        self.unscrewing, self.access, self.compliance = (
            Unscrewing(problem),
            Access(problem),
            Compliance(problem),
        )

    def ways(self, group: Collection[int], present: Set[int]) -> list[Vector]:
        """Directions to try, the most natural first: the mating axis, outward, upward."""
        problem = self.problem
        rest = present if len(group) == 1 else present - set(group)
        weights = dict(problem.directions.weights(group, rest))
        if len(group) == 1:
            (part,) = group
            if (axis := problem.hardware[part].axis) is not None:
                # A spring's fitted axis is rough; the bore around it is exact.
                seats = sorted(self.scene.neighbours[part]) * (
                    problem.hardware[part].role == "spring"
                )
                for way in problem.directions.both_ways(
                    [np.array(problem.directions.snapped(np.array(axis), seats))]
                ):
                    weights[way] = np.inf
        near = [o for part in group for o in self.scene.neighbours[part] if o in rest]
        outward = problem.centre(group) - problem.centre(near or group)
        lean = outward / self.scene.tolerance + np.array(problem.up) / 2
        ways = np.array(list(weights)).reshape(-1, 3)
        merits = zip(weights.values(), (ways @ lean).tolist(), weights, strict=True)
        ranked = sorted(
            merits, key=lambda row: (-float(f"{row[0]:.2g}"), -round(row[1], 3), row[2])
        )
        return [row[2] for row in ranked]

    def alone(
        self, part: int, present: Set[int], strictness: Strictness, watch: list[int]
    ) -> Removal | None:
        """The most natural way for the part to come off by itself."""
        problem, blocking, group = self.problem, self.blocking[strictness], frozenset([part])
        mates = [other for other in problem.threads[part] if other in present]
        if mates and strictness >= Strictness.THREADS:
            return self._unscrewed(part, mates, present, strictness, watch)
        for other in blocking.bonds(part, present):
            if other in present and other != part:
                watch += [other, *(engaged for _, engaged in problem.clamped_by[part])]
                return None
        ways = self.ways(group, present)
        ways = list(dict.fromkeys([*ways[:MOST_WAYS], *problem.directions.own(part)]))
        for way in ways:
            obstacle = blocking.obstacle(group, way, present)
            if obstacle is None:
                # A ring or a pin needs its tool; a loose screw does not.
                driven = problem.hardware[part].role in DRIVEN
                return Removal(group, way, tool=None if driven else problem.hardware[part].tool)
            watch.append(obstacle)
        return (
            self._stretched(part, ways, present, strictness, watch)
            if problem.hardware[part].flexible
            else None
        )

    def together(
        self,
        group: Group,
        present: Set[int],
        strictness: Strictness,
        watch: list[int],
        most: int | None = None,
    ) -> Removal | None:
        """The most natural way for exactly this group to slide off."""
        for way in self.ways(group, present)[:most]:
            obstacle = self.blocking[strictness].obstacle(group, way, present)
            if obstacle is None:
                return Removal(group, way)
            watch.append(obstacle)
        return None

    def groups(
        self,
        present: Set[int],
        base: int,
        strictness: Strictness,
        seeds: Iterable[tuple[int, Vector]],
    ) -> Iterator[Removal]:
        """For each seed and direction, the smallest group around it that slides off the base."""
        anchored: dict[Vector, set[int]] = {}
        seen = set()
        for part, way in seeds:
            dead = anchored.setdefault(way, {base})
            group = self.whole([part], way, present, strictness, dead, base)
            if group and group not in seen:
                seen.add(group)
                yield Removal(group, way)

    def unscrewed_groups(
        self, present: Set[int], strictness: Strictness, wanted: Callable[[Group], bool] = bool
    ) -> Iterator[Removal]:
        """Groups that turn as one on a thread, such as a cap with its lens."""
        for part in sorted(present):
            for other, thread in self.problem.threads[part].items():
                for way in self.unscrewing.ways(part, thread) if other in present else ():
                    group = self.whole(
                        [part], way, present, strictness, {other}, other, self._cut(part, other)
                    )
                    if group and wanted(group):
                        found = self.unscrewing.removal(
                            group, thread, way, present, self.blocking[strictness]
                        )
                        if isinstance(found, Removal):
                            yield replace(found, tool=self.problem.hardware[part].tool)

    def whole(
        self,
        seeds: Iterable[int],
        way: Vector,
        present: Set[int],
        strictness: Strictness,
        anchored: set[int],
        base: int,
        excuse: Excuse | None = None,
    ) -> Group | None:
        """The combined group, with what it would leave in mid-air if that can go along too."""
        blocking = self.blocking[strictness]
        smallest = group = blocking.combine(seeds, way, present, anchored, excuse)
        while group and (orphans := self.orphans(group, present, base)):
            group = blocking.combine(group | orphans, way, present, anchored, excuse)
        found = group or smallest
        return frozenset(found) if found else None

    def orphans(self, group: Set[int], present: Set[int], base: int) -> set[int]:
        """The parts that only the group joins to the rest. Searches from the cut, not the whole."""
        neighbours = self.scene.neighbours
        starts = sorted({o for part in group for o in neighbours[part] if o in present} - group)
        owner = {part: part for part in starts}
        fronts, clumps = {part: [part] for part in starts}, {part: {part} for part in starts}
        while len(fronts) > 1:
            # The smallest clump grows, so the search ends before it has covered the largest.
            name = min(fronts, key=lambda key: len(clumps[key]) + len(neighbours[fronts[key][-1]]))
            for other in neighbours[fronts[name].pop()]:
                if other not in present or other in group or (met := owner.get(other)) == name:
                    continue
                if met is None:
                    owner[other] = name
                    clumps[name].add(other)
                    fronts[name].append(other)
                else:
                    owner.update(dict.fromkeys(clumps[name], met))
                    clumps[met] |= clumps.pop(name)
                    fronts[met] = fronts.pop(name) + fronts.get(met, [])
                    name = met
            if not fronts[name]:
                del fronts[name]
        closed = [clump for name, clump in clumps.items() if name not in fronts]
        if len(clumps) < 2:
            return set()
        if fronts and not any(base in clump for clump in closed):
            return set().union(*closed)
        pieces = [c for c in self.scene.clumps(present - group) if not c.isdisjoint(starts)]
        main = max(pieces, key=lambda clump: (base in clump, len(clump)))
        return set().union(*(clump for clump in pieces if clump is not main))

    def scatters(self, group: Set[int], present: Set[int], base: int) -> bool:
        """Whether a half falls into pieces that do not touch."""
        if len(group) > 1 and len(self.scene.clumps(group)) > 1:
            return True
        return bool(self.orphans(group, present, base))

    def is_tidy(self, group: Set[int], present: Set[int], base: int) -> bool:
        """Whether the split leaves nothing in mid-air, and keeps the user's rules."""
        return not self.scatters(group, present, base) and self.permitted(group, present)

    def permitted(self, group: Set[int], present: Set[int]) -> bool:
        """Whether the split keeps the user's "before" rules from the side that stays, too."""
        if len(present) - len(group) > 1 or len(group) == 1:
            return True
        (left,) = present - group
        return not any(other in present for other in self.problem.waits_for[left])

    def yields_to_mate(self, part: int, turnable: Container[int]) -> bool:
        """Whether a person would rather turn the other half of the part's threaded pair."""
        hardware = self.problem.hardware

        def turn_order(one: int) -> int:
            role = hardware[one].role
            return 0 if role == "nut" else 1 if role in DRIVEN else 2

        mates = (o for o in self.problem.threads[part] if turn_order(o) < turn_order(part))
        return any(other in turnable for other in mates)

    def turned_first(
        self, parts: Iterable[int], turned: Callable[[int], Removal | None]
    ) -> Iterator[Removal]:
        """The removals of the parts that yield to no mate. A housing is costly to try, so last."""
        tried = _Tried(turned)
        for part in parts:
            if not self.yields_to_mate(part, tried) and (removal := tried.removal(part)):
                yield removal

    def _wieldy(self, part: int, mate: int) -> bool:
        """Nobody swings a housing round one of its screws, unless there is no other way."""
        problem, thread = self.problem, self.problem.threads[part][mate]
        aside = np.cross(problem.centre([part]) - thread.point, thread.axis)
        balanced = float(np.linalg.norm(aside)) < thread.diameter
        return balanced or problem.bulk[part] < WIELDY * problem.bulk[mate]

    def _cut(self, part: int, other: int) -> Excuse:
        return lambda a, b: (a, b) == (part, other)

    def _unscrewed(
        self,
        part: int,
        mates: list[int],
        present: Set[int],
        strictness: Strictness,
        watch: list[int],
    ) -> Removal | None:
        problem, group = self.problem, frozenset([part])
        thread = problem.threads[part][mates[0]]
        watch += mates
        watch += [engaged for _, engaged in problem.clamped_by[part]]
        for way in self.unscrewing.ways(part, thread) if self._wieldy(part, mates[0]) else ():
            found = self.unscrewing.removal(group, thread, way, present, self.blocking[strictness])
            if not isinstance(found, Removal):
                watch.append(found)
                continue
            found = replace(found, tool=problem.hardware[part].tool)
            if (obstacle := self.access.obstacle(part, way, present)) is not None:
                watch.append(obstacle)
                pair = (self.scene.ids[part], self.scene.ids[obstacle])
                message = f"{pair[1]} leaves little room for the tool on {pair[0]}."
                found = replace(found, cautions=(Notice("tool-access", message, pair),))
            return found
        return None

    def _stretched(
        self,
        part: int,
        ways: list[Vector],
        present: Set[int],
        strictness: Strictness,
        watch: list[int],
    ) -> Removal | None:
        """A flexible part pulled over what it sits on. A ring that lies between two parts waits."""
        group, near = frozenset([part]), self.scene.neighbours[part]
        options = []
        for way in ways[:4]:
            obstacles = self.blocking[strictness].obstacles(group, way, present)
            watch += obstacles
            seated = len(obstacles) == 1 or self.problem.hardware[part].role == "belt"
            if (
                seated
                and obstacles <= near
                and all(self.compliance.gives(part, o, way) for o in obstacles)
            ):
                options.append(self.compliance.removal(group, way, present))
        best = min(options, key=lambda o: round(o.interference, 2), default=None)
        return best and replace(best, tool=self.problem.hardware[part].tool)
