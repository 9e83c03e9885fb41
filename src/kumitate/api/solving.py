"""Poses from mates."""

from __future__ import annotations

from os import PathLike
from typing import get_args

from kumitate.api.loading import load
from kumitate.mating.equations import Equations, fixed_of, poses_of
from kumitate.mating.poses.placement import place
from kumitate.mating.solver import failure_of, solution_of, unmet_mates, with_poses
from kumitate.mating.wording import failure_text
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.solution import Method, Solution

# A file's stored poses are kept if they meet every mate to this many millimetres.
STORED = 0.01


def solve(
    source: Assembly | str | PathLike[str],
    *,
    method: Method = "auto",
    scramble: int | None = None,
    solids: bool = False,
) -> Solution:
    """Find the poses at which an assembly's mates hold, and say what the mates leave free.

    `method` is "symbolic" (closed form), "numeric" (least squares) or "auto" (the first, and the
    second for what is left). With a seed in `scramble`, every free part starts from a random pose.
    `solids` also checks the shapes for collisions and for mated faces that do not overlap.

    A conflict is an answer and not an error: see the solution's `status`.
    """
    from kumitate.recognition.mates import ContactMates

    if method not in get_args(Method):
        raise InputError(f'there is no method "{method}"; use {", ".join(get_args(Method))}')
    return solution_of(load(source), method, scramble, solids, ContactMates)


def posed(assembly: Assembly, tolerance: float = STORED) -> Assembly:
    """The assembly at its solved poses; itself if its mates already hold to the tolerance."""
    equations, start = Equations.of(assembly), poses_of(assembly)
    if equations.at(start).worst <= tolerance:
        return assembly
    found = place(equations, start, fixed_of(assembly), "auto")
    if found.reading.holds:
        return with_poses(assembly, found.poses)
    text = failure_text(*failure_of(assembly, found, start, "auto"), unmet_mates(assembly, found))
    raise NoSolutionError(f"{assembly.source}: {text}")
