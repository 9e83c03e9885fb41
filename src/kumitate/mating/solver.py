"""Poses from mates, with the diagnosis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kumitate.mating.diagnosis.conflicts import find_conflict
from kumitate.mating.diagnosis.mobility import coupled_twists, freedoms_by_part, mobility_of
from kumitate.mating.diagnosis.real_parts import collisions, scene_of, unreal_mates
from kumitate.mating.diagnosis.redundancy import redundant_mates
from kumitate.mating.equations import Equations, fixed_of, poses_of
from kumitate.mating.operations import Contacts, Operations
from kumitate.mating.poses.placement import Placement, place, scrambled
from kumitate.mating.wording import failure_text
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly
from kumitate.model.errors import NoSolutionError
from kumitate.model.mates import Conflict, Method, Solution, Status
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

# A mate that is missed by more than this many millimetres is worth a word.
LOOSE = 1e-4
# A file's stored poses are kept if they meet every mate to this many millimetres.
STORED = 0.01


def solution_of(
    assembly: Assembly,
    method: Method,
    scramble: int | None,
    solids: bool,
    infer: Callable[[Scene], Contacts],
) -> Solution:
    """`solids` also looks at the shapes, for faces that do not meet and for collisions.

    There, an assembly with no mates gets its operations from those that `infer` gives.
    """
    equations, fixed, start = Equations.of(assembly), fixed_of(assembly), poses_of(assembly)
    if scramble is not None:
        start = scrambled(start, fixed, equations.scale, scramble)
    found = place(equations, start, fixed, method)
    placed, holds = with_poses(assembly, found.poses), found.reading.holds
    mobility = mobility_of(equations, found.poses, fixed, prove=holds)
    twists = coupled_twists(assembly, mobility)
    solution = Solution(
        placed,
        method,
        "solved",
        gap=found.reading.worst,
        freedoms=len(twists) + 6 * (mobility.floating + (not fixed.any())),
        part_freedoms=freedoms_by_part(assembly, mobility, twists),
    )
    if not holds:
        status, conflict, unmet = _failure(assembly, found, start, method)
        return replace(solution, status=status, conflict=conflict, unmet=unmet)
    redundant = redundant_mates(assembly.mates, equations, mobility.poses, fixed)
    scene = scene_of(placed) if solids else None
    notices = [*unreal_mates(placed, solids), *(collisions(scene) if scene else ())]
    if solution.gap > LOOSE:
        message = f"The mates agree with each other only to {solution.gap:.2g} mm."
        notices.insert(0, Notice("rounding", message))
    operations = Operations(placed, infer(scene) if scene and not assembly.mates else None)
    return replace(
        solution,
        redundant=tuple(assembly.mates[mate].name for mate in redundant),
        operations=tuple(operations.in_order()),
        notices=tuple(notices),
    )


def posed(assembly: Assembly, tolerance: float = STORED) -> Assembly:
    """The assembly at its solved poses; itself if its mates already hold to the tolerance."""
    equations, start = Equations.of(assembly), poses_of(assembly)
    if equations.at(start).worst <= tolerance:
        return assembly
    found = place(equations, start, fixed_of(assembly), "auto")
    if found.reading.holds:
        return with_poses(assembly, found.poses)
    text = failure_text(*_failure(assembly, found, start, "auto"))
    raise NoSolutionError(f"{assembly.source}: {text}")


def with_poses(assembly: Assembly, poses: Floats) -> Assembly:
    parts = (replace(p, pose=Pose(pose)) for p, pose in zip(assembly.parts, poses, strict=True))
    return replace(assembly, parts=tuple(parts))


def _failure(
    assembly: Assembly, found: Placement, start: Floats, method: Method
) -> tuple[Status, Conflict | None, tuple[str, ...]]:
    """Whether the mates or the method are at fault, and the mates that are still unmet."""
    fixed, equations = fixed_of(assembly), found.reading.equations
    missed = np.abs(found.reading.residuals) > found.reading.worst / 100
    unmet = tuple(assembly.mates[mate].name for mate in np.unique(equations.mate[missed]))
    if method != "auto":
        found = place(equations, start, fixed, "auto")
        if found.reading.holds:
            return "no-closed-form" if method == "symbolic" else "unconverged", None, unmet
    conflict = find_conflict(assembly.mates, found, fixed)
    return "conflict" if conflict else "unconverged", conflict, unmet
