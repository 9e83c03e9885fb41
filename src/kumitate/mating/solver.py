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
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.solution import Conflict, Method, Solution, Status

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

# A mate that is missed by more than this many millimetres is worth a word.
LOOSE = 1e-4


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
    posed, holds = with_poses(assembly, found.poses), found.reading.holds
    mobility = mobility_of(equations, found.poses, fixed, prove=holds)
    twists = coupled_twists(assembly, mobility)
    solution = Solution(
        posed,
        method,
        "solved",
        gap=found.reading.worst,
        freedoms=len(twists) + 6 * (mobility.floating + (not fixed.any())),
        part_freedoms=freedoms_by_part(assembly, mobility, twists),
    )
    if not holds:
        status, conflict = failure_of(assembly, found, start, method)
        unmet = unmet_mates(assembly, found)
        return replace(solution, status=status, conflict=conflict, unmet=unmet)
    redundant = redundant_mates(assembly.mates, equations, mobility.poses, fixed)
    scene = scene_of(posed) if solids else None
    notices = [*unreal_mates(posed, solids), *(collisions(scene) if scene else ())]
    if solution.gap > LOOSE:
        message = f"The mates agree with each other only to {solution.gap:.2g} mm."
        notices.insert(0, Notice("rounding", message))
    operations = Operations(posed, infer(scene) if scene and not assembly.mates else None)
    return replace(
        solution,
        redundant=tuple(assembly.mates[mate].name for mate in redundant),
        operations=tuple(operations.in_order()),
        notices=tuple(notices),
    )


def with_poses(assembly: Assembly, poses: Floats) -> Assembly:
    parts = (replace(p, pose=Pose(pose)) for p, pose in zip(assembly.parts, poses, strict=True))
    return replace(assembly, parts=tuple(parts))


def unmet_mates(assembly: Assembly, found: Placement) -> tuple[str, ...]:
    missed = np.abs(found.reading.residuals) > found.reading.worst / 100
    return tuple(assembly.mates[m].name for m in np.unique(found.reading.equations.mate[missed]))


def failure_of(
    assembly: Assembly, found: Placement, start: Floats, method: Method
) -> tuple[Status, Conflict | None]:
    """Whether the mates or the method are at fault."""
    fixed = fixed_of(assembly)
    if method != "auto":
        found = place(found.reading.equations, start, fixed, "auto")
        if found.reading.holds:
            return "no-closed-form" if method == "symbolic" else "unconverged", None
    conflict = find_conflict(assembly.mates, found, fixed)
    return "conflict" if conflict else "unconverged", conflict
