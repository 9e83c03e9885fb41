"""End play for a hinge that closes a loop out of its plane.

FreeCAD's solver drops the conditions that it takes to be redundant, so it saves planar linkages
whose pins are at heights that do not add up. They work there, and should work here.
"""

from dataclasses import replace

from kumitate.mating.diagnosis.conflicts import find_conflict
from kumitate.mating.diagnosis.real_parts import depth_in_hole
from kumitate.mating.equations import Equations, fixed_of, poses_of
from kumitate.mating.poses.placement import place
from kumitate.mating.solver import with_poses
from kumitate.mating.wording import listed, number
from kumitate.model.assembly import Assembly
from kumitate.model.mates import Mate
from kumitate.model.notice import Notice


def eased(assembly: Assembly) -> Assembly:
    """With an offset on one hinge of each loop that conflicts by that alone, and a notice."""
    fixed, start = fixed_of(assembly), poses_of(assembly)
    for _ in assembly.mates:
        found = place(Equations.of(assembly), start, fixed, "auto", restarts=4)
        conflict = None if found.reading.holds else find_conflict(assembly.mates, found, fixed)
        loop = [mate for mate in assembly.mates if conflict and mate.name in conflict.mates]
        hinges = [mate for mate in loop[::-1] if mate.kind == "revolute"] if len(loop) > 2 else []
        offsets = ((hinge, _closing_offset(assembly, loop, hinge)) for hinge in hinges)
        if (closing := next((own for own in offsets if own[1]), None)) is None:
            break
        hinge, offset = closing
        names = listed([f'"{mate.name}"' for mate in loop])
        message = (
            f"As saved, the joints {names} conflict by {number(abs(offset))} mm along their axes. "
            f'"{hinge.name}" is given that offset, so that the loop closes.'
        )
        assembly = replace(
            assembly,
            mates=tuple(replace(m, value=offset) if m is hinge else m for m in assembly.mates),
            notices=(*assembly.notices, Notice("eased", message, hinge.parts)),
        )
    return assembly


def _closing_offset(assembly: Assembly, loop: list[Mate], hinge: Mate) -> float:
    """How far the hinge must slide along its axis for the loop to close; 0 if that cannot help."""
    sliding = tuple(replace(m, kind="cylindrical") if m is hinge else m for m in loop)
    equations = Equations.of(replace(assembly, mates=sliding))
    trial = place(equations, poses_of(assembly), fixed_of(assembly), "auto")
    if not trial.reading.holds:
        return 0.0
    parts = with_poses(assembly, trial.poses).by_id
    return -depth_in_hole(hinge, (parts[hinge.parts[0]], parts[hinge.parts[1]]))
