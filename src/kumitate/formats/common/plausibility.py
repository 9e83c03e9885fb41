"""Judgements from bounding boxes: is a product one part, and is a file assembled at all?"""

import re
from collections.abc import Sequence

import numpy as np

from kumitate.geometry.repair import components, winding_number
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Part
from kumitate.model.notice import Notice

_BOUGHT = re.compile(
    r"motor|servo|stepper|nema|bearing|switch|sensor|encoder|batter|connector|pcb|\bfan\b"
    r"|screw|bolt|\bnut\b|insert|\b6\d{2,3}[ -]?(zz|2?rs)|lager|軸受|モータ|ベアリング",
    re.IGNORECASE,
)


def should_split(name: str, boxes: Floats, share_of_solids: float, share_of_size: float) -> bool:
    """Whether a product's solids, with bounds `boxes` (n, 2, 3), are separate parts."""
    if share_of_solids == 1 or _clusters(boxes) > 1:
        return True
    if _BOUGHT.search(name) and share_of_size < 0.9:
        return False
    return share_of_solids > 1 / 3 or share_of_size > 0.5


def layout_notices(parts: Sequence[Part], *, planar: bool = False) -> list[Notice]:
    """Says so if the parts do not look assembled."""
    reason = _why_not_assembled(parts, planar)
    if reason is None:
        return []
    return [Notice("not-assembled", f"This does not look like an assembly: {reason}.")]


def _why_not_assembled(parts: Sequence[Part], planar: bool) -> str | None:
    if len(parts) == 1:
        return "it holds a single part"
    boxes = np.array([part.bounds for part in parts])
    sizes = np.linalg.norm(boxes[:, 1] - boxes[:, 0], axis=1)
    slack = 1e-3 * float(sizes.max())
    clusters = _clusters(boxes)
    on_one_plane = not planar and (np.ptp(boxes[:, 0], axis=0) < slack).any()
    if on_one_plane and clusters > (1 if len(parts) <= 3 else 2):
        return "the parts lie side by side on one plane, as on a print bed"
    if clusters == len(parts):
        return "no two parts touch"
    # A part's own origin is at its centre or on its side, along each axis.
    marks = np.concatenate([boxes, boxes.mean(axis=1, keepdims=True)], axis=1)
    at_origin = (np.abs(marks).min(axis=1) < 1e-3 * sizes[:, None]).all(axis=1)
    if at_origin.mean() > 0.8 and _pile_up([parts[k] for k in np.flatnonzero(at_origin)[:12]]):
        return "the parts run through each other at the origin, as if each was saved on its own"
    return None


def _pile_up(parts: Sequence[Part]) -> bool:
    """Whether most parts share material with another, as rings nested on one axis do not."""
    corners = [
        p.pose.place(p.shape.mesh.vertices)[p.shape.mesh.triangles] for p in parts if p.shape
    ]

    def is_buried(own: Floats) -> bool:
        sample = own[:: 1 + len(own) // 8]
        normals = np.cross(sample[:, 1] - sample[:, 0], sample[:, 2] - sample[:, 0])
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        probes = sample.mean(axis=1) - normals * 0.01 * np.ptp(own.reshape(-1, 3), axis=0).max()
        others = [other for other in corners if other is not own]
        inside = [any(winding_number(other, p) > 0.5 for other in others) for p in probes]
        return sum(inside) >= len(inside) / 3

    return 2 * sum(map(is_buried, corners)) >= len(corners) > 1


def _clusters(boxes: Floats) -> int:
    """How many groups the boxes form, joining those that touch, by sweep and prune."""
    slack = 2e-3 * float(np.linalg.norm(boxes[:, 1] - boxes[:, 0], axis=1).max())
    axis = int(np.ptp(boxes[:, 0], axis=0).argmax())
    order = np.argsort(boxes[:, 0, axis])
    low, high = boxes[order, 0], boxes[order, 1] + slack
    ends = np.searchsorted(low[:, axis], high[:, axis], side="right")
    first, second = [], []
    for k, end in enumerate(ends):
        meets = ((low[k:end] <= high[k]) & (high[k:end] >= low[k])).all(axis=1)
        second.append(k + np.flatnonzero(meets))
        first.append(np.full(len(second[-1]), k))
    return len(np.unique(components(len(boxes), np.concatenate(first), np.concatenate(second))))
