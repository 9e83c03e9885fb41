"""Popplestone's method: one body on another in closed form, rotations and then translations.

One pair of directions leaves R = Twix(θ) R₀. Every other condition is then linear in cos θ,
sin θ and the translation. Eliminating the translation leaves equations in θ alone; with θ
known, the translation follows from a linear system. What neither fixes stays a free variable,
and takes the value nearest the start.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from kumitate.mating.conditions import Form
from kumitate.mating.equations import Equations
from kumitate.mating.screws import (
    cross,
    least_solution,
    least_turn,
    length,
    rotations_by,
    split_space,
)
from kumitate.model.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Seat:
    """A displacement (4, 4) that meets the conditions; `rigid` if it has no free variable."""

    displacement: Floats
    rigid: bool


@dataclass(frozen=True, eq=False)
class _Directions:
    """A direction on the moving body, and where it must point (or the reverse, unless signed)."""

    moving: Floats
    goal: Floats
    signed: bool

    def goals(self) -> tuple[Floats, ...]:
        return (self.goal,) if self.signed else (self.goal, -self.goal)


class ClosedForm:
    """The conditions between a moving body and a still one, about the moving body's origin.

    After `seats`, `complete` tells whether the rules covered every case: if so, there is no other
    solution.
    """

    def __init__(self, equations: Equations, poses: Floats, owner_moves: Bools, origin: Floats):
        self._equations, self._owner_moves, self._origin = equations, owner_moves, origin
        self._noise, self._world = equations.noise, equations.placed(poses)
        self._world[:, 1::2] -= equations.on_points[:, None, None] * origin
        self._moves = np.column_stack([owner_moves] * 3 + [~owner_moves])[..., None]
        self._radial = equations.form == int(Form.RADIAL)
        self._linear = equations.on_points & ~self._radial
        self._signs = np.where(owner_moves, -1.0, 1.0)[:, None]
        self.complete = not self._radial.any()

    def seats(self) -> Iterator[Seat]:
        """The solutions, those whose rotation is nearest the start first."""
        # The sort is stable, and rounding keeps ties in the order in which they were found.
        candidates = sorted(self._rotations(), key=lambda c: -round(float(np.trace(c[0])), 9))
        seats = (self._translated(rotation, free) for rotation, free in candidates)
        return (seat for seat in seats if seat is not None)

    def _rotations(self) -> Iterator[tuple[Floats, bool]]:
        """Candidate rotations, each with whether a turn is still free."""
        first = next(self._directions(), None)
        if first is None:
            self.complete = False
            angles = self._rows(Form.ANGLE)
            yield (self._to_angle(angles[0]) if angles else np.eye(3)), True
            return
        for goal in first.goals():
            yield from self._spins(least_turn(first.moving, goal), goal)

    def _directions(self) -> Iterator[_Directions]:
        """Those that the mates state, then those that follow from two points or two angles."""
        world = self._world
        for row in self._rows(Form.SENSE):
            yield self._sides(row, world[row, 2], world[row, 3], signed=True)
        for row in self._rows(Form.PARALLEL)[::2]:
            yield self._sides(row, world[row, 2], world[row, 3], signed=False)
        points = [self._ends(row, 1) for row in self._rows(Form.AT_POINT)[::3]]
        for (moving, still), (moving_2, still_2) in combinations(points, 2):
            span, goal = moving_2 - moving, still_2 - still
            if min(length(span), length(goal)) > self._equations.tolerance:
                yield _Directions(span / length(span), goal / length(goal), signed=True)
        square = [row for row in self._rows(Form.ANGLE) if abs(self._equations.value[row]) < 1e-12]
        for one, two in combinations([self._ends(row, 0) for row in square], 2):
            moving, still = cross(one[0], two[0]), cross(one[1], two[1])
            if length(moving) < self._noise < length(still):
                yield _Directions(one[0], still / length(still), signed=False)
            elif length(still) < self._noise < length(moving):
                yield _Directions(moving / length(moving), one[1], signed=False)

    def _rows(self, form: Form) -> list[int]:
        return [row for row, own in enumerate(self._equations.form.tolist()) if own == form]

    def _sides(self, row: int, owned: Floats, other: Floats, signed: bool) -> _Directions:
        moving, goal = (owned, other) if self._owner_moves[row] else (other, owned)
        return _Directions(moving, goal, signed)

    def _ends(self, row: int, column: int) -> tuple[Floats, Floats]:
        """A row's vector on the moving body, and its partner on the still one."""
        sides = self._sides(row, self._world[row, column], self._world[row, 3], signed=True)
        return sides.moving, sides.goal

    def _to_angle(self, row: int) -> Floats:
        return least_turn(*self._ends(row, 0), leaving=math.acos(self._equations.value[row]))

    def _turned(self, rotation: Floats) -> Floats:
        return np.where(self._moves, self._world @ rotation.T, self._world)

    def _spins(self, base: Floats, axis: Floats) -> Iterator[tuple[Floats, bool]]:
        """The rotations Twix(θ) `base` that the remaining conditions allow."""
        quarter = np.outer(axis, axis) + cross(np.eye(3), axis)
        samples = [self._turned(r) for r in (base, quarter @ base, quarter @ quarter @ base)]
        normals = samples[0][:, 0]
        # A plane or line on the moving body stays linear only if the spin maps it to itself.
        tilt = np.abs(cross(samples[0][:, 2], axis)).max(axis=1)
        usable = self._linear & (~self._owner_moves | (tilt < self._noise))
        turning = ~self._equations.on_points
        for sample in samples[1:]:
            sample[usable, 0] = normals[usable]
        at_0, at_90, at_180 = (self._equations.read(sample).residuals for sample in samples)
        mean = (at_0 + at_180) / 2
        terms = np.column_stack([at_0 - mean, at_90 - mean, mean]) / self._equations.scale
        angles = _angles(terms[turning], self._noise)
        if angles is None:
            self.complete &= bool((usable == self._linear).all())
            balanced = split_space((self._signs * normals)[usable].T, self._noise)[1]
            angles = _angles(balanced @ terms[usable], self._noise)
        if angles is None:
            yield base, True
        for angle in angles or ():
            yield rotations_by(axis * angle) @ base, False

    def _translated(self, rotation: Floats, turn_is_free: bool) -> Seat | None:
        world = self._turned(rotation)
        rows = (self._signs * world[:, 0])[self._linear]
        gaps = self._equations.read(world).residuals[self._linear]
        shift = least_solution(rows, -gaps, self._noise)
        slides = split_space(rows, self._noise)[1]
        for row in self._rows(Form.RADIAL)[:1]:
            shift = shift + self._to_distance(world[row], row, shift, slides)
        world[:, 1::2] += (self._moves[:, 1::2] & self._equations.on_points[:, None, None]) * shift
        if not self._equations.read(world).holds:
            return None
        displacement = np.eye(4)
        displacement[:3, :3] = rotation
        displacement[:3, 3] = self._origin + shift - rotation @ self._origin
        return Seat(displacement, rigid=not turn_is_free and not len(slides))

    def _to_distance(self, world: Floats, row: int, shift: Floats, slides: Floats) -> Floats:
        """The shortest free slide that meets a distance from a point or a line: a quadratic."""
        across = np.eye(3) - np.outer(world[2], world[2])
        arm = across @ (self._signs[row] * (world[3] - world[1]) + shift)
        useful = split_space(across @ slides.T)[0] @ slides
        if not len(useful):
            return np.zeros(3)
        way = useful.T @ (useful @ arm)
        way = way / length(way) if length(way) > 1e-9 else useful[0]
        a, b, c = way @ across @ way, way @ arm, arm @ arm - self._equations.value[row] ** 2
        return np.asarray(way * (math.sqrt(max(b * b - a * c, 0.0)) - b) / a)


def _angles(terms: Floats, noise: float) -> list[float] | None:
    """Candidates for θ from rows (a, b, c) of a cos θ + b sin θ + c = 0; None if any will do."""
    if not len(terms):
        return None
    left, sizes, right = np.linalg.svd(terms[:, :2], full_matrices=False)
    if sizes[0] < noise:
        return None
    known = -(terms[:, 2] @ left) / np.maximum(sizes, 1e-300)
    if len(sizes) == 2 and sizes[1] > max(noise, 1e-3 * sizes[0]):
        cosine, sine = known @ right
        return [math.atan2(sine, cosine)]
    phase, opening = math.atan2(right[0, 1], right[0, 0]), math.acos(np.clip(known[0], -1, 1))
    return [phase - opening, phase + opening]
