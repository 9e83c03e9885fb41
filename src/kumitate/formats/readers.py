"""The table of readers, and the choice among them by a file's content and ending."""

import os
import re
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from kumitate.formats.common.limits import MAX_NESTING, check_limit, read_bytes
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.shapes import joined, transformed
from kumitate.formats.common.text import opening
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.paths import reachable
from kumitate.model.shape import Shape


@dataclass(frozen=True)
class Reader:
    """`function` is "module:name" within `formats`, called as `name(path, options) -> Assembly`.

    `signature` is a pattern to search for in the first 4 kB, as text. Among readers that share
    an ending it picks one, and it recognises a file whose ending is unknown.
    """

    title: str
    endings: tuple[str, ...]
    function: str
    signature: str | None = None


STEP_ENDINGS = (".step", ".stp", ".p21")
MESH_ENDINGS = (".stl", ".obj", ".ply")
READERS = (
    Reader("STEP", STEP_ENDINGS, "cad.files:read_step", r"\A(/\*.*?\*/\s*)?ISO-10303-21"),
    Reader("IGES", (".iges", ".igs"), "cad.files:read_iges", r"\A[^\n]{0,72}S[ 0]{6}1\s"),
    Reader("BREP", (".brep", ".brp"), "cad.files:read_brep", r"\A.{0,40}CASCADE Topology"),
    Reader("glTF", (".glb", ".gltf"), "mesh.gltf:read_gltf", r"\AglTF"),
    Reader("3MF", (".3mf",), "mesh.threemf:read_3mf"),
    Reader("mesh", MESH_ENDINGS, "mesh.meshes:read_mesh", r"\A(ply\s|solid.*facet)"),
    Reader("DXF", (".dxf",), "drawing.dxf:read_dxf", r"\A(0\s+SECTION|AutoCAD Binary DXF)"),
    Reader(
        "assembly", (".yaml", ".yml", ".json"), "assembly_file.reader:read", r"(?m)^kumitate\s*:"
    ),
    Reader("Simscape", (".xml",), "mates.simscape:read_simscape", r"<SimscapeMultibodyImportXML"),
    Reader("FreeCAD", (".fcstd",), "mates.freecad:read_freecad"),
    Reader(
        "Onshape", (".json",), "mates.onshape:read_onshape", r'"(rootAssembly|subAssemblies)"\s*:'
    ),
    Reader(
        "plan", (".json",), "results.plan_reader:read_assembly", r'"format"\s*:\s*"kumitate-plan/'
    ),
    Reader("archive", (".zip", ".gz", ".stpz"), "archives:read_archive"),
)
ENDINGS = tuple(dict.fromkeys(ending for reader in READERS for ending in reader.endings))
_PACKED = (b"\x1f\x8b\x08", b"PK\x03\x04")
_ZIP_FORMATS = (".3mf", ".fcstd")
_NATIVE = (
    ".sldasm", ".sldprt", ".iam", ".ipt", ".f3d", ".f3z", ".catproduct", ".catpart", ".prt",
    ".asm", ".par", ".x_t", ".x_b", ".sat", ".jt", ".3dm", ".skp", ".dwg",
)  # fmt: skip


def read(path: Path, options: ReadOptions) -> Assembly:
    """Read any supported file or folder."""
    if "\0" in str(path) or len(path.name) > 255:
        raise InputError(f"{str(path)[:80]!r} is not a possible file name")
    path = reachable(path, spare=60)  # for the files beside it, or in it
    if path.resolve() in options.within:
        raise InputError.at(path, "the assembly contains itself")
    check_limit(path, len(options.within), MAX_NESTING, "levels of files that refer to files")
    # Unlike Path.is_dir, this leaves a name that is too long for the reader to report.
    is_folder = os.path.isdir(path)  # noqa: PTH112
    function = "archives:read_folder" if is_folder else _function_for(path)
    module, _, name = function.partition(":")
    reader = getattr(import_module(f"kumitate.formats.{module}"), name)
    assembly: Assembly = reader(path, replace(options, within=(*options.within, path.resolve())))
    return assembly


def one_shape(assembly: Assembly) -> Shape:
    """Everything in a file as one part's Shape, in the file's own frame."""
    shapes = [transformed(part.shape, part.pose.matrix) for part in assembly.parts if part.shape]
    if not shapes:
        raise InputError.at(assembly.source, "the file holds no geometry")
    return joined(shapes)


def _function_for(path: Path) -> str:
    ending = path.suffix.lower()
    head = read_bytes(path, first=4096)
    if ending in _NATIVE:
        wanted = "DXF" if ending == ".dwg" else "STEP"
        raise InputError.at(path, f"a CAD system's own format is not read; export it as {wanted}")
    if head.startswith(_PACKED) and ending not in _ZIP_FORMATS:
        return "archives:read_archive"
    text = opening(head)
    named = [reader for reader in READERS if ending in reader.endings]
    seen = [r for r in READERS if r.signature and re.search(r.signature, text, re.DOTALL)]
    if both := [reader for reader in named if reader in seen]:
        return both[0].function
    if named and seen:
        cause = f"the name says {ending}, but the content is {seen[0].title}; rename the file"
        raise InputError.at(path, cause)
    if named or seen:
        return min(named or seen, key=lambda reader: reader.title != "assembly").function
    raise InputError.at(path, f"not a format that Kumitate reads; these are: {' '.join(ENDINGS)}")
