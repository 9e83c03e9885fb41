"""Cuts a very large pile in two. Taken off one by one, its plan would grow with its square."""

from collections.abc import Set

import numpy as np

from kumitate.model.arrays import Vector, opposite
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.removal import Removal

PILE = 400  # parts
LEAST_SHARE = 0.2


def upper_half(blocking: Blocking, present: Set[int], base: int, way: Vector) -> Removal | None:
    """The parts beyond the middle along a direction, if they can leave that way as one."""
    parts = np.array(sorted(present))
    bounds = blocking.scene.bounds[parts]
    centres, halves = bounds.mean(axis=1) @ way, (bounds[:, 1] - bounds[:, 0]) @ np.abs(way) / 2
    level = np.median(centres - halves)
    beyond = (centres - halves >= level) & (parts != base)
    group = frozenset(parts[beyond].tolist())
    if not LEAST_SHARE < len(group) / len(parts) < 1 - LEAST_SHARE:
        return None
    if blocking.bonded(group, present) != group:
        return None
    # Only a part that reaches past the middle can be in the way, so those few are asked.
    reaching = parts[~beyond & (centres + halves > level)].tolist()
    if any(blocking.scene.blockers(part, opposite(way), group) for part in reaching):
        return None
    return Removal(group, way) if blocking.problem.admits(group, present) else None
