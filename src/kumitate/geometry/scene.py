"""An assembly as the kernels see it: who touches whom, and who is in whose way."""

from __future__ import annotations

import contextlib
import copy
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

import numpy as np

from kumitate.geometry.contact import Contact
from kumitate.geometry.cores import in_parallel
from kumitate.geometry.directions import Directions
from kumitate.geometry.kernels import depth, proximity
from kumitate.geometry.kernels.bvh import BoxIndex
from kumitate.geometry.kernels.warming import warm_up
from kumitate.geometry.memory import remembered
from kumitate.geometry.moving.pair import Interference, Pair
from kumitate.geometry.solid import SHRINK_SHARE, Body, Solid
from kumitate.model.arrays import Floats, Vector, heading, opposite, vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.plan import Overlap
from kumitate.model.shape import Mesh

Layout = tuple[int, int, int, int, int]

USUAL_TOLERANCE = 0.15
MOST_AHEAD = 200  # longer lists are not kept: in a deep stack they would fill n by n


def default_tolerance(assembly: Assembly) -> float:
    """0.15 mm, or a hundredth of a small assembly; a thousandth where the unit is unknown."""
    size = assembly.size
    exact = size / 1000 if assembly.unitless else min(USUAL_TOLERANCE, size / 100)
    step = 10.0 ** (np.floor(np.log10(max(exact, 1e-300))) - 2)
    return float(f"{np.floor(exact / step + 1e-9) * step:.3g}")


@dataclass(frozen=True, eq=False)
class Meeting:
    """How two bodies meet, in the first one's frame. `depth` is None if they stay apart.

    `sunken` are points of their overlap, the deepest first.
    """

    normals: Floats
    areas: Floats
    corners: Floats
    depth: float | None
    sunken: Floats


class Scene:
    """Parts are numbered as in the assembly. Every answer is worked out once, when first asked."""

    def __init__(
        self, assembly: Assembly, tolerance: float | None = None, drawn: Scene | None = None
    ) -> None:
        """`drawn` is the scene as drawn, if this one holds some of its parts in other places."""
        meshes: dict[str, Mesh] = {}
        digests = []
        for part in assembly.parts:
            if part.shape is None or not len(part.shape.mesh.triangles):
                raise InputError.at(assembly.source, f'part "{part.name}" has no shape to check')
            digests.append(part.shape.mesh.digest)
            meshes.setdefault(digests[-1], part.shape.mesh)
        if not meshes:
            raise InputError.at(assembly.source, "there is no part")
        if tolerance is not None and not 0 < tolerance < np.inf:
            raise InputError(f"the tolerance must be above zero, not {tolerance}")
        warm_up()
        self.assembly = assembly
        self.tolerance = float(default_tolerance(assembly) if tolerance is None else tolerance)
        self.slack = 2 * SHRINK_SHARE * self.tolerance  # what two shrunk surfaces let pass
        self.ids = [part.id for part in assembly.parts]
        self.index = {name: number for number, name in enumerate(self.ids)}
        self.drawn: Scene = drawn or self
        if drawn:
            solids = {body.solid.mesh.digest: body.solid for body in drawn.bodies}
        else:
            prepared = in_parallel(lambda m: Solid.of(m, self.tolerance), list(meshes.values()))
            solids = dict(zip(meshes, prepared, strict=True))
        self.bodies: list[Body] = [
            Body.of(solids[digest], part.pose)
            for digest, part in zip(digests, assembly.parts, strict=True)
        ]
        self.bounds: Floats = np.array([part.bounds for part in assembly.parts])
        self._boxes = BoxIndex(self.bounds)
        self._blocks: dict[tuple[int, Vector], dict[int, bool]] = defaultdict(dict)
        self._distances: dict[tuple[int, int], tuple[float, float]] = {}
        self._blocks_alike: dict[tuple[Layout, Vector, Interference | None], bool] = {}
        self._interferences: dict[Meeting, Interference] = {}
        self._stances = _stances(self.bodies)
        self._places = [
            (body.pose[:3, 3] * (1e4 / self.tolerance)).tolist() for body in self.bodies
        ]
        self._extents: dict[tuple[int, Vector], tuple[float, float]] = {}
        self._ahead: dict[tuple[int, Vector], list[int]] = {}

    def of(self, assembly: Assembly) -> Scene:
        """For the same shapes in the same places, described otherwise. All answers are shared."""
        _ = self.neighbours, self.directions, self.overlaps  # or each copy would find its own
        other = copy.copy(self)
        other.assembly, other.drawn = assembly, other
        return other

    def near(self, low: Floats, high: Floats) -> list[int]:
        """The parts whose boxes meet this one."""
        return self._boxes.meeting(vector(low), vector(high))

    def in_path(self, bounds: Floats, way: Vector, distance: float = np.inf) -> list[int]:
        """The parts whose boxes this one runs into, nearest first."""
        inset = np.minimum(self.slack / 4, (bounds[1] - bounds[0]) / 4)
        low, high = vector(bounds[0] + inset), vector(bounds[1] - inset)
        return self._boxes.meeting(low, high, way, float(distance))

    def ahead(self, part: int, way: Vector) -> list[int]:
        """The parts that may be in this one's way, its neighbours first."""
        if (found := self._ahead.get((part, way))) is None:
            near, path = self.neighbours[part], self.in_path(self.bounds[part], way)
            found = [*filter(near.__contains__, path), *filterfalse(near.__contains__, path)]
            with contextlib.suppress(ValueError):
                found.remove(part)
            if len(found) <= MOST_AHEAD:
                self._ahead[part, way] = found
        return found

    @cached_property
    def contacts(self) -> dict[tuple[int, int], Contact]:
        """For each pair (i, j), i < j, within two tolerances of each other."""
        result = {}
        turned: dict[tuple[Meeting, int], tuple[Floats, Floats]] = {}
        for (i, j), meeting in self._meetings.items():
            pose, key = self.assembly.parts[i].pose, (meeting, self._stances[i])
            if key not in turned:
                turned[key] = pose.turn(meeting.normals), pose.turn(meeting.corners)
            sunk = meeting.depth if meeting.depth and meeting.depth > self.slack else 0.0
            normals, corners = turned[key]
            result[i, j] = Contact(i, j, normals, meeting.areas, corners + pose.position, sunk)
        return result

    def contact(self, base: int, part: int) -> Contact | None:
        if base < part:
            return self.contacts.get((base, part))
        found = self.contacts.get((part, base))
        return found and found.reversed()

    @cached_property
    def neighbours(self) -> list[set[int]]:
        result: list[set[int]] = [set() for _ in self.ids]
        for i, j in self._meetings:
            result[i].add(j)
            result[j].add(i)
        return result

    @cached_property
    def directions(self) -> Directions:
        return Directions(self)

    @cached_property
    def overlaps(self) -> tuple[Overlap, ...]:
        """The pairs that are drawn deeper in each other than the tolerance, deepest first."""
        found = [
            Overlap(
                (self.ids[i], self.ids[j]),
                meeting.depth,
                vector(self.bodies[i].world(meeting.sunken[0])),
            )
            for (i, j), meeting in self._meetings.items()
            if meeting.depth and meeting.depth > self.tolerance
        ]
        return tuple(sorted(found, key=lambda overlap: (-round(overlap.depth, 6), overlap.parts)))

    def overlapping(self, one: int, other: int) -> bool:
        """Whether the two are drawn deeper in each other than shrinking takes away."""
        return self._interference(min(one, other), max(one, other)) is not None

    def pair(self, mover: int, still: int) -> Pair:
        drawn = self._interference(min(mover, still), max(mover, still))
        return Pair(self.bodies[mover], self.bodies[still], drawn, int(mover > still))

    def refute(self, mover: int, still: int, way: Vector) -> bool:
        """Take a slide as blocked, whatever the sweep says; false if it was so taken already."""
        if known := not self.blocks(mover, still, way):
            self._blocks[mover, way][still] = self._blocks[still, opposite(way)][mover] = True
        return known

    def blocks(self, mover: int, still: int, way: Vector) -> bool:
        """Whether the mover would hit the other at any distance along the unit vector."""
        if (known := self._blocks[mover, way].get(still)) is None:
            back = opposite(way)
            low, high, own = (mover, still, way) if mover < still else (still, mover, back)
            alike = self.layout(low, high), own, self._interference(low, high)
            if (known := self._blocks_alike.get(alike)) is None:
                known = self._blocks_alike[alike] = self.pair(low, high).hits(own)
            self._blocks[mover, way][still] = self._blocks[still, back][mover] = known
        return known

    def known_blocks(self, mover: int, way: Vector) -> Mapping[int, bool]:
        """The answers of `blocks` so far, for loops that would spend their time on calling it."""
        return self._blocks[mover, way]

    def blockers(
        self, part: int, way: Floats | Vector, among: Collection[int] | None = None
    ) -> list[int]:
        """All that the part would hit when moved that way alone."""
        way = heading(way)
        others = (other for other in self.ahead(part, way) if among is None or other in among)
        return [other for other in others if self.blocks(part, other, way)]

    def travel(self, mover: int, still: int, way: Floats | Vector) -> float:
        """How far the mover can go before its true surface meets the other's; inf for ever."""
        return self.pair(mover, still).travel(heading(way))

    def distance(self, one: int, other: int, cap: float) -> float:
        """Between the true surfaces, at most `cap`."""
        key = min(one, other), max(one, other)
        found, sought = self._distances.get(key, (0.0, 0.0))
        if found == sought < cap:
            found = proximity.distance(self.bodies[one], self.bodies[other], shrunk=False, cap=cap)
            self._distances[key] = found, cap
        return min(found, cap)

    def meet(self, one: Body, other: Body) -> Meeting | None:
        """How two bodies meet, or None if they are more than two tolerances apart."""
        tiny, reach = self.tolerance * 1e-6, 2 * self.tolerance
        gap = proximity.distance(one, other, shrunk=False, cap=reach * 1.01, enough=reach)
        crossing = gap <= reach and self.cross(one, other)
        sunk, where = None, np.zeros((0, 3))
        if crossing or depth.contains(one, other) or depth.contains(other, one):
            sunk, where = depth.overlap(one, other)
            where = one.local(where)
        elif gap > reach:
            return None
        below = self.tolerance + min(sunk or tiny, 10 * self.tolerance)
        return Meeting(*proximity.bearings(one, other, self.tolerance, below), sunk, where)

    def cross(self, one: Body, other: Body) -> bool:
        """Whether the shrunk surfaces meet."""
        tiny = self.tolerance * 1e-6
        return proximity.distance(one, other, shrunk=True, cap=2 * tiny, enough=tiny) <= tiny

    def clumps(self, parts: Iterable[int]) -> list[set[int]]:
        """The parts, in sets that touch."""
        left, result = set(parts), []
        for seed in sorted(left):
            if seed not in left:
                continue
            left.remove(seed)
            clump, queue = {seed}, [seed]
            while queue:
                found = self.neighbours[queue.pop()] & left
                left -= found
                clump |= found
                queue.extend(found)
            result.append(clump)
        return result

    def extent(self, part: int, way: Vector) -> tuple[float, float]:
        """How far the part reaches back and forth along a direction."""
        if (found := self._extents.get((part, way))) is None:
            body = self.bodies[part]
            heights = body.solid.mesh.vertices @ (way @ body.pose[:3, :3])
            offset = float(body.pose[:3, 3] @ way)
            found = float(heights.min()) + offset, float(heights.max()) + offset
            self._extents[part, way] = found
        return found

    def centre(self, parts: Iterable[int]) -> Floats:
        return np.asarray(self.box(parts).sum(axis=0) / 2)

    def box(self, parts: Iterable[int]) -> Floats:
        """The lowest and highest corner round these parts."""
        if len(rows := list(parts)) == 1:
            return np.asarray(self.bounds[rows[0]])
        bounds = self.bounds.take(rows, axis=0)
        return np.array([bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)])

    def layout(self, one: int, other: int) -> Layout:
        """Equal for pairs that differ only by a shift, so that world directions mean the same."""
        (x, y, z), (u, v, w) = self._places[one], self._places[other]
        return self._stances[one], self._stances[other], round(u - x), round(v - y), round(w - z)

    def arrangement(self, one: int, other: int) -> tuple[int, int, bytes]:
        """Equal for pairs of the same two solids in the same relative pose."""
        a, b = self.bodies[one], self.bodies[other]
        pose = b.seen_from(a)[:3] * (1e7, 1e7, 1e7, 1e4 / self.tolerance)
        return id(a.solid), id(b.solid), (np.rint(pose) + 0.0).tobytes()

    def _interference(self, low: int, high: int) -> Interference | None:
        """One for all pairs that meet alike. Parts that a search left grazing have no depth."""
        if self.drawn is not self:
            pair = (self.drawn.index[self.ids[part]] for part in (low, high))
            if found := self.drawn._interference(*pair):
                return found
        meeting = self._meetings.get((low, high))
        if meeting is None or meeting.depth is None:
            return None
        if meeting not in self._interferences:
            bodies, sunk = (
                (self.bodies[low], self.bodies[high]),
                meeting.depth * (self.drawn is self),
            )
            self._interferences[meeting] = Interference(
                bodies, sunk, bodies[0].world(meeting.sunken)
            )
        return self._interferences[meeting]

    @cached_property
    def _meetings(self) -> dict[tuple[int, int], Meeting]:
        reach = 2 * self.tolerance
        keys, by_layout = {}, {}
        for i, (low, high) in enumerate(self.bounds):
            for j in sorted(self.near(low - reach, high + reach)):
                if i < j:
                    if (layout := self.layout(i, j)) not in by_layout:
                        by_layout[layout] = self.arrangement(i, j)
                    keys[i, j] = by_layout[layout]
        distinct = {key: pair for pair, key in reversed(keys.items())}

        def meeting(pair: tuple[int, int]) -> Meeting | None:
            one, other = self.bodies[pair[0]], self.bodies[pair[1]]
            return remembered(one, other, ("meet",), lambda: self.meet(one, other))

        found = in_parallel(meeting, list(distinct.values()))
        by_key = dict(zip(distinct, found, strict=True))
        return {pair: met for pair, key in keys.items() if (met := by_key[key])}


def _stances(bodies: Iterable[Body]) -> list[int]:
    """A number that is equal for bodies of one solid, turned alike."""
    seen: dict[tuple[int, bytes], int] = {}
    keys = ((id(b.solid), (np.rint(b.pose[:3, :3] * 1e9) + 0.0).tobytes()) for b in bodies)
    return [seen.setdefault(key, len(seen)) for key in keys]
