"""STL, OBJ and PLY: a folder with a file for each part, or a single file with several bodies.

STL and OBJ are parsed here because importing a mesh library takes longer than planning them.
"""

import io
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from kumitate.formats.common.limits import MAX_PARTS, check_limit, read_bytes
from kumitate.formats.common.nodes import Body, Instance, Product
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.scene import assemble
from kumitate.formats.common.shapes import joined, mesh_shape, scaling, submesh, transformed
from kumitate.formats.common.text import decode, opening
from kumitate.geometry.repair import shell_volumes, shells, winding_number
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice
from kumitate.model.shape import Shape

_Objects: TypeAlias = list[tuple[str, ArrayLike, ArrayLike]]  # name, vertices, triangles
_Parser: TypeAlias = Callable[[bytes, Path, ReadOptions], tuple[_Objects, tuple[Notice, ...]]]
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_STL_SOLID = re.compile(r"^\s*solid\b([^\n]*)(.*?)^\s*endsolid", re.I | re.M | re.S)
_STL_VERTEX = re.compile(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", re.I)


def mesh_files(folder: Path) -> list[Path]:
    """In natural order, so that part 2 comes before part 10."""
    files = [
        file
        for file in folder.iterdir()
        if file.suffix.lower() in _PARSERS and not file.name.startswith(".") and not file.is_dir()
    ]
    return sorted(files, key=lambda f: (re.sub(r"\d+", lambda n: n[0].zfill(12), f.name), f.name))


def read_folder(folder: Path, files: Sequence[Path], options: ReadOptions) -> Assembly:
    check_limit(folder, len(files), MAX_PARTS, "parts")
    root = Product(folder.resolve().name)
    for file, name in zip(files, _without_shared_prefix([f.stem for f in files]), strict=True):
        objects, _ = _objects(file, options)
        body = Body(joined([shape for _, shape in objects]))
        root.children.append(Instance(Product(name, [body]), name=file.stem))
    assembly = assemble(root, folder, False, files=files, unitless=not options.unit)
    parts = [replace(p, name=file.stem) for p, file in zip(assembly.parts, files, strict=True)]
    return replace(assembly, parts=tuple(parts))


def read_mesh(path: Path, options: ReadOptions) -> Assembly:
    """Each named object is a part. A file with only one is parted where it is not connected."""
    objects, notices = _objects(path, options)
    if len(objects) > 1:
        products = [Product(name, [Body(shape)]) for name, shape in objects]
    else:
        products = [Product(path.stem, separate_bodies(objects[0][1], path))]
    root = Product(path.stem, children=[Instance(product) for product in products])
    return assemble(
        root, path, options.split_solids, notices=notices, files=[path], unitless=not options.unit
    )


def separate_bodies(shape: Shape, source: str | Path) -> list[Body]:
    """A body for each closed shell, with its cavities. A mesh with open shells stays whole."""
    mesh = shape.mesh
    shell = shells(mesh)
    volumes = shell_volumes(mesh, shell)
    outer = np.flatnonzero(volumes > 0)
    if len(outer) < 2 or not volumes.all():
        return [Body(shape)]
    check_limit(source, len(outer), MAX_PARTS, "parts")
    groups = np.split(mesh.triangles[np.argsort(shell, kind="stable")], np.bincount(shell).cumsum())
    owned = {number: [groups[number]] for number in outer}
    for cavity in np.flatnonzero(volumes < 0):
        probe = mesh.vertices[groups[cavity][0]].mean(axis=0)
        around = [
            number
            for number in outer
            if volumes[number] > -volumes[cavity]
            and winding_number(mesh.vertices[groups[number]], probe) > 0.5
        ]
        owned[min(around or outer, key=lambda number: volumes[number])].append(groups[cavity])
    return [Body(Shape(submesh(mesh, np.vstack(pieces)))) for pieces in owned.values()]


def _without_shared_prefix(stems: Sequence[str]) -> list[str]:
    """SolidWorks names each file "assembly - part", which would only lengthen every id."""
    prefix, dash, _ = os.path.commonprefix(list(stems)).rpartition(" - ")  # noqa: RUF071
    return [stem.removeprefix(prefix + dash) or stem for stem in stems]


def _objects(
    path: Path, options: ReadOptions
) -> tuple[list[tuple[str, Shape]], tuple[Notice, ...]]:
    data = read_bytes(path)
    parser = _ply if data.startswith(b"ply") else _PARSERS.get(path.suffix.lower(), _stl)
    found, notices = parser(data, path, options)
    shapes = [(name, mesh_shape(vertices, triangles, path)) for name, vertices, triangles in found]
    objects = [
        (name, transformed(shape, scaling(options.scale))) for name, shape in shapes if shape
    ]
    if not objects:
        raise InputError.at(path, "the file holds no triangles")
    return objects, notices


def _stl(data: bytes, path: Path, options: ReadOptions) -> tuple[_Objects, tuple[Notice, ...]]:
    count = int.from_bytes(data[80:84], "little")
    needed = 84 + count * _STL_TRIANGLE.itemsize
    start = opening(data[:1000])
    is_text = start[:5].lower() == "solid" and "\0" not in start
    if needed == len(data) or (not is_text and needed < len(data)):
        corners = np.frombuffer(data, _STL_TRIANGLE, count, 84)["corners"]
        return [("", corners, np.arange(3 * count))], ()
    if not is_text:
        raise InputError.at(path, "not an STL file, or one that is cut short")
    decoded = decode(data, path, options.encoding)
    objects: _Objects = []
    end = 0
    for solid in _STL_SOLID.finditer(decoded.text):
        words = [word for row in _STL_VERTEX.findall(solid[2]) for word in row]
        try:
            corners = np.array([float(word.replace(",", ".")) for word in words]).reshape(-1, 3, 3)
        except ValueError:
            raise InputError.at(path, "a facet does not have three vertices of numbers") from None
        objects.append((solid[1].strip(), corners, np.arange(3 * len(corners))))
        end = solid.end()
    if not end or _STL_VERTEX.search(decoded.text, end):
        raise InputError.at(path, "the STL file is cut short: it has no endsolid")
    return objects, decoded.notices if len(objects) > 1 else ()


def _obj(data: bytes, path: Path, options: ReadOptions) -> tuple[_Objects, tuple[Notice, ...]]:
    decoded = decode(data, path, options.encoding)
    text = decoded.text.replace("\\\n", " ")
    divider = "o" if re.search(r"^o\s", text, re.M) else "g"
    points: list[tuple[float, float, float]] = []
    groups: dict[str, list[int]] = {}
    current = groups.setdefault("", [])
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if keyword == "v":
                points.append((float(words[0]), float(words[1]), float(words[2])))
            elif keyword == "f":
                ring = [int(word.partition("/")[0]) for word in words]
                ring = [index - 1 if index >= 0 else index + len(points) for index in ring]
                current += _cut_polygon(ring, points)
            elif keyword == divider:
                current = groups.setdefault(" ".join(words), [])
        except (ValueError, IndexError):
            cause = f'this "{keyword}" line is incomplete or damaged'
            raise InputError.at(path, cause, number) from None
    vertices, objects = np.array(points).reshape(-1, 3), []
    for name, corners in groups.items():
        if corners and not 0 <= min(corners) <= max(corners) < len(points):
            raise InputError.at(path, "a face refers to a vertex that is not in the file")
        used, local = np.unique(np.array(corners, dtype=np.int64), return_inverse=True)
        objects.append((name, vertices[used], local))
    return list(objects), decoded.notices if len(objects) > 2 else ()


def _cut_polygon(ring: list[int], points: Sequence[tuple[float, float, float]]) -> list[int]:
    """A fan where the polygon is convex, as a fan would fill the notch of any other."""
    if len(ring) <= 3:
        return [ring[0], ring[1], ring[2]]
    corners = np.array([points[index] for index in ring])
    spokes = corners[1:] - corners[0]
    fan = (
        spokes[:-1, [1, 2, 0]] * spokes[1:, [2, 0, 1]]
        - spokes[:-1, [2, 0, 1]] * spokes[1:, [1, 2, 0]]
    )
    normal = fan.sum(axis=0)
    if not (fan @ normal < 0).any():
        return [index for k in range(1, len(ring) - 1) for index in (ring[0], ring[k], ring[k + 1])]
    from kumitate.formats.drawing.outlines import triangulate_ring

    return [ring[k] for k in triangulate_ring(corners, normal)]


def _ply(data: bytes, path: Path, options: ReadOptions) -> tuple[_Objects, tuple[Notice, ...]]:
    from trimesh.exchange.ply import load_ply
    from trimesh.geometry import triangulate_quads

    declared = re.search(rb"element face (\d+)", data[:10_000])
    try:
        with np.errstate(invalid="raise"):
            found = load_ply(io.BytesIO(data), fix_texture=False, skip_materials=True)
        faces = found.get("faces", ())
        triangles = np.array(triangulate_quads(faces), dtype=np.int64).reshape(-1, 3)
        vertices = np.array(found["vertices"], dtype=np.float64).reshape(-1, 3)
    except Exception:  # trimesh lets through whatever its parsing meets
        raise InputError.at(path, "not a PLY file, or one that is damaged or cut short") from None
    if declared and len(faces) < int(declared[1]):
        raise InputError.at(path, "the PLY file is cut short")
    return [("", vertices, triangles)], ()


_PARSERS: dict[str, _Parser] = {".stl": _stl, ".obj": _obj, ".ply": _ply}
