"""Any input to an Assembly. The table of readers is `kumitate.formats.readers.READERS`."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from kumitate.formats.common.reading import DrawingParts, ReadOptions
from kumitate.formats.readers import read
from kumitate.model.assembly import Assembly


def load(
    source: object,
    *,
    unit: str | None = None,
    split_solids: bool | None = None,
    tolerance: float | None = None,
    encoding: str | None = None,
    drawing_parts: DrawingParts = "auto",
    layers: Sequence[str] | None = None,
    bom: str | PathLike[str] | None = None,
) -> Assembly:
    """Read an assembly. What the user should know about it is in its `notices`.

    Args:
        source: The path of a file or of a folder of meshes; an OpenCascade, CadQuery or build123d
            shape or assembly; a trimesh mesh or scene; or a list or dict (by name) of shapes and
            meshes. An Assembly is returned as it is.
        unit: The unit of meshes and drawings: um, mm, cm, m, in or ft.
        split_solids: True makes every solid a part, and False keeps every product whole.
            None decides for each product by evidence.
        tolerance: The plan's tolerance in mm. Curved faces are meshed to a fifth of it.
        encoding: The code page of text that is not Unicode, such as "cp932".
        drawing_parts: What makes a part in a DXF drawing: each closed outline, block or layer.
        layers: The only layers of a DXF drawing to read.
        bom: Your own bill of materials, as CSV or a spreadsheet, for names, item numbers and
            what is bought.

    Raises:
        InputError: Naming the file and the cause.
    """
    if isinstance(source, Assembly):
        return _listed(source, bom, encoding)
    options = ReadOptions(
        unit, split_solids, tolerance, encoding, drawing_parts, tuple(layers or ())
    )
    if isinstance(source, str | PathLike):
        assembly = read(Path(source), options)
    else:
        from kumitate.formats.memory import read_objects

        assembly = read_objects(source, options)
    assembly = replace(assembly, solids_split=True) if split_solids else assembly
    return _listed(assembly, bom, encoding)


def _listed(assembly: Assembly, bom: str | PathLike[str] | None, encoding: str | None) -> Assembly:
    if bom is None:
        return assembly
    from kumitate.formats.bom import with_bom

    return with_bom(assembly, Path(bom), encoding)
