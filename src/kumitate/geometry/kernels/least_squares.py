"""Non-negative least squares, by Lawson and Hanson's method.

SciPy has it too, but takes longer to import than a plan to make.
"""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.model.arrays import Floats, Ints

_RIDGE = 1e-13


def shortfall(columns: Floats, target: Floats) -> Floats:
    """What is left of the target after the nearest non-negative mixture of the columns."""
    rows = np.ascontiguousarray((columns / np.linalg.norm(columns, axis=0).clip(1e-300)).T)
    room, left = 4 * len(target) + 1, np.array([target, target], dtype=np.float64)
    _mix(rows, left, np.zeros(room, np.int32), np.zeros((room + 3, room)))
    return np.asarray(left[1])


@routine
def _product(a: Floats, row: int, b: Floats, other: int, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += a[row, k] * b[other, k]
    return total


@routine
def _solve(rows: Floats, left: Floats, chosen: Ints, count: int, known: int, table: Floats) -> None:
    """By Cholesky, `known` rows of the factor standing. The last row of `table` gets the result."""
    size, forward, result = rows.shape[1], len(table) - 2, len(table) - 1
    for i in range(known, count):
        for j in range(i + 1):
            rest = _product(rows, int(chosen[i]), rows, int(chosen[j]), size)
            rest -= _product(table, i, table, j, j)
            table[i, j] = rest / table[j, j] if j < i else math.sqrt(max(rest, 0.0) + _RIDGE)
        rest = _product(rows, int(chosen[i]), left, plain(0), size)
        table[forward, i] = (rest - _product(table, i, table, forward, i)) / table[i, i]
    for i in range(count - 1, -1, -1):
        rest = table[forward, i]
        for j in range(i + 1, count):
            rest -= table[j, i] * table[result, j]
        table[result, i] = rest / table[i, i]


@kernel
def _mix(rows: Floats, left: Floats, chosen: Ints, table: Floats) -> None:
    """`left` holds the target, and gets what is left of it in its second row."""
    size, count, rest = rows.shape[1], plain(0), plain(1)
    amounts, wanted = len(table) - 3, len(table) - 1
    for _ in range(4 * size):
        best, most = -1, max(1e-4 * math.sqrt(_product(left, rest, left, rest, size)), 1e-9)
        for row in range(len(rows)):
            gain = _product(rows, row, left, rest, size)
            if gain > most:
                best, most = row, gain
        if best < 0:
            break
        chosen[count], table[amounts, count] = best, 0.0
        known, count = count, count + 1
        while True:
            _solve(rows, left, chosen, count, known, table)
            known, share = -1, np.inf
            for i in range(count):
                now, then = table[amounts, i], table[wanted, i]
                if then <= 0 and now / max(now - then, 1e-300) < share:
                    known, share = i, now / max(now - then, 1e-300)
            if known < 0:
                break
            # Go as far as all amounts stay positive, and drop the one that runs out.
            count -= 1
            for i in range(count):
                j = i + int(i >= known)
                chosen[i] = chosen[j]
                table[amounts, i] = (1 - share) * table[amounts, j] + share * table[wanted, j]
        for k in range(size):
            left[rest, k] = left[0, k]
        for i in range(count):
            table[amounts, i] = table[wanted, i]
            for k in range(size):
                left[rest, k] -= table[wanted, i] * rows[chosen[i], k]
