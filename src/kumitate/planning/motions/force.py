"""The least interference that opens a group which is otherwise locked."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.compliance import Compliant
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

FORCES = (1.0, 2.0, 4.0, 10.0)  # in tolerances


class Force(Compliant):
    forces = True

    def search(self, search: Search) -> Removal | None:
        search.note("forcing a small interference")
        for force in FORCES:
            options = self.options(search, Strictness.RULES, force * self.scene.tolerance)
            if found := self.gentlest(search, options):
                return found
        return None
