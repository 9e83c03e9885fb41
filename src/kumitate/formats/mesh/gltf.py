"""glTF and GLB. A node's primitives are one part; metres and Y-up become millimetres and Z-up."""

import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kumitate.formats.common.limits import MAX_NESTING, MAX_PARTS, check_limit
from kumitate.formats.common.names import best_name, is_generic, is_safe_id, listed
from kumitate.formats.common.nodes import HIDDEN, Body, Instance, Product
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.scene import assemble
from kumitate.formats.common.shapes import mesh_shape, scaling
from kumitate.formats.mesh.glb import GENERATOR, METRES_Y_UP
from kumitate.formats.mesh.gltf_data import DRACO, MESHOPT, GltfData, extension
from kumitate.formats.mesh.meshes import separate_bodies
from kumitate.model.arrays import Floats, Vector, vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

LARGEST_IN_METRES = 30.0  # a machine that claims to be larger was exported in some other unit
_INSTANCING, _VISIBILITY = "EXT_mesh_gpu_instancing", "KHR_node_visibility"
_UNDERSTOOD = (DRACO, *MESHOPT, _INSTANCING, _VISIBILITY, "KHR_mesh_quantization")
_OF_LOOKS = re.compile(r"material|texture|light|animation|xmp")  # such extensions move no vertex
_WIDTHS = {"translation": 3, "rotation": 4, "scale": 3}
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, struct.error)


def read_gltf(path: Path, options: ReadOptions) -> Assembly:
    try:
        with np.errstate(all="ignore"):
            return _Document(path).assembly(options)
    except (*_MALFORMED, RecursionError) as error:
        cause = f"not a glTF file, or a damaged one ({type(error).__name__}: {error})"
        raise InputError.at(path, cause[:200]) from None


class _Document:
    def __init__(self, path: Path) -> None:
        self.path, self._data = path, GltfData(path)
        self.root = self._data.root
        self._meshes: dict[tuple[int, tuple[float, ...]], list[Body]] = {}
        self._nodes: dict[int, list[Instance]] = {}
        self._skipped: dict[str, list[str]] = {}  # names, by what is said of them

    def assembly(self, options: ReadOptions) -> Assembly:
        nodes = self.root.get("nodes", [])
        if self.root.get("scenes"):
            tops = self.root["scenes"][self.root.get("scene", 0)].get("nodes", [])
        else:
            below = {child for node in nodes for child in node.get("children", ())}
            tops = [number for number in range(len(nodes)) if number not in below]
        instances = self._with_geometry(tops, 0)
        meshed = [node for node in nodes if "mesh" in node]
        if len(meshed) == 1 and not extension(meshed[0], _INSTANCING):
            for bodies in self._meshes.values():
                bodies[:] = [b for body in bodies for b in separate_bodies(body.shape, self.path)]
        for number, node in enumerate(nodes):
            if "mesh" in node and number not in self._nodes:
                self._skip("Left out, as they are not in the file's default scene", node)
        for name in self.root.get("extensionsRequired", ()):
            if name not in _UNDERSTOOD and not _OF_LOOKS.search(name):
                self._skip("Shapes may be wrong, as these extensions are not read", {"name": name})
        notices = [Notice("left-out", f"{what}: {listed(n)}.") for what, n in self._skipped.items()]

        is_ours = self.root["asset"].get("generator") == GENERATOR

        def scaled(millimetres: float) -> Assembly:
            upright = scaling(millimetres / 1000) @ np.linalg.inv(METRES_Y_UP)
            placed = [replace(each, matrix=upright @ each.matrix) for each in instances]
            root = Product("", children=placed)
            files = self._data.files
            found = assemble(root, self.path, options.split_solids, notices=notices, files=files)
            return found if is_ours else replace(found, usual_up=(0.0, 0.0, 1.0))  # glTF's own +y

        if is_ours:
            return self._as_written(scaled(1000))
        assembly = scaled(options.scale if options.unit else 1000)
        if options.unit or assembly.size < 1000 * LARGEST_IN_METRES:
            return assembly
        message = (
            f"In glTF's metres this would be {assembly.size / 1000:,.0f} m across, so its numbers "
            "are kept as they are; give --unit to say what they mean."
        )
        kept = scaled(1)
        return replace(kept, unitless=True, notices=(Notice("unit", message), *kept.notices))

    def _as_written(self, assembly: Assembly) -> Assembly:
        """Our own parts.glb also knows the ids, names and paths that its parts had."""
        top, *nodes = self.root["nodes"]
        nodes = [node for node in nodes if "mesh" in node]
        ids = {node["name"] for node in nodes if is_safe_id(node["name"])}
        if not len(ids) == len(nodes) == len(assembly.parts):
            return assembly
        parts = tuple(
            replace(
                part, id=node["name"], name=str(known["name"]), path=tuple(map(str, known["path"]))
            )
            for part, node in zip(assembly.parts, nodes, strict=True)
            if (known := node["extras"])
        )
        name, unitless = str(top["extras"]["name"]), bool(top["extras"]["unitless"])
        return replace(assembly, name=name, parts=parts, unitless=unitless)

    def _skip(self, what: str, owner: Any) -> None:
        self._skipped.setdefault(what, []).append(str(owner.get("name") or "one with no name"))

    def _with_geometry(self, numbers: list[int], depth: int) -> list[Instance]:
        """Cameras, lights and bare markers are not products."""
        check_limit(self.path, depth - 1, MAX_NESTING, "levels of nesting; does it contain itself?")
        found: list[Instance] = []
        for number in numbers:
            if number not in self._nodes:
                self._nodes[number] = self._instances(self.root["nodes"][number], depth)
            found += [n for n in self._nodes[number] if n.product.bodies or n.product.children]
            check_limit(self.path, len(found), MAX_PARTS, "parts")
        return found

    def _instances(self, node: Any, depth: int) -> list[Instance]:
        product = Product(str(node.get("name", "")))
        product.children = self._with_geometry(node.get("children", ()), depth + 1)
        whole = _placed(product, node)
        if "mesh" not in node:
            # gltfpack moves each mesh to a nameless child, which holds the scale of its integers.
            for child in product.children if len(product.children) == 1 else ():
                if child.product.name == best_name() and not is_generic(product.name):
                    child.product.title = product.name
            return [whole]
        mesh = self.root["meshes"][node["mesh"]]
        product.name = best_name(product.name, str(mesh.get("name", "")))
        bodies = self._bodies(node["mesh"], node.get("weights", mesh.get("weights", [])))
        if "skin" in node:
            self._skip("These are read in their pose at rest, without their skin's joints", node)
        given = extension(node, _INSTANCING).get("attributes", {})
        if not given:
            product.bodies, product.colour = bodies, self._colour(mesh)
            return [whole]
        # Only the copies are drawn, and the node's children stay single.
        count = self.root["accessors"][next(iter(given.values()))]["count"]
        check_limit(self.path, count, MAX_PARTS, "parts")
        columns = {
            name: self._data.accessor(given[name.upper()], width)
            for name, width in _WIDTHS.items()
            if name.upper() in given
        }
        one = Product(product.name, bodies, colour=self._colour(mesh))
        copies = [_placed(one, {n: rows[k] for n, rows in columns.items()}) for k in range(count)]
        for copy in copies:
            copy.matrix, copy.hidden = whole.matrix @ copy.matrix, whole.hidden or copy.hidden
        return [*copies, whole]

    def _bodies(self, number: int, weights: list[float]) -> list[Body]:
        if (key := (number, tuple(weights))) not in self._meshes:
            mesh = self.root["meshes"][number]
            points, corners, count = [np.zeros((0, 3))], [np.zeros((0, 3), np.int32)], 0
            for primitive in mesh["primitives"]:
                if surface := self._data.surface(primitive, weights):
                    points.append(surface[0])
                    corners.append(surface[1] + count)
                    count += len(surface[0])
            shape = mesh_shape(np.vstack(points), np.vstack(corners), self.path)
            if not shape:
                self._skip("Left out, as these meshes have only points or lines", mesh)
            self._meshes[key] = [Body(shape)] if shape else []
        return self._meshes[key]

    def _colour(self, mesh: Any) -> Vector | None:
        for primitive in mesh["primitives"]:
            if "material" in primitive:
                surface = self.root["materials"][primitive["material"]].get(
                    "pbrMetallicRoughness", {}
                )
                if "baseColorFactor" in surface:
                    light = np.clip(np.array(surface["baseColorFactor"][:3], dtype=float), 0, 1)
                    curved = np.where(
                        light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light
                    )
                    return vector(np.round(np.nan_to_num(curved), 6))
        return None


def _placed(product: Product, node: Any) -> Instance:
    """A scale of zero along all three axes is the core format's way to hide a node."""
    matrix = _matrix(node)
    if vanishes := not matrix[:3, :3].any():
        matrix[:3, :3] = np.eye(3)
    hidden = vanishes or extension(node, _VISIBILITY).get("visible") is False
    return Instance(product, matrix, hidden=HIDDEN if hidden else "")


def _matrix(node: Any) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), dtype=np.float64)
    x, y, z, w = quaternion / np.linalg.norm(quaternion)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * w * cross + 2 * cross @ cross) * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix
