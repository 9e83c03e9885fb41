"""How long the searches may go on."""

from __future__ import annotations

import copy
import math
import time
from collections import Counter
from collections.abc import Iterable

from kumitate.geometry.scene import Scene
from kumitate.model.errors import InputError

LARGE = 300  # parts; among more, whatever would grow with their square is cut short
USUAL_SECONDS = 30.0  # a longer time limit raises each search's effort in proportion
OVERLAP = 40  # how much longer a pair takes whose overlap must be followed too


class Limits:
    """Searches stop after a counted effort, so that a plan is the same on a slow machine.

    Only a time limit given by the user can end one sooner.
    """

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not seconds > 0:
            raise InputError(f"the time limit must be above zero, not {seconds}")
        self.deadline = math.inf if seconds is None else time.monotonic() + seconds
        self.scale = min(max((seconds or 0) / USUAL_SECONDS, 1.0), 1000.0)
        self.failures: Counter[str] = Counter()

    @property
    def expired(self) -> bool:
        return time.monotonic() > self.deadline

    def afresh(self) -> Limits:
        """The same deadline, for searches that have not failed yet."""
        fresh = copy.copy(self)
        fresh.failures = Counter()
        return fresh

    def effort(self, search: str, usual: float) -> Effort:
        """Less for a search that has come up empty before, so that one plan's total is bounded."""
        return Effort(self, search, usual * self.scale / (1 + self.failures[search]) ** 2)


class Effort:
    """One search's allowance. A unit is about the work of a sweep of two small parts."""

    def __init__(self, limits: Limits, search: str, units: float) -> None:
        self.limits, self.search, self.left = limits, search, units

    def failed(self) -> None:
        self.limits.failures[self.search] += 1

    @property
    def spent(self) -> bool:
        return self.left <= 0 or self.limits.expired

    def charge(self, scene: Scene, pair: tuple[int, int], times: float = 1.0) -> None:
        self.left -= times * _work(scene, pair)

    def affords(self, scene: Scene, pairs: Iterable[tuple[int, int]], times: float) -> bool:
        """If not it is all spent, so that nothing is begun which could not be finished."""
        if times * sum(_work(scene, pair) for pair in pairs) >= self.left:
            self.left = 0.0
        return not self.spent


def _work(scene: Scene, pair: tuple[int, int]) -> float:
    triangles = sum(len(scene.bodies[part].solid.triangles) for part in pair)
    return (1 + triangles / 2000) * (OVERLAP if scene.overlapping(*pair) else 1)
