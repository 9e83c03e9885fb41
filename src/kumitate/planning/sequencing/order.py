"""The order in which a mechanic would take parts off one subassembly."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Set
from enum import IntEnum
from itertools import count
from typing import NamedTuple

import numpy as np

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Tool
from kumitate.planning.blocking.coherence import orphans
from kumitate.planning.limits import LARGE
from kumitate.planning.removal import Group, Removal
from kumitate.planning.sequencing.tree import Branches
from kumitate.planning.subassembly import Subassembly

LOOSE_HARDWARE = ("washer", "pin", "retaining-ring", "belt")
RELEASED_TRIES = 6


class Rank(IntEnum):
    """What comes off first, when there is a choice."""

    FASTENER = 0
    SCREW_WITH_NUT = 1  # its nut goes first, if it can
    LOOSE_HARDWARE = 2
    SUBASSEMBLY = 3
    PART = 4
    CRAMPED_FASTENER = 5  # another step may yet make room for its tool
    INNER_FASTENER = 6  # it holds a subassembly together, which would better leave whole
    INNER_PART = 7
    GROUP = 8
    LATE = 9  # inserts, seals and turned housings wait until their host is on the bench


class Kind(NamedTuple):
    rank: Rank
    tool: Tool | None
    way: Vector


class Order:
    """Keeps what is free to leave. A blocked candidate sleeps until its obstacle has gone."""

    def __init__(self, piece: Subassembly, base: int) -> None:
        self.problem, self.blocking, self.base = piece.problem, piece.blocking, base
        self.present = set(piece.parts)
        self._free: dict[Group, tuple[int, Removal]] = {}
        self._queues: dict[Kind, list[tuple[int, float, int, int, int, Group]]] = defaultdict(list)
        self._watchers: dict[int, set[Group]] = defaultdict(set)
        self._watched: dict[Group, Group] = {}
        self._awake: set[Group] = set()
        self._deferred: set[Group] = set()
        self._adhoc: set[Group] = set()
        self._tickets = count()
        self._released: dict[int, None] = {}
        self._round = 0
        self._last: tuple[Kind, int] | None = None
        self._descend()

    def next(self, worst: Rank) -> Removal | None:
        """The most natural removal that leaves nothing in mid-air, of this rank or better."""
        if self._last and (found := self._take(*self._last)):
            return found
        self._round += 1
        if found := self._just_released():
            return found
        while True:
            # In a large piece most parts lie inside subassemblies, which nearly always go first.
            for inner in (len(self.present) <= LARGE, True):
                self._refresh(inner=inner)
                kinds = [k for k, queue in self._queues.items() if queue and k.rank <= worst]
                if inner or any(kind.rank < Rank.INNER_FASTENER for kind in kinds):
                    break
            if not kinds:
                return None
            if found := self._take(min(kinds, key=self._unnaturalness)):
                return found

    def offer(self, groups: Iterable[Group]) -> None:
        """Add groups that were found by combining."""
        for group in groups:
            self._adhoc.add(group)
            self._awake.add(group)

    def offer_again(self, group: Group) -> None:
        """Take back what `next` gave, if it was not removed after all."""
        self._awake.add(group)

    def remove(self, parts: Group) -> None:
        self.present -= parts
        for part in parts:
            self._awake |= self._watchers.pop(part, set())
        problem = self.problem
        if (single := problem.single(parts)) is not None:
            for held in problem.held_by(single):
                # A rod stays until its other nut is off too.
                if held not in problem.threads[single] or self.present.isdisjoint(
                    problem.threads[held]
                ):
                    self._released[held] = None
        if self._branches.remove(parts):
            self._descend()

    def _just_released(self) -> Removal | None:
        """What the fasteners so far were holding comes off next, before it can fall."""
        problem, present = self.problem, self.present
        loose = [
            part
            for part in self._released
            if part in present
            and part != self.base
            and not (problem.hardware[part].driven and present & problem.threads[part].keys())
            and problem.hardware[part].role != "insert"
            and not problem.hardware[part].captive
        ]
        self._released = dict.fromkeys(loose)
        if not loose:
            return None
        self._refresh(
            inner=len(present) <= LARGE or any(self._is_inner(frozenset([part])) for part in loose)
        )
        for part in sorted(
            loose,
            key=lambda part: (problem.bulk[problem.repeats[part]], problem.repeats[part], part),
        ):
            entry = self._free.get(frozenset([part]))
            if (
                entry
                and not (entry[1].prelude or entry[1].waivers)
                and problem.admits(entry[1].parts, present)
            ):
                self._last = (
                    Kind(self._rank(entry[1]), entry[1].tool, entry[1].way),
                    problem.repeats[part],
                )
                return entry[1]
        self._released.clear()
        for part in sorted(loose, key=lambda part: (-problem.bulk[part], part))[:RELEASED_TRIES]:
            for way in problem.ways([part], present)[:2]:
                group = self.blocking.whole([part], way, present, {self.base}, self.base)
                if group and problem.admits(group, present) and self._branches.keeps_whole(group):
                    self._released = dict.fromkeys(loose)
                    # The part's own best way may be that of its passengers, not of its seat.
                    natural = problem.removal(group, present, self.blocking)
                    return natural or Removal(group, way)
        return None

    def _descend(self) -> None:
        problem = self.problem
        self._branches = Branches(problem, self.present)
        bundles: list[Set[int]] = [*self._branches.all, *problem.scene.clumps(self.present)]
        bundles += [
            groups[p]
            for groups in (problem.together, problem.units)
            for p in self.present
            if p in groups
        ]
        self._awake |= set(map(frozenset, bundles)) | {frozenset([part]) for part in self.present}

    def _branch(self, thing: Group) -> set[int]:
        """The other parts of the subassembly that a part or a unit is in."""
        return self._branches.of[self._chief(thing)] - thing

    def _is_inner(self, thing: Group) -> bool:
        """Whether all that it touches or clamps is in its own subassembly."""
        problem, part, others = self.problem, self._chief(thing), self._branch(thing)
        joined = {*problem.scene.neighbours[part], *(own for own, _ in problem.clamps[part])}
        return bool(others) and (joined & self.present) - {part} <= others

    def _chief(self, thing: Group) -> int:
        part = self.problem.single(thing)
        assert part is not None
        return part

    def _refresh(self, *, inner: bool) -> None:
        awake, self._awake = self._awake, set()
        if inner:
            awake, self._deferred = awake | self._deferred, set()
        else:
            singles = (g for g in awake if g <= self.present and self.problem.single(g) is not None)
            deferred = {group for group in singles if self._is_inner(group)}
            awake, self._deferred = awake - deferred, self._deferred | deferred
            for group in deferred:
                self._free.pop(group, None)
        for group in sorted(awake, key=sorted):
            self._assess(group)

    def _assess(self, group: Group) -> None:
        self._free.pop(group, None)
        if self.base in group:
            return
        if not group <= self.present:
            rest = group & self.present
            if len(rest) > 1 and group not in self._adhoc:
                self._assess(rest)
            return
        problem, present = self.problem, self.present
        watch = [*group, *(o for part in group for o in problem.scene.neighbours[part])]
        removal, awkward = None, []
        if problem.single(group) is not None or len(problem.scene.clumps(group)) == 1:
            removal = problem.removal(group, present, self.blocking, watch)
        if removal and removal.prelude:
            awkward = [name for n in problem.cautions(removal, present) for name in n.parts]
        watch += problem.numbers(awkward)
        # Equal sets are compared part by part, unless they are the same object.
        group = self._watched.setdefault(group, group)
        for part in set(watch):
            self._watchers[part].add(group)
        if removal:
            ticket, shape = next(self._tickets), self._shape(group)
            self._free[group] = ticket, removal
            kind = Kind(self._rank(removal, bool(awkward)), removal.tool, removal.way)
            # Like parts stay in a run, and the runs go from small parts to large ones.
            entry = (self._round, self.problem.bulk[shape], shape, min(group), ticket, group)
            heapq.heappush(self._queues[kind], entry)

    def _top(self, kind: Kind) -> Removal | None:
        queue = self._queues[kind]
        while queue:
            *_, ticket, group = queue[0]
            if self._free.get(group, (None,))[0] == ticket and group <= self.present:
                return self._free[group][1]
            heapq.heappop(queue)
        return None

    def _take(self, kind: Kind, shape: int | None = None) -> Removal | None:
        """The next of a kind; with `shape`, only if it goes on with the run of like parts."""
        while removal := self._top(kind):
            group = removal.parts
            if shape is not None and self._shape(group) != shape:
                return None
            heapq.heappop(self._queues[kind])
            if group in self._awake:
                self._awake.remove(group)
                self._round -= 1  # it keeps its place in the run
                self._assess(group)
                self._round += 1
            elif left := orphans(self.problem.scene, group, self.present, self.base):
                for part in left:
                    self._watchers[part].add(group)
            elif self.problem.permits(group, self.present):
                self._last = kind, self._shape(group)
                return removal
        return None

    def _rank(self, removal: Removal, awkward: bool = False) -> Rank:
        problem = self.problem
        if (part := problem.single(removal.parts)) is None:
            return Rank.GROUP if removal.parts in self._adhoc else Rank.SUBASSEMBLY
        role, driven = problem.hardware[part].role, problem.hardware[part].driven
        seated = role in ("insert", "o-ring") or problem.hardware[part].captive
        if seated or (removal.prelude and not driven):
            return Rank.LATE
        if not driven and role not in LOOSE_HARDWARE:
            if removal.waivers:
                return Rank.LATE
            return Rank.INNER_PART if self._branch(removal.parts) else Rank.PART
        if self._is_inner(removal.parts):
            return Rank.INNER_FASTENER
        if awkward:
            return Rank.CRAMPED_FASTENER
        if not removal.prelude:
            return Rank.LOOSE_HARDWARE
        nuts = [
            o
            for o in problem.threads[part]
            if o in self.present
            and problem.hardware[o].role == "nut"
            and problem.hardware[o].driven
        ]
        return Rank.SCREW_WITH_NUT if nuts and role != "nut" else Rank.FASTENER

    def _unnaturalness(self, kind: Kind) -> tuple[Rank, bool, bool, float, float, Vector, str]:
        """Keep to like parts, the same tool and the same side, and work from the top."""
        last = self._last[0] if self._last else Kind(kind.rank, kind.tool, self.problem.product.up)
        same_side = round(float(np.dot(kind.way, last.way)), 3)
        upward = round(float(np.dot(kind.way, self.problem.product.up)), 3)
        top = self._top(kind)
        alike = bool(top and self._last and self._shape(top.parts) == self._last[1])
        return (
            kind.rank,
            not alike,
            kind.tool != last.tool,
            -same_side,
            -upward,
            kind.way,
            str(kind.tool),
        )

    def _shape(self, group: Group) -> int:
        return self.problem.repeats[max(group, key=lambda part: (self.problem.bulk[part], -part))]
