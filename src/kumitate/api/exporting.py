"""Writing a posed assembly, a mechanism or a simulation for other programs."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.mates import Solution
from kumitate.model.mechanism import Mechanism, Simulation
from kumitate.model.notice import Notice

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

    Raises:
        InputError: Naming the path and the cause.
        NoSolutionError: For a solution whose mates do not hold.
    """
    from kumitate.formats.common.atomic import write_files

    if density is not None and not 0 < density < math.inf:
        raise InputError(f"the density must be above zero, not {density}")
    inputs = _inputs_of(result)
    files: dict[Path, bytes | str] = {}
    notices: list[Notice] = []
    for target in map(Path, [path] if isinstance(path, str | PathLike) else path):
        if isinstance(result, Simulation):
            written, lost = _simulation(result, target)
        elif isinstance(result, Mechanism):
            written, lost = _mechanism(result, target, ap214, density)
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
        return assembly_files(assembly, path), []
    if ending not in (".step", ".stp", ".glb"):
        raise InputError.at(path, "choose an ending from: .step .stp .glb .yaml .json")
    bare = [assembly.label(part) for part in assembly.parts if not part.shape]
    if len(bare) == len(assembly.parts):
        raise InputError.at(path, "no part has a shape to write; .yaml or .json keeps the poses")
    lost = [Notice("left-out", f"{path.name} lacks what has no shape: {listed(bare)}.")]
    return {path: (glb_bytes if ending == ".glb" else step_bytes)(assembly)}, lost if bare else []


def _mechanism(model: Mechanism, path: Path, ap214: bool, density: float | None) -> Written:
    from kumitate.formats.robot.mjcf import mjcf_files
    from kumitate.formats.robot.step_kinematics.writing import kinematic_step
    from kumitate.formats.robot.urdf import urdf_files

    ending = path.suffix.lower()
    if ending in (".stp", ".step"):
        content, lost = kinematic_step(model, "ap214" if ap214 else "ap242")
        return {path: content}, lost
    if ending in (".urdf", ".xml", ".mjcf"):
        writer = urdf_files if ending == ".urdf" else mjcf_files
        return writer(model, path, density)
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
