"""Whether two groups of a product's parts are the same, or mirror images."""

from collections.abc import Sequence
from itertools import product as combinations
from typing import Literal, TypeAlias

import numpy as np

from kumitate.model.arrays import Floats, frame_about
from kumitate.model.product import Product

Likeness: TypeAlias = Literal["same", "mirrored"]

SENSES: dict[Likeness, float] = {"same": 1.0, "mirrored": -1.0}
IN_PLACE = 0.005  # of the longest part: how far a centre may be from its counterpart's


def likeness(product: Product, one: Sequence[str], other: Sequence[str]) -> Likeness | None:
    """Whether two groups have like parts in like places, or are each other's mirror images."""
    if len(one) != len(other):
        return None
    points = [np.array([product.centres[part] for part in group]) for group in (one, other)]
    ones, others = (own - own.mean(axis=0) for own in points)
    reach = IN_PLACE * max(product.sides[part][0] for part in one)
    kinds = np.array([product.repeats[part] for part in one])
    theirs = [product.repeats[part] for part in other]
    images = [product.mirrors.get(kind, kind) for kind in theirs]
    first = int(np.linalg.norm(ones, axis=1).argmax())
    second = int(np.linalg.norm(np.cross(ones, ones[first]), axis=1).argmax())
    for (verdict, sense), named in zip(SENSES.items(), (theirs, images), strict=True):
        alike = kinds[:, None] == np.array(named)
        if sorted(kinds) != sorted(named):
            continue
        level = np.abs(np.linalg.norm(ones, axis=1)[:, None] - np.linalg.norm(others, axis=1))
        fits = alike & (level < reach)
        for a, b in combinations(np.flatnonzero(fits[first]), np.flatnonzero(fits[second])):
            turn = _frame(others[a], others[b]).T * (1, 1, sense) @ _frame(*ones[[first, second]])
            near = np.linalg.norm((ones @ turn.T)[:, None] - others, axis=2) < reach
            if (near & alike).any(axis=1).all():
                return verdict
    return None


def _frame(first: Floats, second: Floats) -> Floats:
    if not first.any():
        return np.eye(3)
    along, normal = first / np.linalg.norm(first), np.cross(first, second)
    flat = np.linalg.norm(normal) < 1e-6 * (first @ first)
    normal = frame_about(along)[0] if flat else normal / np.linalg.norm(normal)
    return np.array([along, np.cross(normal, along), normal])
