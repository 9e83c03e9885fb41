"""From mates to a mechanism, and its motion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from kumitate.api.loading import load
from kumitate.kinematics.edits import with_edited_joints, with_edited_mates
from kumitate.kinematics.structure import mechanism_of
from kumitate.mating.diagnosis.real_parts import scene_of
from kumitate.mating.solver import posed
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.mechanism import Mechanism, Simulation, Tooling
from kumitate.model.notice import Notice


def mechanism(
    source: Assembly | str | PathLike[str],
    *,
    release: Sequence[str] = (),
    sweep: bool | None = None,
) -> Mechanism:
    """Reduce an assembly's mates to pairs, links and joints.

    In CAD that has no mates, joints are found from the shapes, each with its evidence.

    Args:
        release: Mates whose names match one of these patterns set the pose, and then let go.
        sweep: Whether each joint is swept to its first collision, for the limits that it lacks.
            By default, only joints that were found from the shapes are.

    Raises:
        NoSolutionError: If the mates conflict.
    """
    assembly = load(source)
    if assembly.mates:
        assembly = with_edited_mates(posed(assembly, tolerance=0.0))
    else:
        found = _from_shapes(assembly, sweep is not False)
        if not release:
            return with_edited_joints(found)
        assembly = found.assembly
    found = mechanism_of(_released(assembly, release))
    if sweep and (scene := scene_of(assembly)):
        from kumitate.kinematics.limits import with_limits

        found = with_limits(found, scene)
    return with_edited_joints(found)


def _released(assembly: Assembly, patterns: Sequence[str]) -> Assembly:
    for pattern in patterns:
        kept = [m for m in assembly.mates if m.name != pattern and not fnmatchcase(m.name, pattern)]
        if len(kept) == len(assembly.mates):
            names = ", ".join(mate.name for mate in kept[:20]) + ", ..." * (len(kept) > 20)
            raise InputError.at(assembly.source, f'no mate matches "{pattern}"; there are: {names}')
        assembly = replace(assembly, mates=tuple(kept))
    return assembly


def _from_shapes(assembly: Assembly, sweep: bool) -> Mechanism:
    if not all(part.shape for part in assembly.parts):
        raise InputError.at(assembly.source, "there are no mates, nor shapes to infer them from")
    from kumitate.geometry.scene import Scene
    from kumitate.kinematics.finding.resolve import find_mechanism
    from kumitate.recognition.resolve import recognise

    scene = Scene(assembly)
    return find_mechanism(scene, recognise(scene), sweep)


def simulate(
    source: Mechanism | Assembly | str | PathLike[str],
    *,
    joints: Mapping[str, ArrayLike] | str | PathLike[str] | None = None,
    toolpath: ArrayLike | str | PathLike[str] | None = None,
    tool: str | None = None,
    workpiece: str | None = None,
    collisions: bool = True,
    encoding: str | None = None,
) -> Simulation:
    """Move a mechanism by joint values or along a tool path, and report what goes wrong.

    Args:
        joints: A CSV file, or values by axis name, in mm and degrees from the solved pose.
            The other axes follow through loops and gears.
        toolpath: A file of G-code or APT; or a CSV file or rows (x, y, z, i, j, k): the tool's
            tip, and the direction from it up the tool, in the workpiece's frame.
        tool: "part" or "part.feature". By default, the part that has a feature called `tip`.
        workpiece: Likewise. By default, the part called `workpiece` or `table`, or the base.
        collisions: Whether to check the links' shapes against each other.
        encoding: The code page of a file that is not Unicode.
    """
    from kumitate.formats.robot.motion_tables import read_joint_values
    from kumitate.kinematics.motion.simulation import along_path, driven, with_collisions
    from kumitate.kinematics.motion.tooling import tooling_of
    from kumitate.kinematics.tracking import TooLongError

    if joints is not None and toolpath is not None:
        raise InputError("give joint values or a tool path, not both")
    model = source if isinstance(source, Mechanism) else mechanism(source)
    tooling, notices = tooling_of(model, tool, workpiece), list[Notice]()
    files = tuple(str(own) for own in (joints, toolpath) if isinstance(own, str | PathLike))
    if isinstance(joints, str | PathLike):
        joints, notices = read_joint_values(Path(joints), model, encoding)
    try:
        if toolpath is None:
            rows = _table(list(joints.values()), "joint values") if joints else np.zeros((0, 1))
            simulation = driven(model, dict(zip(joints or (), rows, strict=True)), tooling)
        elif tooling is None:
            cause = "no part is evidently the tool; name it with --tool, or give it a feature `tip`"
            raise InputError.at(model.assembly.source, cause)
        elif isinstance(toolpath, str | PathLike):
            simulation, notices = _from_file(model, Path(toolpath), tooling, encoding)
        else:
            simulation = along_path(model, _tool_path(toolpath), tooling)
    except TooLongError as error:
        raise InputError.at(files[0], error.CAUSE) if files else error from None
    simulation = replace(simulation, notices=tuple(notices), files=files)
    return with_collisions(simulation) if collisions else simulation


def _from_file(
    model: Mechanism, path: Path, tooling: Tooling, encoding: str | None
) -> tuple[Simulation, list[Notice]]:
    from kumitate.formats.robot.motion_tables import read_tool_path
    from kumitate.formats.robot.programs.reading import read_program
    from kumitate.kinematics.motion.machine import Machine
    from kumitate.kinematics.motion.simulation import along_path, programmed

    machine = Machine(model, tooling)
    if found := read_program(path, machine, encoding):
        return programmed(machine, found[0]), found[1]
    rows, notices = read_tool_path(path, encoding)
    return along_path(model, _tool_path(rows), tooling), notices


def _table(values: object, what: str) -> Floats:
    try:
        table = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        table = np.zeros(0)
    if table.ndim not in (1, 2) or not table.size or not np.isfinite(table).all():
        raise InputError(f"{what} must be a table of finite numbers, with no row or column short")
    return table.reshape(len(table), -1)


def _tool_path(values: object) -> Floats:
    path = _table(values, "a tool path")
    if path.shape[1] == 3:
        path = np.hstack([path, np.tile((0.0, 0.0, 1.0), (len(path), 1))])
    if path.shape[1] != 6 or not path[:, 3:].any(axis=1).all():
        raise InputError("each row of a tool path needs x, y, z and a tool axis of some length")
    path[:, 3:] /= np.linalg.norm(path[:, 3:], axis=1, keepdims=True)
    return path
