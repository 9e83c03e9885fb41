"""The searches that mostly fail, and slowly: run side by side, and once for like groups."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, islice
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from kumitate.geometry.forks import in_case
from kumitate.geometry.solid import Solid
from kumitate.planning.limits import LARGE
from kumitate.planning.motions.base import Stage
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search


@dataclass(frozen=True)
class Trace:
    """What a search has noted, and how many more times each kind has run out of effort."""

    tried: list[str]
    cut_short: bool
    failures: Counter[str]


# By the solid of the group's base, so that they last just as long as the geometry. Each has the
# scale and the failures of its limits beforehand, which together give the effort that it had.
_dead_ends: WeakKeyDictionary[Solid, dict[Hashable, tuple[float, Counter[str], Trace]]]
_dead_ends = WeakKeyDictionary()


def long_searches(search: Search, stages: Sequence[Stage]) -> Iterator[Removal | None]:
    """What each stage finds, in their order. They may heed only the geometry and the bonds."""
    limits, noted = search.limits, len(search.tried)
    before, likeness = limits.failures.copy(), _likeness(search)
    known = _dead_ends.setdefault(search.scene.bodies[search.base].solid, {})

    def trace() -> Trace:
        return Trace(search.tried[noted:], search.cut_short, limits.failures - before)

    def follow(done: Trace) -> None:
        search.tried += [words for words in done.tried if words not in search.tried]
        search.cut_short |= done.cut_short
        limits.failures |= before + done.failures

    def outcome(stage: Stage) -> tuple[Removal | None, Trace]:
        return stage(), trace()

    if (end := known.get(likeness)) and end[0] >= limits.scale and end[1] <= before:
        follow(end[2])
        return
    # Two forks take turns at all but the first. Were the shares not fixed, a plan could depend on
    # timing. A large process takes longer to fork than most of these take to fail.
    here = len(stages) if len(search.scene.ids) > LARGE else 1
    later, fruitless = stages[here:], True
    with in_case(outcome, later[::2]) as one, in_case(outcome, later[1::2]) as other:
        by_turns = map(next, islice(cycle((one, other)), len(later)))
        for found, done in chain(map(outcome, stages[:here]), by_turns):
            follow(done)
            fruitless &= found is None
            yield found
    if fruitless and not limits.expired:
        known[likeness] = limits.scale, before, trace()


def _likeness(search: Search) -> Hashable:
    """Equal for groups of the same solids, placed and bonded alike, wherever they stand."""
    scene, present, problem = search.scene, search.present, search.problem
    if problem.refuted:
        return object()

    def place(part: int) -> Hashable:
        """How a pair is drawn decides what overlap it is excused."""
        pair = search.base, part
        drawn = (scene.drawn.index[scene.ids[own]] for own in pair)
        return scene.arrangement(*pair), scene.drawn.arrangement(*drawn)

    places = {part: place(part) for part in present}
    return frozenset(
        (
            places[part],
            frozenset(places[other] for other in search.relaxed.bonds(part, present)),
            part in (search.wanted or ()),
            problem.parts[part].fixed,
        )
        for part in present
    )
