"""Writes parts.glb: a node for each part, named by its id, under a node named `assembly`."""

import json
import struct
from functools import cache
from typing import Any

import numpy as np

from kumitate.model.arrays import Floats, Vector
from kumitate.model.assembly import Assembly
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape

GENERATOR = "Kumitate"
METRES_Y_UP = np.array([[1e-3, 0, 0, 0], [0, 0, 1e-3, 0], [0, -1e-3, 0, 0], [0, 0, 0, 1]])
COMPONENT_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_VERTICES, _INDICES = 34962, 34963


def glb_bytes(assembly: Assembly) -> bytes:
    """Repeated shapes are stored once. Parts with no shape get a node with no mesh."""
    builder = _Builder()
    root = {
        "name": "assembly",
        "matrix": _columns(METRES_Y_UP),
        "children": list(range(1, len(assembly.parts) + 1)),
        "extras": {"name": assembly.name, "unitless": assembly.unitless},
    }
    nodes = [root]
    for part in assembly.parts:
        node: dict[str, Any] = {"name": part.id, "extras": {"name": part.name, "path": part.path}}
        pose = part.pose
        if part.shape is not None:
            node["mesh"] = builder.mesh(part.shape, part.colour)
            pose = pose @ Pose.of(position=_origin(part.shape))
        if not np.array_equal(pose.matrix, np.eye(4)):
            node["matrix"] = _columns(pose.matrix)
        nodes.append(node)
    return builder.packed(nodes)


def _origin(shape: Shape) -> Floats:
    """Vertices are float32, so they are stored about their centre and the node carries the rest."""
    return np.asarray(shape.mesh.bounds.mean(axis=0))


def _columns(matrix: Floats) -> list[float]:
    return [float(value) + 0.0 for value in matrix.T.ravel()]


def _linear(colour: Vector) -> list[float]:
    return [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour]


class _Builder:
    def __init__(self) -> None:
        self._binary = bytearray()
        self._lists: dict[str, list[dict[str, Any]]] = {}
        # Whatever several parts share is stored once.
        self.mesh = cache(self._add_mesh)
        self._material, self._accessors = cache(self._add_material), cache(self._add_accessors)

    def _add_mesh(self, shape: Shape, colour: Vector | None) -> int:
        positions, indices = self._accessors(shape)
        primitive = {"attributes": {"POSITION": positions}, "indices": indices}
        if colour is not None:
            primitive["material"] = self._material(colour)
        return self._add("meshes", primitives=[primitive])

    def packed(self, nodes: list[dict[str, Any]]) -> bytes:
        if self._binary:
            self._add("buffers", byteLength=len(self._binary))
        document = {
            "asset": {"version": "2.0", "generator": GENERATOR},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": nodes,
            **self._lists,
        }
        text = json.dumps(document, separators=(",", ":")).encode()
        chunks = [(b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", bytes(self._binary))]
        body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks if data)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body

    def _add(self, kind: str, **entry: object) -> int:
        self._lists.setdefault(kind, []).append(entry)
        return len(self._lists[kind]) - 1

    def _add_material(self, colour: Vector) -> int:
        surface = {
            "baseColorFactor": [*_linear(colour), 1.0],
            "metallicFactor": 0.1,
            "roughnessFactor": 0.6,
        }
        return self._add("materials", pbrMetallicRoughness=surface)

    def _add_accessors(self, shape: Shape) -> tuple[int, int]:
        points = (shape.mesh.vertices - _origin(shape)).astype("<f4")
        corners = shape.mesh.triangles.astype("<u2" if len(points) < 0xFFFF else "<u4").ravel()
        bounds = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
        positions = self._accessor(points, _VERTICES, type="VEC3", **bounds)
        return positions, self._accessor(corners, _INDICES, type="SCALAR")

    def _accessor(self, values: Any, target: int, **more: object) -> int:
        place = {"byteOffset": len(self._binary), "byteLength": values.nbytes, "target": target}
        self._binary += values.tobytes() + bytes(-values.nbytes % 4)
        view = self._add("bufferViews", buffer=0, **place)
        code = next(code for code, dtype in COMPONENT_TYPES.items() if values.dtype == dtype)
        return self._add(
            "accessors", bufferView=view, componentType=code, count=len(values), **more
        )
