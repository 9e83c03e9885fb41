"""A space of twists as plain slides and turns."""

import math
from collections.abc import Sequence

import numpy as np

from kumitate.mating.screws import Gauge, cross, displacements, least_solution, length, split_space
from kumitate.model.arrays import Floats, vector
from kumitate.model.mates import Motion

# Looser than the rank's tolerance, since rounding has passed through one more solve.
EXACT = 1e-4


def motions_of(twists: Floats, gauge: Gauge) -> tuple[Motion, ...]:
    """Slides and then turns, along the world's axes where there is a choice.

    The turns go through one point if they can: the nearest such to the gauge's centre.
    """
    if not len(twists):
        return ()
    slides = tidy_basis((split_space(twists[:, :3].T, EXACT)[1] @ twists)[:, 3:])
    axes = tidy_basis(split_space(twists[:, :3], EXACT)[0])
    across = np.eye(3) - slides.T @ slides
    velocities = [across @ (least_solution(twists[:, :3].T, axis) @ twists[:, 3:]) for axis in axes]
    pivot, drift = _pivot(axes, velocities, across)
    turns = []
    for axis, velocity in zip(axes, velocities, strict=True):
        point, own = (
            (pivot, 0 * axis) if length(drift) < EXACT else _pivot(axis[None], [velocity], across)
        )
        lead = math.tau * gauge.scale * float(own @ axis) if length(own) >= EXACT else 0.0
        turns.append(Motion("turn", vector(axis), vector(gauge.centre + gauge.scale * point), lead))
    return (*(Motion("slide", vector(slide)) for slide in slides), *turns)


def _pivot(axes: Floats, velocities: list[Floats], across: Floats) -> tuple[Floats, Floats]:
    """The point that the turns move least, leaving aside what slides can undo, and its rates."""
    rows = np.vstack([np.zeros((0, 3)), *(across @ cross(np.eye(3), axis) for axis in axes)])
    rates = np.ravel(velocities)
    point = least_solution(rows, -rates)
    return point, rates + rows @ point


def displacements_along(motions: Sequence[Motion], values: Floats) -> Floats:
    """Matrices (..., n, 4, 4) for values (..., n) of n motions, in millimetres and degrees."""
    table = np.reshape([(*m.axis, *m.point, m.kind == "turn", m.lead) for m in motions], (-1, 8))
    axes, points, turning, lead = table[:, :3], table[:, 3:6], table[:, 6:7], table[:, 7:]
    moves = values[..., None] * axes
    return displacements(np.radians(moves * turning), moves * (1 - turning + lead / 360), points)


def tidy_basis(rows: Floats) -> Floats:
    """An orthonormal basis of the same span, as near as can be to x, y and z."""
    projector = np.linalg.pinv(rows) @ rows if len(rows) else np.zeros((3, 3))
    found = {}
    for _ in rows:
        nearest = int(np.argmax(np.diag(projector).round(9)))
        found[nearest] = direction = projector[nearest] / length(projector[nearest])
        projector = projector - np.outer(direction, direction)
    return np.array([found[key] for key in sorted(found)]).reshape(-1, 3)
