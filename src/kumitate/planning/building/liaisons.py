"""Bourjault's graph of liaisons: what joins the things of a subassembly, and how firmly.

An *element* is a part, a unit or a locked group, and a set of them is a mask. Screws, with their
nuts and washers, are no elements: they go on as soon as all that they tie is together.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kumitate.geometry.kernels.spanning import spanned
from kumitate.geometry.scene import Layout
from kumitate.model.arrays import Floats, Vector, frame_about
from kumitate.model.hardware import FREE, SEATED, Connection, Hardware, Tool
from kumitate.planning.blocking.closure import rows
from kumitate.planning.building.operations import Stack
from kumitate.planning.removal import Group

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

AGAINST = 0.3  # the cosine from which a face stops a move
GUIDING = 4  # of the six ways are stopped, for a peg in its hole or a slide in its groove
PLAY = 1.0  # mm: parts that are no further apart may still be meant to meet
SMALL = 0.1  # of a host's bulk, at most, for what is set into it
SNUG = 5  # ways are stopped, for a small part in its pocket

Turned = tuple[Hardware, float]  # with its turns


class Grip(IntEnum):
    FIRM = 0
    SNUG = 1
    GUIDED = 2
    RESTING = 3


# How loose a part is that only such a liaison holds.
LOOSENESS = {Grip.FIRM: 0.0, Grip.SNUG: 0.1, Grip.GUIDED: 0.6, Grip.RESTING: 1.0}


@dataclass(eq=False)
class Liaison:
    """All that joins just the elements of `mask`, which must all be there for it to hold.

    `stops` has a bit for each way in which its second element stops its first. `fasteners` are
    the things that go on with it, and `turned` has each that is tightened, drawn or not.
    """

    mask: int
    grip: Grip = Grip.RESTING
    seated: bool = False
    touches: bool = False
    stops: int = 0
    places: list[Floats] = field(default_factory=list)
    fasteners: list[Group] = field(default_factory=list)
    turned: list[Turned] = field(default_factory=list)

    @cached_property
    def ends(self) -> list[int]:
        return list(rows(self.mask))

    def stopping(self, mask: int) -> int:
        """A bit for each way in which the other element stops the one of this mask."""
        if mask >> self.ends[0] & 1:
            return self.stops
        return (self.stops & 0b010101) << 1 | (self.stops & 0b101010) >> 1


class Half(NamedTuple):
    """Some elements, with a mask of the `liaisons` among them.

    `spread` is how much they are in the way, and `largest` the bulk of the largest. `pieces`
    counts those that do not touch. It is `built` if it is more than a host with small parts in it.
    `sides` are those of the box round it, along the ways up.
    """

    mask: int
    liaisons: int
    bulk: float
    spread: float
    largest: float
    looseness: float
    pieces: int
    built: bool
    sides: tuple[float, float, float]

    @property
    def single(self) -> bool:
        return not self.mask & self.mask - 1


class Liaisons:
    def __init__(
        self, problem: Problem, elements: Sequence[Group], stacks: Sequence[Stack]
    ) -> None:
        self.problem, self.scene, self.elements = problem, problem.scene, elements
        self.bit = {part: 1 << row for row, parts in enumerate(elements) for part in parts}
        self.everything = (1 << len(elements)) - 1
        self.ups = _ups(problem)
        self.leads = [max(sorted(parts), key=problem.bulk.__getitem__) for parts in elements]
        self.bulk = [problem.bulk[part] for part in self.leads]
        # A panel is as much in the way as a block of its length and width.
        self.spread = [math.prod(self.sides_of(row)[:2]) ** 1.5 for row in range(len(elements))]
        self._found: dict[int, Liaison] = {}
        self._walls: dict[Layout, int] = {}
        self.play = max(PLAY * (not self.scene.assembly.unitless), 4 * self.scene.tolerance)
        self._add_contacts()
        self._add_connections(stacks)
        hosted = sum({1 << self.smallest(own) for own in self._found.values() if own.seated})
        for liaison in self._found.values():  # what is set into one host only rests in another
            if liaison.grip == Grip.SNUG and hosted >> self.smallest(liaison) & 1:
                liaison.grip = Grip.RESTING
        self.all = sorted(self._found.values(), key=lambda liaison: liaison.grip)
        self._screwed = sum(
            1 << number
            for number, own in enumerate(self.all)
            if own.turned and not own.mask & hosted  # a retainer is part of seating what it holds
        )
        self._near = [0] * len(elements)
        self._ends = np.full((len(self.all), max((len(o.ends) for o in self.all), default=0)), -1)
        for number, liaison in enumerate(self.all):
            self._ends[number, : len(liaison.ends)] = liaison.ends
            for end in liaison.ends:
                self._near[end] |= liaison.mask
        self._loosenesses = np.array([LOOSENESS[own.grip] for own in self.all])
        reaches = [[self.scene.extent(part, up)[1] for part in self.leads] for up in self.ups]
        self._figures = np.column_stack([self.bulk, self.spread, self.bulk, *reaches])
        self.half, self.parts = cache(self._half), cache(self._parts)
        self.among, self.turning = cache(self._among), cache(self._turning)

    def mask(self, parts: Iterable[int]) -> int:
        return sum({self.bit.get(part, 0) for part in parts})

    def _parts(self, half: Half) -> Group:
        fasteners = (thing for own in self.among(half.liaisons) for thing in own.fasteners)
        return frozenset().union(*(self.elements[row] for row in rows(half.mask)), *fasteners)

    def near(self, mask: int) -> int:
        """The other elements that these are joined to; all, if there are none."""
        found = 0
        for row in rows(mask):
            found |= self._near[row]
        return found & ~mask or self.everything & ~mask

    def smallest(self, liaison: Liaison) -> int:
        """The element that is fastened to the others, or set into them."""
        return min(liaison.ends, key=self.bulk.__getitem__)

    @cached_property
    def fixed(self) -> int:
        return self.mask(part for part in self.bit if self.problem.parts[part].fixed)

    @cached_property
    def branches(self) -> set[int]:
        """The subassemblies of the CAD tree."""
        groups = self.scene.assembly.subassemblies.values()
        return {self.mask(self.problem.numbers(parts)) for parts in groups}

    def sides_of(self, row: int) -> tuple[float, ...]:
        """Of an element's largest part, longest first."""
        return self.problem.product.sides[self.scene.ids[self.leads[row]]]

    def _among(self, liaisons: int) -> list[Liaison]:
        return [self.all[row] for row in rows(liaisons)]

    def _turning(self, liaisons: int) -> tuple[list[Turned], list[Tool], frozenset[Vector]]:
        """What is tightened to make these, with which tools, and from which sides screws go in."""
        turned = [own for liaison in self.among(liaisons) for own in liaison.turned]
        tools = dict.fromkeys(own.tool for own, _ in turned if own.tool)
        # A nut is only held, so it can lie below.
        heads = frozenset(own.axis for own, _ in turned if own.axis and own.role != "nut")
        return turned, list(tools), heads

    def _half(self, mask: int) -> Half:
        """Its looseness is that of the firmest tree of liaisons that spans it."""
        members = mask.to_bytes(len(self.elements) // 8 + 1, "little")
        bits = bytearray(len(self.all) // 8 + 1)
        pieces, looseness, (bulk, spread, largest, a, b, c, d, e, f) = spanned(
            members, self._ends, self._loosenesses, self._figures, bits
        )
        inside, sides = int.from_bytes(bits, "little"), (a + b, c + d, e + f)
        built = bool(inside & self._screwed) or bulk > (1 + 2 * SMALL) * largest
        return Half(mask, inside, bulk, spread, largest, looseness, pieces, built, sides)

    def _liaison(self, parts: Iterable[int], grip: Grip) -> Liaison | None:
        mask = self.mask(parts)
        if mask.bit_count() < 2:
            return None
        liaison = self._found.setdefault(mask, Liaison(mask))
        liaison.grip = min(liaison.grip, grip)
        return liaison

    def _add_contacts(self) -> None:
        scene, ups = self.scene, np.array(self.ups)
        for part, bit in self.bit.items():
            for other in sorted(scene.neighbours[part]):
                contact = scene.contact(other, part) if self.bit.get(other, 0) > bit else None
                if contact and (liaison := self._liaison((part, other), Grip.RESTING)):
                    stopped = (contact.normals @ ups.T < -AGAINST).any(axis=0)
                    stops = sum(1 << int(way) for way in np.flatnonzero(stopped))
                    liaison.stops |= self._stops(part, other, stops)
                    liaison.touches = True
                    liaison.places += [own.mean(axis=0) for own in contact.corners[:1]]
                    if any(self.problem.hardware[own].flexible for own in (part, other)):
                        liaison.grip = Grip.FIRM
        clumps = sorted(scene.clumps(self.bit), key=len)[:-1]
        for part in (part for clump in clumps for part in sorted(clump)):
            for other in scene.near(*(scene.bounds[part] + [[-self.play], [self.play]])):
                pair = sorted((part, other), key=lambda own: self.bit.get(own, 0))
                apart = self.mask(pair).bit_count() == 2 and self.mask(pair) not in self._found
                if apart and (stops := self._stops(pair[0], pair[1])):
                    self._found[self.mask(pair)] = Liaison(self.mask(pair), stops=stops)
        for liaison in self._found.values():
            if liaison.stops.bit_count() >= GUIDING:
                small, large = sorted(self.bulk[end] for end in liaison.ends)
                snug = small < SMALL * large and liaison.stops.bit_count() >= SNUG
                liaison.grip = min(liaison.grip, Grip.SNUG if snug else Grip.GUIDED)

    def _stops(self, part: int, other: int, known: int = 0) -> int:
        """With the walls that it meets within its play, since fits are drawn with clearance."""
        scene, key = self.scene, self.scene.layout(part, other)
        if known.bit_count() >= GUIDING or scene.overlapping(part, other):
            return known
        if key not in self._walls:
            ways = (way for way in range(len(self.ups)) if not known >> way & 1)
            pair = scene.pair(part, other)
            self._walls[key] = sum(1 << w for w in ways if pair.hits(self.ups[w], self.play))
        return known | self._walls[key]

    def _add_connections(self, stacks: Sequence[Stack]) -> None:
        problem, product = self.problem, self.problem.product
        stack_of = {part: stack for stack in stacks for part in stack.parts}
        for stack in stacks:
            if liaison := self._liaison(problem.numbers(stack.ties), Grip.FIRM):
                things = sorted(product.things(sorted(stack.parts)))
                liaison.fasteners += [frozenset(problem.numbers(thing)) for thing in things]

        def there(parts: Iterable[str]) -> list[int]:
            own = (stack_of[part].ties if part in stack_of else (part,) for part in parts)
            numbers = problem.numbers(part for some in own for part in some)
            return numbers if all(number in self.bit for number in numbers) else []

        for made in product.connections:
            if made.kind == "touching" or not (ends := there(made.ends)):
                continue
            held = [part for part in problem.numbers(made.rigid) if part in self.bit]
            grip = Grip.GUIDED if made.kind in FREE else Grip.FIRM
            if liaison := self._liaison(ends if stack_of.keys() & made.ends else ends + held, grip):
                liaison.seated |= made.kind in (*SEATED, "glued")
                liaison.turned += self._turned(made)
            if made.thread and (own := self._liaison(ends, Grip.FIRM)):
                own.places.append(np.array(made.thread.point))
        for screw in product.undrawn:
            if liaison := self._liaison(there(screw.joins), Grip.FIRM):
                first = screw.hardware[0]
                liaison.turned += [(own, 0.0) for own in screw.hardware if own.driven]
                liaison.places += [np.array(first.point)] * bool(first.point)

    def _turned(self, made: Connection) -> Iterator[Turned]:
        if thread := made.thread:
            turns = math.ceil((thread.span[1] - thread.span[0]) / thread.pitch)
            for part in self.problem.numbers(made.ends):
                if (own := self.problem.hardware[part]).driven:
                    yield own, turns
                    turns = 0


def _ups(problem: Problem) -> list[Vector]:
    """The six ways in which work may lie, in opposite pairs, the product's own first."""
    up = np.array(problem.product.up)
    square = [axis for axis in np.eye(3) if abs(axis @ up) < 1e-6]
    axes = [up, *(square if len(square) == 2 else frame_about(up)[:2])]
    return [problem.scene.directions.intern(sense * axis) for axis in axes for sense in (1, -1)]
