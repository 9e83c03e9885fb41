"""Writing a posed assembly, a mechanism or a simulation for other programs."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.mates import Solution
from kumitate.model.mechanism import Mechanism, Simulation
from kumitate.model.notice import Notice

if TYPE_CHECKING:
    from kumitate.formats.robot.robot_files import Bodies

Written = tuple[dict[Path, bytes | str], list[Notice]]
_ASSEMBLY_ENDINGS = (".yaml", ".yml", ".json")


@dataclass(frozen=True)
class Exported:
    """Every file that was written, and what the formats could not hold."""

    files: tuple[Path, ...]
    notices: tuple[Notice, ...]


def export(
    result: Assembly | Solution | Mechanism | Simulation,
    path: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    ap214: bool = False,
    density: float | None = None,
    convex: bool = False,
    ros: str | PathLike[str] | None = None,
) -> Exported:
    """Write a result in the format that each path's ending names: all or none, and over no input.

    Args:
        result: From `load` or `solve`, for .step, .glb, .yaml or .json; from `mechanism`, for
            .stp with kinematics, .urdf, .xml (MJCF), .yaml or .json; or from `simulate`, for a
            folder. Plans are written by `save`.
        path: One path, or several.
        ap214: Write a mechanism's STEP as AP214, and not AP242.
        density: In kg/m³, for a mechanism's parts that have no mass or density, and for all where
            the file gives them all one density. By default 1000.
        convex: Divide concave parts into convex pieces for collisions. Needs the extra "convex".
        ros: A folder in which to write a mechanism as a ROS 2 description package as well.

    Raises:
        InputError: Naming the path and the cause.
        NoSolutionError: For a solution whose mates do not hold.
    """
    from kumitate.formats.common.atomic import write_files
    from kumitate.formats.robot.robot_files import Bodies

    if density is not None and not 0 < density < math.inf:
        raise InputError(f"the density must be above zero, not {density}")
    inputs = _inputs_of(result)
    files: dict[Path, bytes | str] = {}
    notices: list[Notice] = []
    bodies = Bodies(result, density, convex) if isinstance(result, Mechanism) else None
    if ros is not None:
        if bodies is None:
            raise InputError("only a mechanism can be written as a ROS package")
        from kumitate.formats.robot.ros import ros_files

        files, notices = ros_files(bodies, Path(ros))
    for target in map(Path, [path] if isinstance(path, str | PathLike) else path):
        if isinstance(result, Simulation):
            written, lost = _simulation(result, target)
        elif isinstance(result, Mechanism):
            assert bodies
            written, lost = _mechanism(bodies, target, ap214)
        else:
            assembly = result if isinstance(result, Assembly) else result.assembly
            written, lost = _posed(assembly, target)
        files |= written
        notices += lost
    write_files(files, inputs)
    return Exported(tuple(files), tuple(dict.fromkeys(notices)))


def _inputs_of(result: object) -> tuple[str, ...]:
    """The files that the result was read from. Refuses one that cannot be written."""
    match result:
        case Assembly():
            return result.files
        case Simulation():
            return *result.mechanism.assembly.files, *result.files
        case Solution(status="solved") | Mechanism():
            return result.assembly.files
        case Solution():
            raise NoSolutionError(f"{result.assembly.source}: the mates are not solved")
    kind = type(result).__name__
    raise InputError(f"export takes an assembly, solution, mechanism or simulation, not a {kind}")


def _posed(assembly: Assembly, path: Path) -> Written:
    from kumitate.formats.assembly_file.writer import assembly_files
    from kumitate.formats.cad.step_writer import step_bytes
    from kumitate.formats.common.names import listed
    from kumitate.formats.mesh.glb import glb_bytes

    ending = path.suffix.lower()
    if ending in _ASSEMBLY_ENDINGS:
        unlisted = f"{path.name} lacks your bill of materials; add `bom:` with its file's name."
        return assembly_files(assembly, path), [Notice("left-out", unlisted)] * bool(assembly.bom)
    if ending not in (".step", ".stp", ".glb"):
        raise InputError.at(path, "choose an ending from: .step .stp .glb .yaml .json")
    bare = [assembly.label(part) for part in assembly.parts if not part.shape]
    if len(bare) == len(assembly.parts):
        raise InputError.at(path, "no part has a shape to write; .yaml or .json keeps the poses")
    lost = [Notice("left-out", f"{path.name} lacks what has no shape: {listed(bare)}.")]
    return {path: (glb_bytes if ending == ".glb" else step_bytes)(assembly)}, lost if bare else []


def _mechanism(bodies: "Bodies", path: Path, ap214: bool) -> Written:
    from kumitate.formats.robot.mjcf import mjcf_files
    from kumitate.formats.robot.step_kinematics.writing import kinematic_step
    from kumitate.formats.robot.urdf import urdf_files

    model, ending = bodies.mechanism, path.suffix.lower()
    if ending in (".stp", ".step"):
        content, lost = kinematic_step(model, "ap214" if ap214 else "ap242")
        return {path: content}, lost
    if ending in (".urdf", ".xml", ".mjcf"):
        writer = urdf_files if ending == ".urdf" else mjcf_files
        return writer(bodies, path)
    if ending not in _ASSEMBLY_ENDINGS:
        raise InputError.at(path, "choose an ending from: .stp .urdf .xml .yaml .json")
    return _posed(model.assembly, path)


def _simulation(simulation: Simulation, folder: Path) -> Written:
    from kumitate.formats.results.mechanism_json import simulation_data
    from kumitate.formats.robot.motion_tables import axis_table
    from kumitate.guide.pages.simulation import simulation_page

    report = json.dumps(simulation_data(simulation), ensure_ascii=False, indent=1)
    return {
        folder / "axes.csv": axis_table(simulation),
        folder / "simulation.html": simulation_page(simulation),
        folder / "simulation.json": report,
    }, []
