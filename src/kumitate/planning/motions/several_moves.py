"""Several straight moves: of any groups among a few parts, or of one part among many."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kumitate.model.shape import Mesh
from kumitate.planning.motions import manoeuvres
from kumitate.planning.motions.base import Motion, Stage
from kumitate.planning.motions.slides import slide_out
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

FEW_PARTS = 6  # up to this many, the search over all groups comes first
EFFORT, PUZZLE_EFFORT = 50e3, 800e3
BLOCKY, FACINGS = 20_000, 14  # a puzzle's piece: triangles, and ways that its faces look
FEW_STOPS = 5


class SeveralMoves(Motion):
    def search(self, search: Search) -> Removal | None:
        return next(filter(None, (stage() for stage in self.stages(search))), None)

    def stages(self, search: Search) -> list[Stage]:
        puzzle = self._is_puzzle(search)
        if len(search.present) > FEW_PARTS and not puzzle:
            return [lambda: self._one_part(search), lambda: self._any_groups(search, puzzle)[0]]
        return [lambda: self._groups_first(search, puzzle)]

    def _groups_first(self, search: Search, puzzle: bool) -> Removal | None:
        found, complete = self._any_groups(search, puzzle)
        return found or (None if complete else self._one_part(search))

    def _any_groups(self, search: Search, puzzle: bool) -> tuple[Removal | None, bool]:
        """With whether every position was tried."""
        if len(search.present) > (most := manoeuvres.MOST_PARTS):
            search.note(f"no search over several moves, which takes at most {most} parts")
            return None, False
        effort = search.limits.effort("moves", PUZZLE_EFFORT if puzzle else EFFORT)
        stops = manoeuvres.MOST_STOPS if puzzle else FEW_STOPS
        tree = manoeuvres.Manoeuvres(search.relaxed, search.present, effort, stops)
        found = tree.search(leaving=search.wanted)
        reached = f"{tree.visited} positions" if tree.visited > 1 else "nothing can slide"
        reached = "begun" if effort.spent and tree.visited < 2 else reached
        search.note(f"several straight moves ({reached})", effort, found)
        return found, not effort.spent

    def _one_part(self, search: Search) -> Removal | None:
        effort = search.limits.effort("slides", EFFORT)
        found = slide_out(search, effort)
        search.note("a few straight moves of each part", effort, found)
        return found

    def _is_puzzle(self, search: Search) -> bool:
        """Drawings and clean blocks are worth a long search; it would not end on other parts."""
        scene, present = self.scene, search.present
        if any(scene.overlapping(a, b) for a in present for b in scene.neighbours[a] & present):
            return False
        return scene.assembly.planar or all(_is_blocky(scene.bodies[p].solid.mesh) for p in present)


def _is_blocky(mesh: Mesh) -> bool:
    """Whether nearly all of the surface faces one of a few ways."""
    _, which = np.unique(np.rint(mesh.normals * 20) @ (1, 64, 4096), return_inverse=True)
    areas = np.sort(np.bincount(which, mesh.areas))
    return len(mesh.areas) < BLOCKY and areas[-FACINGS:].sum() > 0.9 * areas.sum()
