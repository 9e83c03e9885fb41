"""glTF and GLB. A node's primitives are one part; metres and Y-up become millimetres and Z-up."""

import base64
import json
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from kumitate.formats.common.limits import MAX_NESTING, MAX_TRIANGLES, check_limit, read_bytes
from kumitate.formats.common.names import best_name, is_safe_id
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.scene import Body, Instance, Product, assemble
from kumitate.formats.common.shapes import mesh_shape, scaling
from kumitate.formats.common.text import decode
from kumitate.formats.mesh.glb import COMPONENT_TYPES, GENERATOR, METRES_Y_UP
from kumitate.formats.mesh.meshes import separate_bodies
from kumitate.model.arrays import Floats, Vector, vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

LARGEST_IN_METRES = 30.0  # a machine that claims to be larger was exported in some other unit
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_COMPRESSIONS = ("KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression")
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
        self.path, self.files = path, [path]
        data, self._buffers = read_bytes(path), {}
        if data.startswith(b"glTF"):
            version, total, length = struct.unpack_from("<III", data, 4)
            if version != 2:
                raise InputError.at(path, f"glTF version {version} is not read; export version 2")
            if total > len(data):
                raise InputError.at(path, "the GLB file is cut short")
            self._buffers[0] = data[28 + length :] if total > 28 + length else b""
            data = data[20 : 20 + length]
        self.root = json.loads(decode(data, path).text)
        for name in self.root.get("extensionsRequired", ()):
            if name in _COMPRESSIONS:
                cause = f"meshes packed with {name} are not read; export without it"
                raise InputError.at(path, cause)
        self._meshes: dict[int, list[Body]] = {}
        self._nodes: dict[int, Instance] = {}

    def assembly(self, options: ReadOptions) -> Assembly:
        nodes = self.root.get("nodes", [])
        if self.root.get("scenes"):
            tops = self.root["scenes"][self.root.get("scene", 0)].get("nodes", [])
        else:
            below = {child for node in nodes for child in node.get("children", ())}
            tops = [number for number in range(len(nodes)) if number not in below]
        instances = self._with_geometry(tops, 0)
        if sum("mesh" in node for node in nodes) == 1:
            for bodies in self._meshes.values():
                bodies[:] = [b for body in bodies for b in separate_bodies(body.shape, self.path)]

        def scaled(millimetres: float) -> Assembly:
            upright = scaling(millimetres / 1000) @ np.linalg.inv(METRES_Y_UP)
            placed = [replace(each, matrix=upright @ each.matrix) for each in instances]
            root = Product("", children=placed)
            return assemble(root, self.path, options.split_solids, files=self.files)

        if self.root["asset"].get("generator") == GENERATOR:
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

    def _with_geometry(self, numbers: list[int], depth: int) -> list[Instance]:
        """Cameras, lights and bare markers are not products."""
        nodes = (self._node(number, depth) for number in numbers)
        return [node for node in nodes if node.product.bodies or node.product.children]

    def _node(self, number: int, depth: int) -> Instance:
        check_limit(self.path, depth, MAX_NESTING, "levels of nesting; does it contain itself?")
        if number not in self._nodes:
            node = self.root["nodes"][number]
            product = Product(str(node.get("name", "")))
            product.children = self._with_geometry(node.get("children", ()), depth + 1)
            if "mesh" in node:
                mesh = self.root["meshes"][node["mesh"]]
                product.name = best_name(product.name, str(mesh.get("name", "")))
                product.bodies, product.colour = self._bodies(node["mesh"]), self._colour(mesh)
            self._nodes[number] = Instance(product, _matrix(node))
        return self._nodes[number]

    def _bodies(self, number: int) -> list[Body]:
        if number not in self._meshes:
            points, corners, count = [np.zeros((0, 3))], [np.zeros((0, 3), np.int64)], 0
            for primitive in self.root["meshes"][number]["primitives"]:
                mode = primitive.get("mode", _TRIANGLES)
                if mode in (_TRIANGLES, _STRIP, _FAN):
                    points.append(self._accessor(primitive["attributes"]["POSITION"], 3))
                    order = np.arange(len(points[-1]))
                    if "indices" in primitive:
                        order = order[self._accessor(primitive["indices"], 1).ravel().astype(int)]
                    corners.append(_triangles(order, mode) + count)
                    count += len(points[-1])
            shape = mesh_shape(np.vstack(points), np.vstack(corners), self.path)
            self._meshes[number] = [Body(shape)] if shape else []
        return self._meshes[number]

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

    def _accessor(self, number: int, width: int) -> Floats:
        accessor = self.root["accessors"][number]
        check_limit(self.path, accessor["count"], 3 * MAX_TRIANGLES, "vertices")
        kind = accessor["componentType"]
        values = np.zeros((accessor["count"], width))
        if "bufferView" in accessor:
            values[:] = self._view(accessor, kind, values.shape)
        if sparse := accessor.get("sparse"):
            rows = self._view(
                sparse["indices"], sparse["indices"]["componentType"], (sparse["count"], 1)
            )
            values[rows.ravel()] = self._view(sparse["values"], kind, (sparse["count"], width))
        return (
            values / np.iinfo(COMPONENT_TYPES[kind]).max if accessor.get("normalized") else values
        )

    def _view(self, owner: Any, kind: int, shape: tuple[int, ...]) -> Any:
        view, dtype = self.root["bufferViews"][owner["bufferView"]], np.dtype(COMPONENT_TYPES[kind])
        start = view.get("byteOffset", 0) + owner.get("byteOffset", 0)
        strides = (view.get("byteStride") or shape[1] * dtype.itemsize, dtype.itemsize)
        data = self._buffer(view["buffer"])
        if min(start, *strides, *shape) < 0 or start + (shape[0] - 1) * strides[0] > len(data):
            raise InputError.at(self.path, "the mesh data is damaged or cut short")
        return np.ndarray(shape, dtype, data, start, strides)

    def _buffer(self, number: int) -> bytes:
        uri = self.root["buffers"][number].get("uri")
        if uri and not self._buffers.get(number):
            if uri.startswith("data:"):
                self._buffers[number] = base64.b64decode(uri.partition(",")[2])
            elif ":" in (name := unquote(uri)) or name.startswith(("/", "\\")):
                raise InputError.at(
                    self.path, f"refers to {name}, but only files beside it are read"
                )
            else:
                self.files.append(self.path.parent / name)
                self._buffers[number] = read_bytes(self.files[-1])
        return self._buffers[number]


def _triangles(order: Any, mode: int) -> Any:
    if mode == _TRIANGLES:
        return order.reshape(-1, 3)
    k = np.arange(max(len(order) - 2, 0))
    columns = (0 * k, k + 1, k + 2) if mode == _FAN else (k, k + 1 + k % 2, k + 2 - k % 2)
    return order[np.column_stack(columns)]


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
