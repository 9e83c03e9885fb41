"""The numbers in a glTF file: its buffers and accessors, unpacked from meshopt or Draco."""

import base64
import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from kumitate.formats.common.limits import (
    MAX_TRIANGLES,
    MAX_UNPACKED_BYTES,
    check_limit,
    read_bytes,
)
from kumitate.formats.common.text import decode
from kumitate.formats.mesh.glb import COMPONENT_TYPES
from kumitate.model.arrays import Floats, Ints
from kumitate.model.errors import InputError

DRACO = "KHR_draco_mesh_compression"
MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")
_TRIANGLES, _STRIP, _FAN = 4, 5, 6


def extension(owner: Any, name: str) -> Any:
    return owner.get("extensions", {}).get(name, {})


class GltfData:
    """`root` is the file's JSON, and `files` lists every file that was read for it."""

    def __init__(self, path: Path) -> None:
        self.path, self.files = path, [path]
        self._buffers: dict[int, bytes] = {}
        self._unpacked: dict[int, bytes] = {}
        data = read_bytes(path)
        if data.startswith(b"glTF"):
            version, total, length = struct.unpack_from("<III", data, 4)
            if version != 2:
                raise InputError.at(path, f"glTF version {version} is not read; export version 2")
            if total > len(data):
                raise InputError.at(path, "the GLB file is cut short")
            self._buffers[0] = data[28 + length :] if total > 28 + length else b""
            data = data[20 : 20 + length]
        self.root = json.loads(decode(data, path).text)

    def surface(self, primitive: Any, weights: list[float]) -> tuple[Floats, Ints] | None:
        """Vertices and triangles, with the morph targets at their weights. None for lines."""
        mode, position = primitive.get("mode", _TRIANGLES), primitive["attributes"].get("POSITION")
        if mode not in (_TRIANGLES, _STRIP, _FAN) or position is None:
            return None
        accessor = self.root["accessors"][position]
        if (packed := extension(primitive, DRACO)) and "bufferView" not in accessor:
            points, triangles = self._draco(packed["bufferView"])
            points = _normalised(points, accessor)
        else:
            points = self.accessor(position, 3)
            order = np.arange(len(points))
            if "indices" in primitive:
                order = order[self.accessor(primitive["indices"], 1).ravel().astype(int)]
            triangles = _triangles(order, mode)
        for weight, target in zip(weights, primitive.get("targets", ()), strict=False):
            if weight and "POSITION" in target:
                points = points + weight * self.accessor(target["POSITION"], 3)
        return points, triangles

    def accessor(self, number: int, width: int) -> Floats:
        accessor = self.root["accessors"][number]
        check_limit(self.path, accessor["count"], 3 * MAX_TRIANGLES, "vertices")
        kind = accessor["componentType"]
        values = np.zeros((accessor["count"], width))
        if "bufferView" in accessor:
            values[:] = self._array(accessor, kind, values.shape)
        if sparse := accessor.get("sparse"):
            rows = self._array(
                sparse["indices"], sparse["indices"]["componentType"], (sparse["count"], 1)
            )
            values[rows.ravel()] = self._array(sparse["values"], kind, (sparse["count"], width))
        return _normalised(values, accessor)

    def _array(self, owner: Any, kind: int, shape: tuple[int, ...]) -> Any:
        view, dtype = self.root["bufferViews"][owner["bufferView"]], np.dtype(COMPONENT_TYPES[kind])
        strides = (view.get("byteStride") or shape[1] * dtype.itemsize, dtype.itemsize)
        data, start = self._view(owner["bufferView"]), owner.get("byteOffset", 0)
        if min(start, *strides, *shape) < 0 or start + (shape[0] - 1) * strides[0] > len(data):
            raise InputError.at(self.path, "the mesh data is damaged or cut short")
        return np.ndarray(shape, dtype, data, start, strides)

    def _view(self, number: int) -> bytes | memoryview:
        view = self.root["bufferViews"][number]
        if not (packed := extension(view, MESHOPT[0]) or extension(view, MESHOPT[1])):
            return self._bytes(view)
        if number not in self._unpacked:
            import meshopt

            count, stride = packed["count"], packed["byteStride"]
            size = count * stride + sum(map(len, self._unpacked.values()))
            check_limit(self.path, size, MAX_UNPACKED_BYTES, "bytes when unpacked")
            data, mode = bytes(self._bytes(packed)), packed["mode"]
            try:
                rows = meshopt.decode_gltf_buffer(data, count, stride, mode, packed.get("filter"))
            except (ValueError, RuntimeError) as error:
                raise InputError.at(self.path, f"its meshopt data is damaged ({error})") from None
            self._unpacked[number] = rows.tobytes()
        return self._unpacked[number]

    def _draco(self, view: int) -> tuple[Floats, Ints]:
        import DracoPy

        data = bytes(self._view(view))
        try:
            mesh = DracoPy.decode(data)
            return np.array(mesh.points, np.float64).reshape(-1, 3), np.reshape(mesh.faces, (-1, 3))
        except Exception as error:  # DracoPy's exceptions share no narrower base
            raise InputError.at(self.path, f"its Draco data is damaged ({error})") from None

    def _bytes(self, view: Any) -> memoryview:
        number, start = view["buffer"], view.get("byteOffset", 0)
        uri = self.root["buffers"][number].get("uri")
        if uri and not self._buffers.get(number):
            if uri.startswith("data:"):
                self._buffers[number] = base64.b64decode(uri.partition(",")[2])
            elif ":" in (name := unquote(uri)) or name.startswith(("/", "\\")):
                cause = f"refers to {name}, but only files beside it are read"
                raise InputError.at(self.path, cause)
            else:
                self.files.append(self.path.parent / name.replace("\\", "/"))
                self._buffers[number] = read_bytes(self.files[-1])
        return memoryview(self._buffers[number])[start:][: view.get("byteLength")]


def _normalised(values: Floats, accessor: Any) -> Floats:
    if not accessor.get("normalized"):
        return values
    return np.maximum(values / np.iinfo(COMPONENT_TYPES[accessor["componentType"]]).max, -1.0)


def _triangles(order: Any, mode: int) -> Any:
    if mode == _TRIANGLES:
        return order.reshape(-1, 3)
    k = np.arange(max(len(order) - 2, 0))
    columns = (0 * k, k + 1, k + 2) if mode == _FAN else (k, k + 1 + k % 2, k + 2 - k % 2)
    return order[np.column_stack(columns)]
