"""A flexible part pulled over what it sits on."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from typing import TYPE_CHECKING

from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.compliance import Compliant
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

WAYS = 4


class Bend(Compliant):
    ordinary = True

    def concerns(self, part: int, present: Set[int]) -> bool:
        return self.problem.hardware[part].flexible

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        """A ring that lies between two parts waits until one has gone."""
        part = min(group)
        hardware, options = self.problem.hardware[part], []
        if len(group) > 1 or not hardware.flexible or blocking.bonds(part, present):
            return None
        for way in self.problem.ways(group, present)[:WAYS]:
            obstacles = set(blocking.obstacles(group, way, present))
            watch += obstacles
            seated = len(obstacles) == 1 or hardware.role == "belt"
            seated = seated and obstacles <= self.scene.neighbours[part]
            if seated and all(self.gives(part, other, way) for other in obstacles):
                if option := self.waived(group, way, present):
                    options.append(option)
                else:
                    watch += present
        best = min(options, key=lambda option: round(option.interference, 2), default=None)
        return best and replace(best, tool=hardware.tool)

    def search(self, search: Search) -> Removal | None:
        strictness = min(search.blocking.strictness, Strictness.THREADS)
        return self.gentlest(search, search.coherent(self.options(search, strictness, 0.0)))
