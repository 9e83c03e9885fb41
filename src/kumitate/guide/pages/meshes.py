"""An assembly in the compact form that web/src/viewer/model.ts reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kumitate.model.assembly import Assembly

GRID = 0xFFFF  # steps across each side of a shape's box: far finer than a screen shows


def packed_model(assembly: Assembly) -> tuple[dict[str, Any], bytes, bytes]:
    """Its description for JSON, and the points and the corners of each distinct mesh."""
    meshes = list(dict.fromkeys(part.shape.mesh for part in assembly.parts if part.shape))
    places = {mesh: place for place, mesh in enumerate(meshes)}
    shapes, grids = [], [np.zeros((0, 3), "<u2")]
    for mesh in meshes:
        low, high = mesh.bounds
        step = np.maximum(high - low, 1e-12) / GRID
        grids.append(np.rint((mesh.vertices - low) / step).astype("<u2"))
        counts = {"vertices": len(mesh.vertices), "triangles": len(mesh.triangles)}
        # The page has single precision, so shapes are centred and poses carry the rest.
        shapes.append({**counts, "low": ((low - high) / 2).tolist(), "step": step.tolist()})
    parts = []
    for part in assembly.parts:
        pose = part.pose.matrix[:3].copy()
        if part.shape:
            pose[:, 3] = part.pose.place(part.shape.mesh.bounds.mean(axis=0))
        parts.append(
            {
                "id": part.id,
                "name": part.name,
                "path": part.path,
                "shape": places[part.shape.mesh] if part.shape else None,
                "colour": part.colour and [round(float(share), 3) for share in part.colour],
                "pose": pose.round(9).ravel().tolist(),
            }
        )
    corners = np.concatenate([np.zeros(0, np.int32), *(mesh.triangles.ravel() for mesh in meshes)])
    return (
        {"name": assembly.name, "planar": assembly.planar, "shapes": shapes, "parts": parts},
        _packed(np.concatenate(grids).T.ravel()),
        _packed(corners.astype("<u4")),
    )


def _packed(values: NDArray[np.unsignedinteger[Any]]) -> bytes:
    """Differences of neighbours, all their first bytes first: that deflates to about a third."""
    differences = np.diff(values, prepend=np.zeros(1, values.dtype))
    return differences.view(np.uint8).reshape(-1, values.itemsize).T.tobytes()
