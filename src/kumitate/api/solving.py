"""Poses from mates."""

from os import PathLike
from typing import get_args

from kumitate.api.loading import load
from kumitate.mating.solver import solution_of
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.mates import Method, Solution
from kumitate.recognition.mates import ContactMates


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
    if method not in get_args(Method):
        raise InputError(f'there is no method "{method}"; use {", ".join(get_args(Method))}')
    return solution_of(load(source), method, scramble, solids, ContactMates)
