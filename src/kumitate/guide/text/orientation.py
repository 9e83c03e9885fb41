"""Up, front and right for work that lies some way up on the bench."""

import math
from dataclasses import dataclass
from functools import lru_cache

from kumitate.guide.text.language import figure
from kumitate.model.arrays import Vector
from kumitate.model.plan import Plan

SQUARE = 0.96  # the cosine within which a direction is called by a plain word


@dataclass(frozen=True)
class Orientation:
    """With z up, -y is the front; with y up, z is. Either way x is the right."""

    up: Vector
    front: Vector

    def word(self, way: Vector) -> tuple[str, bool]:
        """The nearest of the six words, and whether the way is well off it."""
        (a, b, c), (d, e, f) = self.up, self.front
        right = (b * f - c * e, c * d - a * f, a * e - b * d)
        shares = (
            (dot(way, self.up), "up", "down"),
            (dot(way, right), "right", "left"),
            (dot(way, self.front), "front", "back"),
        )
        share, along, against = max(shares, key=lambda entry: abs(entry[0]))
        return along if share > 0 else against, abs(share) < SQUARE * math.hypot(*way)


def resting(plan: Plan) -> Orientation:
    """How the product stands at the start. A drawing lies flat, facing the reader."""
    up = plan.assembly.rules.up or (0.0, 0.0, 1.0)
    return lying((0.0, 1.0, 0.0) if plan.assembly.planar else up)


@lru_cache(maxsize=256)
def lying(up: Vector) -> Orientation:
    """The front stays in front, unless the work is tipped onto it or onto its back."""
    up = normalised(up)
    front = (0.0, -1.0, 0.0) if abs(up[1]) < 0.8 else (0.0, 0.0, math.copysign(1.0, up[1]))
    x, y, z = (f - dot(front, up) * u for f, u in zip(front, up, strict=True))
    return Orientation(up, normalised((x, y, z)))


def dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


def normalised(way: Vector) -> Vector:
    length = math.hypot(*way) or 1.0
    return (way[0] / length, way[1] / length, way[2] / length)


def axis_text(way: Vector, digits: int = 2, square: float = 0.9999) -> str:
    """Such as "+x", if the cosine to that axis is above `square`, or else three numbers."""
    way = normalised(way)
    for name, value in zip("xyz", way, strict=True):
        if abs(value) > square:
            return f"{'+' if value > 0 else '-'}{name}"
    return f"({', '.join(figure(round(value, digits) + 0.0) for value in way)})"
