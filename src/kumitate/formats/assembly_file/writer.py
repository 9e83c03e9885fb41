"""Writes an Assembly as an assembly file, with a folder beside it for shapes and photos."""

import contextlib
import json
import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.formats.assembly_file.guide_entries import guide_sections
from kumitate.formats.assembly_file.joint_entries import joint_entry
from kumitate.formats.assembly_file.mate_entries import write_mates
from kumitate.formats.assembly_file.reader import VERSION
from kumitate.formats.assembly_file.recipes import COMBINATIONS, Recipe, kind_of, primitives
from kumitate.formats.cad.step_writer import step_bytes
from kumitate.formats.common.shapes import obj_text
from kumitate.formats.common.yaml_file import yaml_text
from kumitate.model.assembly import Assembly, Part, Rules
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape


def assembly_files(assembly: Assembly, path: Path) -> dict[Path, bytes | str]:
    """The contents of `path` (YAML, or JSON by its ending) and of the part files that it names."""
    extras: dict[Path, bytes | str] = {}
    recipes: dict[Shape, Recipe] = {}
    features, mates = write_mates(assembly)
    parts = {}
    for part in assembly.parts:
        if part.shape and part.shape not in recipes:
            recipes[part.shape] = _recipe(part, part.shape, path, extras)
        entry = {
            "name": part.name if part.name != part.id else None,
            "path": list(part.path[:-1]) or None,
            "shape": part.shape and recipes[part.shape],
            "pose": _pose(part.pose) or None,
            "fixed": part.fixed or None,
            "colour": part.colour and "#" + bytes(round(255 * c) for c in part.colour).hex(),
            **_given(asdict(part.declared)),
            "features": features[part.id] or None,
        }
        parts[part.id] = _given(entry)
    usual = asdict(Rules())
    rules = {key: value for key, value in asdict(assembly.rules).items() if value != usual[key]}
    document = {"kumitate": VERSION, "name": assembly.name, "units": "mm", "parts": parts}
    document |= _given({"mates": mates or None, "rules": rules or None})
    edits = [joint_entry(edit) for edit in assembly.joints]
    document |= _given({"base": assembly.base, "joints": edits or None})
    folder = _folder(path)
    document |= guide_sections(assembly.authoring, folder.name)
    photos = filter(None, (remark.photo for remark in assembly.authoring.remarks))
    extras |= {folder / photo.file: photo.jpeg for photo in photos}
    content = json.dumps(document, indent=2, ensure_ascii=False) + "\n"
    if path.suffix.lower() != ".json":
        content = yaml_text(json.loads(content))
    return {path: content, **extras}


def _folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-parts")


def _given(entry: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _given(dict(value)) if key in ("tool", "connections", "undrawn") else value
        for key, value in entry.items()
        if value is not None and value != ""
    }


def _pose(pose: Pose) -> Recipe:
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_matrix(pose.rotation.copy()).as_rotvec(degrees=True)
    degrees = float(np.linalg.norm(turn))
    position = (np.round(pose.position, 10) + 0.0).tolist()
    entry: Recipe = {"position": position} if any(position) else {}
    if degrees > 1e-10:
        entry["axis"] = (np.round(turn / degrees, 13) + 0.0).tolist()
        entry["degrees"] = round(degrees, 11)
    return entry


def _recipe(part: Part, shape: Shape, path: Path, extras: dict[Path, bytes | str]) -> Recipe:
    if shape.recipe:
        # A mesh file is written afresh, since its numbers may not be millimetres.
        names = [p.recipe["file"] for p in primitives(dict(shape.recipe)) if "file" in p.recipe]
        if not names or (shape.brep and all(Path(name).exists() for name in names)):
            with contextlib.suppress(ValueError):  # no relative path leads to another drive
                return _relative(dict(shape.recipe), path.parent.resolve())
    if shape.outline:
        return _flat_recipe(shape)
    file = _folder(path) / f"{part.id}.{'step' if shape.brep else 'obj'}"
    alone = Assembly(part.name, (replace(part, pose=Pose(), path=()),))
    mesh = shape.mesh
    extras[file] = step_bytes(alone) if shape.brep else obj_text(mesh.vertices, mesh.triangles)
    return {"file": f"{file.parent.name}/{file.name}"}


def _relative(recipe: Recipe, folder: Path) -> Recipe:
    kind = kind_of(recipe)
    if kind in COMBINATIONS:
        return recipe | {kind: [_relative(member, folder) for member in recipe[kind]]}
    if kind == "file":
        return recipe | {kind: Path(os.path.relpath(recipe[kind], folder)).as_posix()}
    return recipe


def _flat_recipe(shape: Shape) -> Recipe:
    """Each anticlockwise ring of an outline is followed by its holes."""
    import shapely

    polygons: list[Recipe] = []
    for ring in shape.outline:
        if shapely.LinearRing(ring).is_ccw:
            polygons.append({"polygon": ring.tolist()})
        else:
            polygons[-1].setdefault("holes", []).append(ring.tolist())
    return polygons[0] if len(polygons) == 1 else {"sum": polygons}
