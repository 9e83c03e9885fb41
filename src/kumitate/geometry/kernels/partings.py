"""The connected groups that can slide off. A set of parts is the bits of one 64-bit word."""

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.geometry.kernels.lanes import first_lane
from kumitate.model.arrays import Indices

# The rows of `words`, which has a column for each part. From BLOCKERS on there is one for each
# direction, and opposite ones come in pairs. The first row holds only the parts that are present.
STATE, TOUCHING, BONDS, BLOCKERS = range(4)


@routine
def _count(bits: int) -> int:
    count = 0
    while bits:
        bits, count = bits & bits - 1, count + 1
    return count


@routine
def _closure(seeds: int, needs: Indices, within: int, barred: int) -> int:
    """The seeds with all that they need, and so on. It ends early once it holds a barred part."""
    front, left = seeds, within & ~seeds
    while front and left and not front & barred:
        new = needs[first_lane(front)] & left
        left, front = left ^ new, front & front - 1 | new
    return seeds | within ^ left


@routine
def _clumps(parts: int, touching: Indices) -> int:
    count = 0
    while parts:
        parts, count = parts ^ _closure(parts & -parts, touching, parts, plain(0)), count + 1
    return count


@routine
def _offer(half: int, way: int, words: Indices, out: Indices, found: int) -> int:
    """Notes a connected half, unless it is known or strands something; returns the new count."""
    for row in range(found):
        if out[row, 0] == half:
            return found
    state = words[STATE, 0]
    if _clumps(state ^ half, words[TOUCHING]) > _clumps(state, words[TOUCHING]):
        return found
    out[found, 0], out[found, 1] = half, way
    return found + 1


@routine
def _behind(
    kept: int, way: int, needs: Indices, words: Indices, out: Indices, found: int
) -> tuple[int, int]:
    """Notes the groups, of what `kept` leaves behind, that can go instead."""
    state, touching, visits = words[STATE, 0], words[TOUCHING], 0
    rest = state ^ kept
    while rest:
        clump = _closure(rest & -rest, touching, rest, plain(0))
        rest, barred, seeds = rest ^ clump, kept, clump
        waiting = clump if clump & clump - 1 else 0
        while seeds:  # the whole clump, and then each of its parts
            half = _closure(seeds, needs, state, barred)
            visits += 2 * _count(half)
            if half & barred:
                barred |= seeds if seeds != clump else 0
            elif _clumps(half, touching) == 1:
                found = _offer(half, way, words, out, found)
                if half == clump and _clumps(state ^ half, touching) == 1:
                    break
            seeds, waiting = waiting & -waiting, waiting & waiting - 1
    return found, visits


@kernel
def partings(words: Indices, target: int, out: Indices) -> tuple[int, int]:
    """Fills rows of `out` with a group and its direction; counts them, and the parts looked at.

    Along each direction the target goes with all that it needs, or a group goes the other way.
    """
    state, touching, needs = words[STATE, 0], words[TOUCHING], np.empty(words.shape[1], np.intp)
    found, visits = plain(0), 0
    for way in range(len(words) - BLOCKERS):
        for part in range(len(needs)):
            needs[part] = words[BLOCKERS + way, part] | words[BONDS, part]
        kept = _closure(1 << target, needs, state, plain(0))
        visits += _count(state)
        if kept == state:
            continue
        joined = _clumps(kept, touching) == 1
        if joined:
            found = _offer(kept, way, words, out, found)
        if not joined or _clumps(state ^ kept, touching) > 1:
            for part in range(len(needs)):
                needs[part] = words[BLOCKERS + (way ^ 1), part] | words[BONDS, part]
            found, more = _behind(kept, way ^ 1, needs, words, out, found)
            visits += more
    return found, visits
