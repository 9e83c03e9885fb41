"""The ladder of searches for a way to split one subassembly, when no quick removal does."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from kumitate.model.arrays import Vector, opposite
from kumitate.model.notice import Notice
from kumitate.planning.blocking.coherence import is_coherent
from kumitate.planning.blocking.graph import Blocking, Excuse
from kumitate.planning.blocking.proof import Freedom, local_freedom, sealed_in
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.limits import Effort, Limits
from kumitate.planning.long_searches import long_searches
from kumitate.planning.motions.manoeuvres import Manoeuvres
from kumitate.planning.removal import Group, Removal
from kumitate.planning.subassembly import Subassembly

SEED_WAYS, WIDE_WAYS = 8, 96
FEW_PARTS = 6  # up to this many, several moves are tried before a non-coherent step
COHERENT_EFFORT = 3e3


class Search:
    """For any split that leaves `base` behind or, if a group is `wanted`, for just that one.

    Motions take their candidates from `seeds`, `group` and `movers`, and so serve both.
    `tried` records the searches, for the reason that the user is given.
    """

    def __init__(
        self, piece: Subassembly, base: int, limits: Limits, wanted: Group | None = None
    ) -> None:
        self.problem, self.scene, self.present = piece.problem, piece.problem.scene, piece.parts
        self.base, self.limits, self.wanted = base, limits, wanted
        self.blocking = self.problem.blocking[Strictness.THREADS] if wanted else piece.blocking
        self.relaxed = self.problem.blocking[Strictness.RULES]
        self.seeds = sorted(wanted)[:1] if wanted else sorted(self.present)
        self.tried: list[str] = []
        self.cut_short = False
        self._incoherent: list[Removal] = []

    def removal(self, *, desperate: bool = True) -> Removal | None:
        """Unless `desperate`, no constraint is relaxed and nothing is forced."""
        if self.seal is not None:
            return None
        self.relaxed = self.problem.blocking[Strictness.RULES if desperate else Strictness.THREADS]
        for found in self._ladder(desperate):
            if found and self.accepts(found.parts):
                if found.shifts and self.wanted and found.parts != self.wanted:
                    found = found.mirrored(self.present)
                return replace(found, cautions=(*found.cautions, *self.unturned(found)))
            if self.limits.expired:
                break
        return None

    def accepts(self, group: Group) -> bool:
        """Whether taking these parts off is a split that is wanted, and permitted."""
        fits = not self.wanted or self.wanted in (group, self.present - group)
        return fits and self.problem.permits(group, self.present)

    def _ladder(self, desperate: bool) -> Iterator[Removal | None]:
        motions = self.problem.motions
        ordinary = [motion for motion in motions if motion.ordinary]
        yield from (motion.search(self) for motion in ordinary)
        yield self._coherent_after_all()
        yield self._least_incoherent()
        # Recognition can err, and must not lock what the geometry leaves free.
        for strictness in reversed(list(Strictness)[: self.blocking.strictness * desperate]):
            self.blocking = self.problem.blocking[strictness]
            self.__dict__.pop("sliding_groups", None)
            found = next(filter(None, (motion.search(self) for motion in ordinary)), None)
            yield found or self._least_incoherent()
        rare = [motion for motion in motions if not motion.ordinary]
        yield from long_searches(self, [s for m in rare if not m.forces for s in m.stages(self)])
        yield from (motion.search(self) for motion in rare if motion.forces and desperate)

    def group(
        self,
        part: int,
        way: Vector,
        blocking: Blocking,
        anchored: set[int],
        base: int,
        excuse: Excuse | None = None,
    ) -> Group | None:
        """The group around a seed that can leave the base. Keep `anchored` for each direction."""
        if self.wanted:
            free = blocking.obstacle(self.wanted, way, self.present, excuse) is None
            return self.wanted if free else None
        return blocking.whole([part], way, self.present, anchored, base, excuse)

    def ways(self, seed: int) -> list[Vector]:
        return self.problem.ways(self.wanted or [seed], self.present)

    def slides(self, seeds: Iterable[tuple[int, Vector]]) -> Iterator[Removal]:
        """For each seed and direction, the smallest group around it that slides off the base."""
        anchored, seen = dict[Vector, set[int]](), set()
        for part, way in seeds:
            if self.limits.expired:
                return
            dead = anchored.setdefault(way, {self.base})
            group = self.group(part, way, self.blocking, dead, self.base)
            if group and group not in seen:
                seen.add(group)
                yield Removal(group, way)

    @cached_property
    def sliding_groups(self) -> list[Removal]:
        """The coherent groups that slide off along a direction that one of their parts suggests."""
        seeds = [(part, way) for part in self.seeds for way in self.ways(part)[:SEED_WAYS]]
        for part in sorted(self.wanted or ()):
            seeds += [(part, way) for way in self.problem.ways([part], self.present)[:SEED_WAYS]]
        return self.coherent(self.slides(seeds))

    @cached_property
    def movers(self) -> list[Group]:
        """Each part but the largest, with what is bonded to it, the smallest first."""
        by_size = sorted(self.present, key=lambda part: (self.problem.bulk[part], part))[:-1]
        seeds = [self.wanted] if self.wanted else [frozenset([part]) for part in by_size]
        found = dict.fromkeys(self.relaxed.bonded(some, self.present) for some in seeds)
        return [moved for moved in found if moved != self.present]

    @cached_property
    def wide_ways(self) -> list[Vector]:
        """Every direction that the contacts leave open, and the main axes of all the parts."""
        directions, parts = self.scene.directions, sorted(self.present)
        ways = list(self.freedom.ways)
        for part in parts:
            cone = directions.joint_cone([part], self.present)
            ways += map(directions.intern, cone.directions()[:3])
        ranked = [self.problem.ways([part], self.present) for part in parts]
        ways += [found[rank] for rank in range(24) for found in ranked if rank < len(found)]
        both = dict.fromkeys(sense for way in ways for sense in (way, opposite(way)))
        return list(both)[: max(WIDE_WAYS, 4000 // len(parts))]

    @cached_property
    def freedom(self) -> Freedom:
        return local_freedom(self.scene, self.present)

    @cached_property
    def seal(self) -> int | None:
        return sealed_in(self.scene, self.present) if len(self.present) == 2 else None

    def coherent(self, removals: Iterable[Removal]) -> list[Removal]:
        """Those that leave nothing in mid-air; the others are kept for want of better."""
        result: list[Removal] = []
        for removal in removals:
            if self.problem.permits(removal.parts, self.present):
                fit = self.wanted or is_coherent(self.scene, removal.parts, self.present)
                (result if fit else self._incoherent).append(removal)
        return result

    def smallest(self, removals: Iterable[Removal]) -> Removal | None:
        return min(self.coherent(removals), key=self.size, default=None)

    def size(self, removal: Removal) -> tuple[int, float]:
        return len(removal.parts), sum(self.problem.bulk[part] for part in removal.parts)

    def unturned(self, removal: Removal) -> Iterator[Notice]:
        """A caution for each thread that the removal pulls straight apart."""
        if any(move.rotate for move in removal.prelude):
            return
        moved = [set(self.problem.numbers(move.parts)) for move in removal.prelude]
        cut = {
            frozenset((part, other)): (part, other)
            for group in (*moved, removal.parts)
            for part in sorted(group)
            for other in sorted(self.problem.threads[part])
            if other in self.present and other not in group
        }
        for part, other in cut.values():
            pair = (self.scene.ids[part], self.scene.ids[other])
            message = (
                f"{pair[0]} and {pair[1]} look threaded, but neither has room to turn, "
                "so they are shown pulled apart."
            )
            yield Notice("no-room-to-turn", message, pair)

    def note(self, words: str, effort: Effort | None = None, found: Removal | None = None) -> None:
        """Record what was tried, and whether it ended at the limit of its effort."""
        if effort and effort.spent and not found:
            effort.failed()
            self.cut_short = True
            words += ", up to its effort limit"
        if words not in self.tried:
            self.tried.append(words)

    def _coherent_after_all(self) -> Removal | None:
        """The base itself may be able to leave; or among a few parts, a further move may help."""
        for part in self.seeds if not self.wanted else ():
            found = self.problem.removal(frozenset([part]), self.present, self.blocking)
            if found and self.coherent([found]):
                return found
        if not self._incoherent or len(self.present) > FEW_PARTS:
            return None
        effort = self.limits.effort("coherent", COHERENT_EFFORT)
        return Manoeuvres(self.blocking, self.present, effort).search(coherent_only=True)

    def _least_incoherent(self) -> Removal | None:
        def pieces(removal: Removal) -> tuple[int, tuple[int, float]]:
            halves = (removal.parts, self.present - removal.parts)
            return sum(len(self.scene.clumps(half)) for half in halves), self.size(removal)

        return min(self._incoherent, key=pieces, default=None)
