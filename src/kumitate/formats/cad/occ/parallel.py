"""Work on all cores. OpenCascade holds the interpreter's lock, so threads would not help."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TypeVar, cast

from kumitate.formats.cad import worker
from kumitate.geometry.cores import core_count
from kumitate.geometry.forks import Fork
from kumitate.model.errors import KumitateError

Item = TypeVar("Item")
Result = TypeVar("Result")

BYTES_PER_SPAWN = 2_000_000  # meshing so much takes longer than loading OpenCascade again
_MOST_TICKETS = 2000  # of two bytes each: they all fit in the smallest pipe


def spawned_map(
    work: Callable[..., Result], jobs: Sequence[tuple[object, ...]], sizes: Sequence[int]
) -> list[Result]:
    """Like `forked_map`, in new processes, for as many as the jobs' bytes are worth starting.

    `work` is a function of this package, and each job is its arguments.
    """
    name = f"{work.__module__.rpartition('.')[2]}:{work.__name__}"

    def delegated(row: int) -> Result | None:
        with contextlib.suppress(KumitateError, OSError):
            return cast(Result, worker.call(name, *jobs[row], source="", size=sizes[row]))
        return None

    results: list[Result | None] = [None] * len(jobs)
    if (helpers := min(core_count(), len(jobs), sum(sizes) // BYTES_PER_SPAWN)) > 1:
        with ThreadPoolExecutor(helpers) as pool:
            results = list(pool.map(delegated, range(len(jobs))))
        worker.end_idle()
    return [work(*job) if done is None else done for job, done in zip(jobs, results, strict=True)]


def forked_map(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Each process takes the next item as it gets free, so put the longest first.

    What a fork fails to deliver is done again here, where the error or crash is reported.
    """
    results: dict[int, Result] = {}
    if (helpers := min(core_count(), len(items)) - 1) > 0:
        tickets, inlet = os.pipe()
        count = min(len(items), _MOST_TICKETS)
        os.write(inlet, b"".join(number.to_bytes(2) for number in range(1, count)))
        os.close(inlet)

        def share(*first: int) -> dict[int, Result]:
            return {row: work(items[row]) for row in chain(first, _drawn(tickets, len(items)))}

        forks = [Fork(lambda: share().items()) for _ in range(helpers)]
        try:
            # The longest is done here, where the mesher may use threads.
            results = share(*range(0, len(items), _MOST_TICKETS))
            for fork in forks:
                results.update(fork)
        finally:
            os.close(tickets)
            for fork in forks:
                fork.close()
    return [results[row] if row in results else work(item) for row, item in enumerate(items)]


def _drawn(tickets: int, total: int) -> Iterator[int]:
    while ticket := os.read(tickets, 2):
        yield from range(int.from_bytes(ticket), total, _MOST_TICKETS)
