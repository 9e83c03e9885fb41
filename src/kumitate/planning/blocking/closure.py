"""Tanaka and Iwama's combining: a part takes along whatever blocks it, and so on."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import filterfalse

Blockers = Callable[[int, Container[int]], Iterable[int]]  # of a part, outside the group so far


def closure(
    seeds: Iterable[int],
    stages: Sequence[Blockers],
    anchored: set[int],
    clear: Container[int] = (),
) -> frozenset[int] | None:
    """The smallest group around the seeds that holds all its own blockers.

    A stage is asked only when the cheaper ones before it have nothing more to add. The answer
    is None if an `anchored` part would be needed. That set gains the parts found to lead there,
    so a caller who keeps it never follows a dead end twice. Seeds that are known to be `clear`
    of all but other seeds are not asked about.
    """
    taken_by: dict[int, int | None] = dict.fromkeys(seeds)
    if not anchored.isdisjoint(taken_by):
        return None
    queues: list[list[int]] = [[] for _ in stages]
    queues[0] += filterfalse(clear.__contains__, taken_by)
    stage = 0
    while stage < len(stages):
        if not queues[stage]:
            stage += 1
            continue
        part = queues[stage].pop()
        if stage + 1 < len(stages):
            queues[stage + 1].append(part)
        for other in stages[stage](part, taken_by):
            if other in anchored:
                link: int | None = part
                while link is not None:
                    anchored.add(link)
                    link = taken_by[link]
                return None
            taken_by[other] = part
            queues[0].append(other)
            stage = 0
    return frozenset(taken_by)


def mask_closure(seeds: int, blockers: Sequence[int], within: int) -> int:
    """The same where every edge is known and sets are bits, for the searches' inner loops."""
    front, left = seeds, within & ~seeds
    while front and left:
        low = front & -front
        new = blockers[low.bit_length() - 1] & left
        left ^= new
        front ^= low | new
    return seeds | within ^ left


def rows(mask: int) -> Iterator[int]:
    while mask:
        low = mask & -mask
        mask ^= low
        yield low.bit_length() - 1
