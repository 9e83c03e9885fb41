"""Finds the parts that fall, by balancing a few loose bodies at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Set
from typing import TYPE_CHECKING

from kumitate.model.arrays import Vector

if TYPE_CHECKING:
    from kumitate.planning.constraints.stability import Stability

WINDOW = 8  # Loose bodies that are balanced together; those beyond are taken to stand firm.

Cluster = frozenset[int]
Touch = tuple[int, int]  # (the part that pushes, the part that is pushed)


class Settling:
    """One question: what is present, what is held, and what has been found to fall so far.

    A rigid body of more than `most` parts is taken to stand.
    """

    def __init__(
        self,
        model: Stability,
        present: Set[int],
        held: Collection[int],
        up: Vector,
        gone: set[int],
        most: float,
    ) -> None:
        self.model, self.scene, self.up = model, model.scene, up
        self.present, self.absent = present, gone
        self.firm = set(held)  # bonded to a held part, or caged by such parts
        self._clusters: dict[int, Cluster] = {}
        self._most = most

    def settle(self, doubtful: Iterable[int], effort: float) -> frozenset[int]:
        fallen: set[int] = set()
        queue, examined = deque(sorted(doubtful)), set[int]()
        while queue and effort > 0:
            part = queue.popleft()
            if part in examined or not self._has(part) or not (seed := self._loose_cluster(part)):
                continue
            window, moved = self._moving(seed)
            effort -= len(window)
            lost = {p for cluster in moved if not self._is_caught(cluster, moved) for p in cluster}
            examined.update(*(window if len(window) < WINDOW else [seed]))
            fallen |= lost
            self.absent |= lost
            shaken = self.model.around(lost)
            examined -= shaken
            queue += sorted(shaken)
        return frozenset(fallen)

    def _moving(self, seed: Cluster) -> tuple[list[Cluster], list[Cluster]]:
        """The clusters that were looked at with the seed, and those of them that move."""
        if not any(map(self._bears, self._touches(seed))):
            return [seed], [seed]
        window = self._window(seed)
        loose = self._uncaged(window) if seed in window else []
        touches = [touch for cluster in loose for touch in self._touches(cluster)]
        return window, self.model.unbalanced(loose, touches, self.up) if loose else []

    def _bears(self, touch: Touch) -> bool:
        return self.model.bears(touch, self.up)

    def _has(self, part: int) -> bool:
        return part in self.present and part not in self.absent

    def _joined(self, part: int) -> Iterator[int]:
        """What the part moves with: its bonds, and then whatever it is keyed into."""
        for other, first, second in self.model.joins[part]:
            if self._has(other) and self._has(first) and self._has(second):
                yield other
        yield from filter(self._has, self.model.keyed(part, self.up))

    def _loose_cluster(self, part: int) -> Cluster | None:
        """The parts that move as one with this; None if they stand firm."""
        if part in self.firm:
            return None
        if part not in self._clusters:
            found, queue = {part}, [part]
            for member in queue:
                for other in self._joined(member):
                    if other in self.firm or len(found) > self._most:
                        self.firm |= found
                        return None
                    if other not in found:
                        found.add(other)
                        queue.append(other)
            self._clusters.update(dict.fromkeys(found, frozenset(found)))
        return self._clusters[part]

    def _touches(self, cluster: Cluster) -> list[Touch]:
        return [
            (other, part)
            for part in sorted(cluster)
            for other in sorted(self.scene.neighbours[part] - cluster)
            if self._has(other)
        ]

    def _window(self, seed: Cluster) -> list[Cluster]:
        """The loose clusters that bear on the seed, nearest first, without those now found firm."""
        kept: list[Cluster] = []
        queue, seen = [seed], {seed}
        while queue and len(kept) < WINDOW:
            cluster = queue.pop(0)
            touches = self._touches(cluster)
            beside = [self._loose_cluster(other) for other, _ in touches]
            on_firm = [touch for touch, other in zip(touches, beside, strict=True) if not other]
            if on_firm and self.model.is_caged(on_firm, self.up):
                self.firm |= cluster
                continue
            kept.append(cluster)
            queue += [other for other in dict.fromkeys(beside) if other and other not in seen]
            seen.update(queue)
        return kept

    def _uncaged(self, window: list[Cluster]) -> list[Cluster]:
        """Leave out whatever is caged by things that stand, until nothing more is."""
        loose = list(window)
        while True:
            unsure = frozenset[int]().union(*loose)
            free = [
                cluster
                for cluster in loose
                if not self.model.is_caged(
                    (touch for touch in self._touches(cluster) if touch[0] not in unsure), self.up
                )
            ]
            if len(free) == len(loose):
                return loose
            loose = free

    def _is_caught(self, cluster: Cluster, moved: list[Cluster]) -> bool:
        """Whether it only sinks through a clearance, on to a part that it did not yet rest on."""
        unsure = frozenset[int]().union(*moved)
        if any(self._bears(touch) for touch in self._touches(cluster) if touch[0] not in unsure):
            return False  # It has a footing, and slides or topples off that.

        def stands(other: int) -> bool:
            return self._has(other) and other not in unsure

        return any(self.model.lands_on(part, self.up, stands) for part in cluster)
