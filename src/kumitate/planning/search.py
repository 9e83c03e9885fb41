"""What to try, in order, when no part or known subassembly comes off in the ordinary way."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from kumitate.model.arrays import Vector, opposite
from kumitate.model.notice import Notice
from kumitate.model.plan import Locked
from kumitate.model.shape import Mesh
from kumitate.planning.blocking.graph import Strictness
from kumitate.planning.blocking.proof import Freedom, local_freedom, sealed_in
from kumitate.planning.limits import Effort, Limits
from kumitate.planning.motions.manoeuvres import MOST_PARTS, MOST_STOPS, Manoeuvres
from kumitate.planning.motions.slides import slide_out
from kumitate.planning.motions.tilt import tilt_out
from kumitate.planning.motions.twist import bonded, turn_and_pull
from kumitate.planning.removal import Removal
from kumitate.planning.removals import Removals

SEED_WAYS, YIELDING_WAYS = 8, 6
WIDE_WAYS = 96
FEW_PARTS = 6  # up to this many, several moves are tried before a non-coherent step
MANOEUVRE_EFFORT, PUZZLE_EFFORT, TWIST_EFFORT, WRIGGLE_EFFORT = 80e3, 800e3, 50e3, 50e3
BLOCKY, FACINGS = 20_000, 14  # a puzzle's piece: triangles, and ways that its faces look
FEW_STOPS = 5
FORCES = (1.0, 2.0, 4.0, 10.0)  # in tolerances


class Search:
    """One group at one moment. `tried` records the searches for the reason given to the user."""

    def __init__(
        self,
        removals: Removals,
        present: Set[int],
        base: int,
        strictness: Strictness,
        limits: Limits,
    ) -> None:
        self.removals, self.problem, self.scene = removals, removals.problem, removals.scene
        self.present, self.base, self.strictness, self.limits = (
            frozenset(present),
            base,
            strictness,
            limits,
        )
        self.unstable: list[Removal] = []
        self.tried: list[str] = []
        self.cut_short = self._searched_whole = False

    def sliding_groups(self) -> list[Removal]:
        """The groups that slide off along a direction that one of their parts suggests."""
        ways = {part: self.removals.ways([part], self.present) for part in sorted(self.present)}
        seeds = [(part, way) for part, found in ways.items() for way in found[:SEED_WAYS]]
        return self._coherent(self.removals.groups(self.present, self.base, self.strictness, seeds))

    def turning_group(self) -> Removal | None:
        found = self._coherent(self.removals.unscrewed_groups(self.present, self.strictness))
        return min(found, key=self._bulk, default=None)

    def resort(self) -> Removal | None:
        """Each resort is rarer, dearer or less welcome than the one before."""
        whole_first = len(self.present) <= FEW_PARTS or self._is_puzzle
        resorts: list[Callable[[], Removal | None]] = [
            lambda: self._along_any_line(self.strictness),
            lambda: self._stretched_or_forced(0.0),
            self._unstable_unless_manoeuvre,
            self._heeding_less,
            *((self._manoeuvre, self._slide) if whole_first else (self._slide, self._manoeuvre)),
            self._twist,
            self._wriggle,
            *(partial(self._stretched_or_forced, force) for force in FORCES),
        ]
        for resort in resorts:
            if self.limits.expired or self._seal is not None or self._twins:
                break
            if (found := resort()) and self.removals.permitted(found.parts, self.present):
                return found
        return None

    def verdict(self) -> Locked:
        names, ids = self.problem.names(self.present), self.scene.ids
        locked = Locked(names, False, "", "search", self._blockers())
        if (
            bonded(self.removals.blocking[Strictness.RULES], {self.base}, self.present)
            == self.present
        ):
            return replace(locked, cause="rule", reason="The assembly's rules keep them together.")
        if self.limits.expired:
            reason = "The time limit came before a way to separate them was found."
            return replace(locked, cause="time", reason=reason)
        if self._twins:
            return replace(locked, reason="They are the same solid, drawn twice in one place.")
        reason = ""
        if self._seal is not None:
            locked = replace(locked, cause="sealed")
            reason = f"The rest are sealed in a closed cavity of {ids[self._seal]}. "
        if self._freedom.proved:
            reason += (
                "Their contacts allow no subgroup to start moving in any direction. "
                "This proof covers translations only. "
            )
            cause = "contacts" if self._seal is None else locked.cause
            locked = replace(locked, proved=True, cause=cause)
        if self.tried:
            reason += f"No way was found by {'; '.join(self.tried)}."
        if self.cut_short:
            reason += " A --time-limit above 30 s raises the effort limits."
        return replace(locked, reason=reason.strip())

    @cached_property
    def wide_ways(self) -> list[Vector]:
        """Every direction that the contacts leave open, and the main axes of all the parts."""
        directions, parts = self.problem.directions, sorted(self.present)
        ways = list(self._freedom.ways)
        for part in parts:
            cone = directions.joint_cone([part], self.present)
            ways += map(directions.intern, cone.directions()[:3])
        ranked = [self.removals.ways([part], self.present) for part in parts]
        ways += [found[rank] for rank in range(24) for found in ranked if rank < len(found)]
        both = dict.fromkeys(sense for way in ways for sense in (way, opposite(way)))
        most = max(WIDE_WAYS, 4000 // len(parts))
        return list(both)[:most]

    @cached_property
    def _freedom(self) -> Freedom:
        return local_freedom(self.problem, self.present)

    @cached_property
    def _twins(self) -> bool:
        return self.problem.names(self.present) in self.problem.product.twins

    @cached_property
    def _seal(self) -> int | None:
        return sealed_in(self.problem, self.present) if len(self.present) == 2 else None

    def _bulk(self, removal: Removal) -> tuple[int, float]:
        return len(removal.parts), sum(self.problem.bulk[part] for part in removal.parts)

    def _coherent(self, removals: Iterable[Removal]) -> list[Removal]:
        """Those that leave nothing in mid-air; the others are kept for want of better."""
        result: list[Removal] = []
        for removal in removals:
            if self.removals.permitted(removal.parts, self.present):
                scatters = self.removals.scatters(removal.parts, self.present, self.base)
                (self.unstable if scatters else result).append(removal)
        return result

    def _seeds(self, ways: Iterable[Vector]) -> Iterator[tuple[int, Vector]]:
        parts = sorted(self.present)
        return ((part, way) for way in ways if not self.limits.expired for part in parts)

    def _along_any_line(self, strictness: Strictness) -> Removal | None:
        self._note(f"one straight move of any subgroup in {len(self.wide_ways)} directions")
        groups = self.removals.groups(
            self.present, self.base, strictness, self._seeds(self.wide_ways)
        )
        return min(self._coherent(groups), key=self._bulk, default=None)

    def _least_unstable(self) -> Removal | None:
        def pieces(removal: Removal) -> tuple[int, tuple[int, float]]:
            halves = (removal.parts, self.present - removal.parts)
            return sum(len(self.scene.clumps(half)) for half in halves), self._bulk(removal)

        return min(self.unstable, key=pieces, default=None)

    def _unstable_unless_manoeuvre(self) -> Removal | None:
        for part in sorted(self.present):
            found = self.removals.alone(part, self.present, self.strictness, [])
            if found and self._coherent([found]):
                return found
        if self.unstable and len(self.present) <= FEW_PARTS:
            search = Manoeuvres(
                self.removals.blocking[self.strictness],
                self.present,
                self.limits.effort("coherent", 3e3),
            )
            if found := search.search(coherent_only=True):
                return found
        return self._least_unstable()

    def _heeding_less(self) -> Removal | None:
        """Recognition can err, and must not lock what the geometry leaves free."""
        for strictness in reversed(list(Strictness)[: self.strictness]):
            turned = (
                self._coherent(self.removals.unscrewed_groups(self.present, strictness))
                if strictness
                else []
            )
            found = min(turned, key=self._bulk, default=None)
            if found := found or self._along_any_line(strictness) or self._least_unstable():
                return replace(found, cautions=(*found.cautions, *self._unturned(found)))
        return None

    def _unturned(self, removal: Removal) -> Iterator[Notice]:
        for part in sorted(removal.parts) if not removal.prelude else ():
            for other in sorted((self.present - removal.parts) & self.problem.threads[part].keys()):
                pair = (self.scene.ids[part], self.scene.ids[other])
                message = (
                    f"{pair[0]} and {pair[1]} look threaded, but neither has room to turn, "
                    "so they are shown pulled apart."
                )
                yield Notice("no-room-to-turn", message, pair)

    def _manoeuvre(self) -> Removal | None:
        if len(self.present) > MOST_PARTS:
            self._note(f"no search over several moves, which takes at most {MOST_PARTS} parts")
            return None
        puzzle = self._is_puzzle
        effort = self.limits.effort("moves", PUZZLE_EFFORT if puzzle else MANOEUVRE_EFFORT)
        stops = MOST_STOPS if puzzle else FEW_STOPS
        search = Manoeuvres(self.removals.blocking[Strictness.RULES], self.present, effort, stops)
        found = search.search()
        self._searched_whole = not effort.spent
        reached = f"{search.visited} positions" if search.visited > 1 else "nothing can slide"
        reached = "begun" if effort.spent and search.visited < 2 else reached
        return self._after("moves", f"several straight moves ({reached})", effort, found)

    @cached_property
    def _is_puzzle(self) -> bool:
        """Drawings and clean blocks are worth a long search; it would not end on other parts."""
        scene = self.scene
        if any(
            scene.allowance(a, b) for a in self.present for b in scene.neighbours[a] & self.present
        ):
            return False
        meshes = [scene.bodies[part].solid.mesh for part in self.present]
        return scene.assembly.planar or all(_is_blocky(mesh) for mesh in meshes)

    def _slide(self) -> Removal | None:
        if self._searched_whole:
            return None
        effort = self.limits.effort("slides", MANOEUVRE_EFFORT)
        found = slide_out(self.removals.blocking[Strictness.RULES], self.present, effort)
        return self._after("slides", "a few straight moves of each part", effort, found)

    def _twist(self) -> Removal | None:
        effort = self.limits.effort("turns", TWIST_EFFORT)
        found = turn_and_pull(self.removals.blocking[Strictness.RULES], self.present, effort)
        return self._after("turns", "turning and pulling", effort, found)

    def _wriggle(self) -> Removal | None:
        effort = self.limits.effort("random", WRIGGLE_EFFORT)
        found = tilt_out(self.removals.blocking[Strictness.RULES], self.present, effort)
        return self._after("random", "a random search over rigid motions", effort, found)

    def _after(
        self, search: str, words: str, effort: Effort, found: Removal | None
    ) -> Removal | None:
        if effort.spent and not found:
            self.limits.failed(search)
            self.cut_short = True
            words += ", up to its effort limit"
        self._note(words)
        return found

    def _stretched_or_forced(self, force: float) -> Removal | None:
        """The group that leaves with the least waivers, if flexible parts or `force` allow one."""
        removals, limit = self.removals, force * self.scene.tolerance
        if force:
            self._note("forcing a small interference")
        strictness = Strictness.RULES if force else min(self.strictness, Strictness.THREADS)
        options, seen, anchored = [], set(), dict[Vector, set[int]]()
        for part in sorted(self.present - {self.base}):
            for way in removals.ways([part], self.present)[:YIELDING_WAYS]:
                if self.limits.expired:
                    break
                gives = partial(removals.compliance.gives, way=way, force=limit)
                dead = anchored.setdefault(way, {self.base})
                group = removals.whole(
                    [part], way, self.present, strictness, dead, self.base, gives
                )
                if group and (group, way) not in seen:
                    seen.add((group, way))
                    options.append(removals.compliance.removal(group, way, self.present, limit))
        options = [option for option in options if not any(self._unturned(option))]
        if not force:
            options = self._coherent(options)
        return min(
            options,
            key=lambda o: (round(o.interference, 3), len(o.waivers), self._bulk(o)),
            default=None,
        )

    def _blockers(self) -> dict[str, tuple[str, ...]]:
        """For each part, what stops it in the direction where least does."""
        blocking, result = self.removals.blocking[Strictness.RULES], {}
        for part in sorted(self.present) if not self.limits.expired else ():
            ways = self.removals.ways([part], self.present)[:4]
            found = min((blocking.obstacles([part], way, self.present) for way in ways), key=len)
            result[self.scene.ids[part]] = self.problem.names(found)
        return result

    def _note(self, search: str) -> None:
        if search not in self.tried:
            self.tried.append(search)


def _is_blocky(mesh: Mesh) -> bool:
    """Whether nearly all of the surface faces one of a few ways."""
    _, which = np.unique(np.rint(mesh.normals * 20) @ (1, 64, 4096), return_inverse=True)
    areas = np.sort(np.bincount(which, mesh.areas))
    return len(mesh.areas) < BLOCKY and areas[-FACINGS:].sum() > 0.9 * areas.sum()
