"""A digest of the whole content of a record, however it was made."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from kumitate.model.shape import Shape, once_per_shape


def fingerprint(value: object) -> bytes:
    """Of dataclasses, mappings, sequences, arrays and plain values, nested in any way."""
    if isinstance(value, Shape):
        return _of_shape(value)
    if isinstance(value, np.ndarray):
        content = f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, bytes):
        content = value
    elif isinstance(value, Mapping):
        content = b"".join(map(fingerprint, value.items()))
    elif isinstance(value, tuple | list):
        content = b"".join(map(fingerprint, value))
    elif is_dataclass(value):
        content = b"".join(fingerprint(getattr(value, field.name)) for field in fields(value))
    else:
        content = ascii(value).encode()
    return hashlib.sha256(type(value).__name__.encode() + b":" + content).digest()


@once_per_shape
def _of_shape(shape: Shape) -> bytes:
    """Its many faces go as one table, since printing their numbers would take long."""
    kinds = " ".join(face.kind for face in shape.faces.values())
    table = np.array([(n, *own.point, *own.axis, own.radius) for n, own in shape.faces.items()])
    return fingerprint((shape.mesh.digest, shape.mesh.patches, kinds, table, shape.outline))
