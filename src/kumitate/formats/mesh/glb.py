"""Writes parts.glb: a node for each part, named by its id, under a node named `assembly`."""

import json
import struct
from typing import Any

import numpy as np

from kumitate.model.arrays import Floats, Vector
from kumitate.model.assembly import Assembly
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape

GENERATOR = "Kumitate"
METRES_Y_UP = np.array([[1e-3, 0, 0, 0], [0, 0, 1e-3, 0], [0, -1e-3, 0, 0], [0, 0, 0, 1]])
_FLOAT, _UINT16, _UINT32 = 5126, 5123, 5125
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
        self._geometry: dict[Shape, tuple[int, int]] = {}
        self._materials: dict[Vector, int] = {}
        self._meshes: dict[tuple[Shape, Vector | None], int] = {}

    def mesh(self, shape: Shape, colour: Vector | None) -> int:
        if (shape, colour) not in self._meshes:
            positions, indices = self._accessors(shape)
            primitive = {"attributes": {"POSITION": positions}, "indices": indices}
            if colour is not None:
                primitive["material"] = self._material(colour)
            self._meshes[shape, colour] = self._add("meshes", primitives=[primitive])
        return self._meshes[shape, colour]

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

    def _material(self, colour: Vector) -> int:
        if colour not in self._materials:
            surface = {
                "baseColorFactor": [*_linear(colour), 1.0],
                "metallicFactor": 0.1,
                "roughnessFactor": 0.6,
            }
            self._materials[colour] = self._add("materials", pbrMetallicRoughness=surface)
        return self._materials[colour]

    def _accessors(self, shape: Shape) -> tuple[int, int]:
        if shape not in self._geometry:
            points = (shape.mesh.vertices - _origin(shape)).astype("<f4")
            short = len(points) < 0xFFFF
            corners = shape.mesh.triangles.astype("<u2" if short else "<u4")
            positions = self._add(
                "accessors",
                bufferView=self._view(points.tobytes(), _VERTICES),
                componentType=_FLOAT,
                count=len(points),
                type="VEC3",
                min=points.min(axis=0).tolist(),
                max=points.max(axis=0).tolist(),
            )
            indices = self._add(
                "accessors",
                bufferView=self._view(corners.tobytes(), _INDICES),
                componentType=_UINT16 if short else _UINT32,
                count=corners.size,
                type="SCALAR",
            )
            self._geometry[shape] = positions, indices
        return self._geometry[shape]

    def _view(self, data: bytes, target: int) -> int:
        start = len(self._binary)
        self._binary += data + bytes(-len(data) % 4)
        return self._add(
            "bufferViews", buffer=0, byteOffset=start, byteLength=len(data), target=target
        )
