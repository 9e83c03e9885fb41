"""All the conditions of an assembly as arrays, with their residuals and derivatives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kumitate.mating.conditions import Form, conditions_of
from kumitate.mating.screws import LEAST_SCALE, PARALLEL, Gauge, carried, cross, split_space
from kumitate.model.arrays import Bools, Floats, Indices
from kumitate.model.assembly import Assembly
from kumitate.model.mates import Mate

# Mates hold together if their misfit is below this many millimetres: CAD files are no better.
MISFIT = 2e-3
# Axes that a file leaves askew by less than this many radians were meant to be true.
TILT = 2e-4


@dataclass(frozen=True, eq=False)
class Equations:
    """One row for each condition. Poses are arrays (parts, 4, 4), world from part.

    `vectors` (n, 4, 3) holds each row's normal, anchor and axis on the part `owner`, and its
    target on the part `other`. Residuals are millimetres: directions count as arms of length
    `scale`, the typical distance between one part's features. `rounding` and `slack` are the worst
    residual and the misfit that the file's own poses show its numbers to be good to.
    """

    form: Indices
    mate: Indices
    owner: Indices
    other: Indices
    vectors: Floats
    value: Floats
    scale: float
    rounding: float = 0.0
    slack: float = 0.0

    @classmethod
    def of(cls, assembly: Assembly) -> Equations:
        """Stored poses that meet every mate but for rounding show that the mates agree."""
        equations = cls.between(assembly.mates, numbering(assembly), assembly.source)
        stored = equations.at(poses_of(assembly))
        if not stored.only_rounded:
            return equations
        return replace(equations, rounding=stored.worst, slack=4 * stored.misfit)

    @classmethod
    def between(cls, mates: Sequence[Mate], index: Mapping[str, int], source: str) -> Equations:
        labels, numbers = [], []
        for number, written in enumerate(mates):
            mate = _canonical(written, index)
            ends = index[mate.parts[0]], index[mate.parts[1]]
            for c in conditions_of(mate, source):
                labels.append((c.form, number, ends[c.flipped], ends[not c.flipped]))
                numbers.append((*c.normal, *c.anchor, *c.axis, *c.target, c.value))
        form, mate_numbers, owner, other = np.array(labels, dtype=np.intp).reshape(-1, 4).T
        table = np.array(numbers, dtype=np.float64).reshape(-1, 13)
        vectors = table[:, :12].reshape(-1, 4, 3)
        on = form >= Form.ON_PLANE
        scale = _spread(np.r_[owner[on], other[on]], np.r_[vectors[on, 1], vectors[on, 3]])
        return cls(form, mate_numbers, owner, other, vectors, table[:, 12], scale)

    def __len__(self) -> int:
        return len(self.form)

    def __getitem__(self, rows: Indices | Bools | list[int]) -> Equations:
        chosen = np.asarray(rows, dtype=None if len(rows) else np.intp)
        columns = self.form, self.mate, self.owner, self.other
        form, mate, owner, other = (column[chosen] for column in columns)
        vectors, value = self.vectors[chosen], self.value[chosen]
        return Equations(
            form, mate, owner, other, vectors, value, self.scale, self.rounding, self.slack
        )

    def ends(self, row: int = 0) -> tuple[int, int]:
        """The two parts that a row joins."""
        return int(self.owner[row]), int(self.other[row])

    def of_mates(self, mates: Iterable[int]) -> Equations:
        return self[np.isin(self.mate, list(mates))]

    def compact(self) -> tuple[Equations, Indices]:
        """The same equations on only the parts that they name, and those parts."""
        parts, numbers = np.unique(np.r_[self.owner, self.other], return_inverse=True)
        return replace(self, owner=numbers[: len(self)], other=numbers[len(self) :]), parts

    def rows_by_pair(self, bodies: Indices | None = None) -> dict[tuple[int, int], list[int]]:
        """The rows between each two parts, or two bodies given each part's, in sorted order."""
        ends = np.array([self.owner, self.other])
        ends = np.sort(ends if bodies is None else bodies[ends], axis=0)
        rows: dict[tuple[int, int], list[int]] = {}
        for row, pair in enumerate(zip(ends[0].tolist(), ends[1].tolist(), strict=True)):
            rows.setdefault(pair, []).append(row)
        return dict(sorted(rows.items()))

    def rows_between(self, bodies: Indices) -> dict[int, dict[int, list[int]]]:
        """For each body, the rows that join it to each of its neighbours."""
        between: dict[int, dict[int, list[int]]] = {body: {} for body in bodies.tolist()}
        for (one, other), rows in self.rows_by_pair(bodies).items():
            if one != other:
                between[one][other] = between[other][one] = rows
        return between

    @cached_property
    def on_points(self) -> Bools:
        return self.form >= int(Form.ON_PLANE)

    @cached_property
    def weight(self) -> Floats:
        """Turns a row into millimetres: a cosine changes with the angle at the rate of its sine."""
        angles = self.form == int(Form.ANGLE)
        sine = np.sqrt(np.maximum(1 - np.where(angles, self.value, 0.0) ** 2, 1e-14))
        return np.where(self.on_points, 1.0, self.scale / sine)

    @property
    def tolerance(self) -> float:
        return max(MISFIT * max(1.0, self.scale / 1000), self.slack)

    @property
    def noise(self) -> float:
        """Directions nearer than this many radians are parallel."""
        return max(PARALLEL, min(5 * self.rounding / self.scale, 1e-3))

    def placed(self, poses: Floats) -> Floats:
        """`vectors` in the world."""
        owner, other = poses[self.owner], poses[self.other]
        world = self.vectors @ np.swapaxes(owner[:, :3, :3], 1, 2)
        world[:, 3] = carried(other[:, :3, :3], self.vectors[:, 3])
        world[:, 1] += owner[:, :3, 3] * self.on_points[:, None]
        world[:, 3] += other[:, :3, 3] * self.on_points[:, None]
        return world

    def at(self, poses: Floats) -> Reading:
        return self.read(self.placed(poses))

    def read(self, world: Floats) -> Reading:
        normal, arm = world[:, 0], world[:, 3] - world[:, 1]
        radial = self.form == int(Form.RADIAL)
        if radial.any():
            normal = normal.copy()
            normal[radial] = _outward(arm[radial], world[radial, 2])
        residuals = ((normal * arm).sum(axis=1) - self.value) * self.weight
        return Reading(self, residuals, normal, world[:, 3], arm)


@dataclass(frozen=True, eq=False)
class Reading:
    """The equations at some poses: each row's residual, and its line of action in the world."""

    equations: Equations
    residuals: Floats
    normals: Floats
    targets: Floats
    arms: Floats

    def __getitem__(self, rows: Indices | Bools | list[int]) -> Reading:
        columns = self.residuals, self.normals, self.targets, self.arms
        return Reading(self.equations[rows], *(column[rows] for column in columns))

    @cached_property
    def worst(self) -> float:
        return float(np.abs(self.residuals).max(initial=0.0))

    @cached_property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def holds(self) -> bool:
        return self.misfit <= self.equations.tolerance

    @property
    def only_rounded(self) -> bool:
        """Whether each row alone is met, given what the slight tilts do over its arm."""
        sizes, on_points = np.abs(self.residuals), self.equations.on_points
        tilt = sizes[~on_points].max(initial=0.0) / self.equations.scale
        allowed = MISFIT + 2 * tilt * np.linalg.norm(self.arms, axis=1)
        return bool(tilt < TILT and (sizes <= allowed)[on_points].all())

    @cached_property
    def misfit(self) -> float:
        """How far the mates are from holding together, in millimetres.

        Least squares can hide a gap by spreading it thinly round a loop, or by sliding parts far
        apart until a slight tilt closes it. So gather the residuals, and let tilts act on the
        longest arm.
        """
        lever = max(float(np.abs(self.arms).max(initial=0.0)) / self.equations.scale, 1.0)
        sizes = np.abs(self.residuals) * np.where(self.equations.on_points, 1.0, lever)
        return float(sizes @ sizes / (sizes.max(initial=0.0) or 1.0))

    @cached_property
    def gauge(self) -> Gauge:
        return Gauge.around(self.targets[self.equations.on_points])

    @property
    def noise(self) -> float:
        """The least singular value that means anything, given how well the rows hold."""
        return max(self.equations.noise, min(5 * self.worst / self.equations.scale, 1e-3))

    def derivatives(self, centres: Floats) -> Floats:
        """Each residual's rate (n, 6) as the part `other` turns about a centre, and shifts.

        The rate for the part `owner` is the negative.
        """
        on_points = self.equations.on_points[:, None]
        moments = cross(self.targets - on_points * centres, self.normals)
        return np.hstack([moments, on_points * self.normals]) * self.equations.weight[:, None]

    def wrenches(self) -> Floats:
        """Rows (n, 6), of order one, that annul every twist which the equations allow."""
        rows = self.derivatives(self.gauge.centre)
        lengths = np.where(self.equations.on_points, self.gauge.scale, self.equations.scale)
        rows[:, :3] /= lengths[:, None]
        return rows

    def twists(self) -> Floats:
        """For rows that all join the same two bodies: a basis of their freedoms, in `gauge`."""
        return split_space(self.wrenches(), self.noise)[1]

    def miss(self) -> tuple[float, float]:
        """For the rows of one mate: how far it is out, in millimetres and in degrees."""
        form, plain = self.equations.form, self.residuals / self.equations.weight
        gap = float(np.linalg.norm(plain[self.equations.on_points]))
        cosines = (plain + self.equations.value).clip(-1, 1)
        wanted = self.equations.value.clip(-1, 1)
        turned = (form == Form.SENSE) | (form == Form.ANGLE)
        angles = np.abs(np.arccos(cosines[turned]) - np.arccos(wanted[turned]))
        sines = np.linalg.norm(plain[form == Form.PARALLEL].reshape(-1, 2), axis=1)
        angle = np.r_[angles[angles > 1e-6], np.arcsin(sines.clip(0, 1))].max(initial=0.0)
        return gap, float(np.degrees(angle))


def numbering(assembly: Assembly) -> dict[str, int]:
    return {part.id: number for number, part in enumerate(assembly.parts)}


def fixed_of(assembly: Assembly) -> Bools:
    return np.array([part.fixed for part in assembly.parts], dtype=np.bool_)


def poses_of(assembly: Assembly) -> Floats:
    return np.array([part.pose.matrix for part in assembly.parts]).reshape(-1, 4, 4)


def _canonical(mate: Mate, index: Mapping[str, int]) -> Mate:
    """The mate with its earlier part first, so that the order of its sides changes nothing."""
    # An offset is the same from either side only while the two axes are opposed.
    facing = mate.kind in ("against", "fits") and mate.sense != "aligned"
    one_sided = mate.value and not (facing or mate.kind in ("angle", "tangent"))
    if one_sided or index[mate.parts[0]] < index[mate.parts[1]]:
        return mate
    return replace(mate, parts=mate.parts[::-1], features=mate.features[::-1])


def _spread(parts: Indices, points: Floats) -> float:
    """The root mean square distance of the points from the middle of their own part's."""
    if not len(parts):
        return LEAST_SCALE
    sums = np.column_stack([np.bincount(parts, column) for column in points.T])
    offsets = points - sums[parts] / np.bincount(parts)[parts, None]
    return max(float(np.sqrt((offsets**2).sum(axis=1).mean())), LEAST_SCALE)


def _outward(arms: Floats, axes: Floats) -> Floats:
    """Unit vectors along the arms and across the axes; any such vector for an arm of nothing."""
    arms = arms + 1e-12 * np.array([0.8, 0.48, 0.36])
    across = arms - axes * (arms * axes).sum(axis=1, keepdims=True)
    return np.asarray(across / np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-300))
