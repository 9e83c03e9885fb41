"""A part's `features:` in the assembly file. `scale` is the millimetres in the file's unit."""

from typing import Any

import numpy as np

from kumitate.formats.assembly_file.entries import Entry, fields
from kumitate.model.arrays import Vector
from kumitate.model.mates import Feature

# The required fields of each kind of feature, then the optional ones.
FEATURE_FIELDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "plane": (("point", "normal"), ("outline", "across")),
    "shaft": (("point", "axis"), ("radius", "length", "across")),
    "hole": (("point", "axis"), ("radius", "length", "across")),
    "line": (("point", "axis"), ("across",)),
    "point": (("point",), ()),
    "sphere": (("point", "radius"), ()),
    "frame": (("point", "axis", "across"), ()),
}


def read_features(section: Entry, owner: str, scale: float) -> dict[str, Feature]:
    if not section.is_mapping:
        raise section.error("needs a mapping from each feature's name to its kind and place")
    return {
        name: _feature(section[name].called(f"feature {owner}.{name}"), name, scale)
        for name in section.data
    }


def _feature(entry: Entry, name: str, scale: float) -> Feature:
    kind: Any = entry.only_key(FEATURE_FIELDS)
    body = fields(entry, [kind], [kind])[kind].called(entry.what)
    if kind == "point" and not body.is_mapping:
        return Feature(kind, body.point(scale), name=name)
    required, optional = FEATURE_FIELDS[kind]
    given, values = fields(body, (*required, *optional), required), dict[str, Any]()
    for key, own in given.items():
        if key in ("normal", "axis", "across"):
            values["axis" if key == "normal" else key] = own.direction()
        elif key == "outline":
            values[key] = _outline(own, scale)
        else:
            values[key] = own.point(scale) if key == "point" else own.size(scale)
    if "across" in values and np.linalg.norm(np.cross(values["across"], values["axis"])) < 1e-6:
        raise given["across"].error("lies along the axis")
    return Feature(kind, name=name, **values)


def _outline(entry: Entry, scale: float) -> tuple[tuple[Vector, ...], ...]:
    """One ring of corners, or a list of rings."""
    first = entry.items("an outline as a list of [x, y, z]")[:1]
    inner = first[0].items("[x, y, z]")[:1] if first else []
    nested = bool(inner) and isinstance(inner[0].data, list)
    rings = [ring.items("a list of [x, y, z]") for ring in (entry.items("") if nested else [entry])]
    if any(len(ring) < 3 for ring in rings):
        raise entry.error("needs at least three corners in its outline")
    return tuple(tuple(corner.point(scale) for corner in ring) for ring in rings)


def feature_entry(feature: Feature) -> dict[str, Any]:
    if feature.kind == "point":
        return {"point": list(feature.point)}
    rings = [[list(corner) for corner in ring] for ring in feature.outline]
    values = {
        "point": list(feature.point),
        "normal": list(feature.axis),
        "axis": list(feature.axis),
        "across": feature.across and list(feature.across),
        "radius": feature.radius,
        "length": feature.length,
        "outline": rings[0] if len(rings) == 1 else rings or None,
    }
    required, optional = FEATURE_FIELDS[feature.kind]
    return {feature.kind: {k: values[k] for k in (*required, *optional) if values[k] is not None}}
