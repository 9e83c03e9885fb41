"""Lee's method: six unknowns to a body, solved by damped least squares on SE(3).

Damping takes the shortest step among equals, so a leftover freedom needs no extra equation.
Steps are turns about each body's own middle, so there is no gimbal lock.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from kumitate.mating.equations import Equations, Reading
from kumitate.mating.poses.symbolic import Seat
from kumitate.mating.screws import (
    Gauge,
    displacements,
    inverted,
    least_solution,
    rotation_vector,
    rotations_by,
    split_space,
)
from kumitate.model.arrays import Bools, Floats, Indices

HELD = -1
MAX_STEPS = 200
# Steps that lower the cost but not the misfit, before it is clear that parts are running away.
PATIENCE = 25
# Larger dense systems go to several threads, which crawl on a busy machine.
DENSE_BODIES = 14
LEAST_DAMPING = 1e-11


@dataclass(frozen=True, eq=False)
class Fit:
    """`settled` is false if the steps ran out while the residual was still falling."""

    poses: Floats
    reading: Reading
    settled: bool = True


def precision(equations: Equations) -> float:
    """The residual, in millimetres, below which a solution is exact."""
    return 1e-10 * equations.scale


def least_squares(
    equations: Equations, poses: Floats, bodies: Indices, least_damping: float = LEAST_DAMPING
) -> Fit:
    """Levenberg-Marquardt. `bodies` numbers the rigid body of each part from 0, or is HELD."""
    reading, damping, slow = equations.at(poses), 1e-4, 0
    if not len(equations) or bodies.max() == HELD:
        return Fit(poses, reading)
    best, best_at = Fit(poses, reading), 0
    for count in range(MAX_STEPS):
        if reading.misfit < 0.999 * best.reading.misfit:
            best, best_at = Fit(poses, reading), count
        elif count > best_at + PATIENCE:
            return best
        if reading.worst < precision(equations) or slow >= 3:
            return Fit(poses, reading)
        centres = body_centres(reading, bodies)
        step_for = _normal_equations(reading, bodies, centres)
        while True:
            step = step_for(damping).reshape(-1, 6)
            trial = moved(poses, bodies, step[:, :3] / equations.scale, step[:, 3:], centres)
            after = equations.at(trial)
            if after.cost < reading.cost:
                break
            damping *= 8
            if damping > 1e4:
                return Fit(poses, reading)
        rounding = after.holds and damping <= 100 * least_damping
        slow = slow + 1 if after.cost > (0.5 if rounding else 0.9995) * reading.cost else 0
        poses, reading, damping = trial, after, max(damping / 10, least_damping)
    return Fit(poses, reading, settled=reading.holds)


def moved(poses: Floats, bodies: Indices, turns: Floats, shifts: Floats, centres: Floats) -> Floats:
    steps = np.concatenate([displacements(turns, shifts, centres), np.eye(4)[None]])
    return np.asarray(steps[bodies] @ poses)


def body_centres(reading: Reading, bodies: Indices) -> Floats:
    """The middle of the points at which each body is mated."""
    equations = reading.equations
    ends = bodies[np.array([equations.owner, equations.other])][:, equations.on_points].ravel()
    sums = np.zeros((bodies.max() + 2, 4))
    points = np.tile(reading.targets[equations.on_points], (2, 1))
    np.add.at(sums, ends, np.column_stack([points, np.ones(len(points))]))
    return sums[:-1, :3] / np.maximum(sums[:-1, 3:], 1)


def jacobian(reading: Reading, bodies: Indices, centres: Floats) -> tuple[Floats, Indices, Indices]:
    """Values, rows and columns. A body's unknowns are its turn times `scale`, and its shift."""
    equations = reading.equations
    ends = bodies[np.array([equations.other, equations.owner])]
    on_other, on_owner = (reading.derivatives(centres[end]) for end in ends)
    values = np.array([on_other, -on_owner])
    values[..., :3] /= equations.scale
    live = (ends != HELD) & (ends[0] != ends[1])
    rows = np.nonzero(live)[1].repeat(6)
    return values[live].ravel(), rows, (6 * ends[live][:, None] + np.arange(6)).ravel()


def _normal_equations(
    reading: Reading, bodies: Indices, centres: Floats
) -> Callable[[float], Floats]:
    """The step, as a function of the damping."""
    values, rows, columns = jacobian(reading, bodies, centres)
    shape = len(reading.residuals), 6 * len(centres)
    if len(centres) <= DENSE_BODIES:
        dense = np.zeros(shape)
        dense[rows, columns] = values
        square, slope = dense.T @ dense, dense.T @ reading.residuals
        return lambda damping: np.asarray(
            np.linalg.solve(square + damping * np.eye(shape[1]), -slope), np.float64
        )
    from scipy import sparse
    from scipy.sparse.linalg import splu

    matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
    product, gradient = matrix.T @ matrix, matrix.T @ reading.residuals
    identity = sparse.eye_array(shape[1])
    return lambda damping: splu(
        (product + damping * identity).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0
    ).solve(-gradient)


def numeric_seat(equations: Equations, poses: Floats, moving: Bools, origin: Floats) -> Seat | None:
    """The `moving` parts on the others, as one body, nearest where they are now."""
    bodies = np.where(moving, 0, HELD)
    anchor = int(np.argmax(moving))
    for turn in _first_turns():
        start = moved(poses, bodies, turn[None], np.zeros((1, 3)), origin[None])
        fit = least_squares(equations, start, bodies)
        if fit.reading.holds:
            fit = _drawn_back(fit, bodies, inverted(poses[anchor]), origin)
            return Seat(fit.poses[anchor] @ inverted(poses[anchor]), not len(fit.reading.twists()))
    return None


def _first_turns() -> Iterator[Floats]:
    """Half a turn from the answer there is no slope to follow, so try other starts as well."""
    yield np.zeros(3)
    oblique = rotations_by(np.array([0.3, 0.5, 0.7]))
    yield from 3.0 * oblique
    for signs in ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)):
        yield 1.2 * np.array(signs) @ oblique


def _drawn_back(fit: Fit, bodies: Indices, undo: Floats, origin: Floats) -> Fit:
    """Use the leftover freedoms to undo first the body's turn, and then its origin's shift."""
    anchor, scale = int(np.argmax(bodies)), fit.reading.equations.scale
    for _ in range(30):
        done = fit.poses[anchor] @ undo
        here = Gauge(done[:3, :3] @ origin + done[:3, 3], scale)
        twists = split_space(here.adopt(fit.reading.twists(), fit.reading.gauge), 1e-12)[0]
        step = least_solution(twists[:, :3].T, -rotation_vector(done[:3, :3])) @ twists
        slides = split_space(twists[:, :3].T)[1] @ twists
        step += slides[:, 3:] @ ((origin - here.centre) / scale - step[3:]) @ slides
        if np.abs(step).max() < 1e-9:
            break
        step /= max(1.0, float(np.linalg.norm(step[:3])))
        start = moved(fit.poses, bodies, step[None, :3], step[None, 3:] * scale, here.centre[None])
        trial = least_squares(fit.reading.equations, start, bodies)
        if not trial.reading.holds:
            break
        fit = trial
    return fit
