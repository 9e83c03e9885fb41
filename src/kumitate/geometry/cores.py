"""Using all the cores that this process may."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_CORES = 8


def core_count() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, MOST_CORES)


@contextmanager
def alongside(work: Callable[[], object]) -> Iterator[None]:
    """Do the work in another thread during the block, and wait for it at the end."""
    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(work)
        yield
        done.result()


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Map over threads; the kernels release the interpreter's lock."""
    if (threads := min(core_count(), len(items))) < 2:
        return [work(item) for item in items]
    results: dict[int, Result] = {}
    waiting = deque(enumerate(items))

    def share() -> None:
        try:
            while True:
                try:
                    number, item = waiting.popleft()
                except IndexError:
                    return
                results[number] = work(item)
        finally:
            waiting.clear()  # so that the others stop too if this one fails

    # This thread takes a share, since a future for each item would cost more than many take.
    with ThreadPoolExecutor(threads - 1) as pool:
        helpers = [pool.submit(share) for _ in range(threads - 1)]
        share()
    for helper in helpers:
        helper.result()
    return [results[number] for number in range(len(items))]
