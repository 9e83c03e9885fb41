"""Mass properties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kumitate.model.arrays import Floats
from kumitate.model.pose import Pose


@dataclass(frozen=True, eq=False)
class Inertia:
    """`mass` in kg, its `centre` in mm, and the `tensor` about that centre in kg mm²."""

    mass: float
    centre: Floats
    tensor: Floats

    @property
    def gyration(self) -> float:
        """The root-mean-square distance of the mass from an axis through the centre."""
        return float(np.sqrt(self.tensor.trace() / 3 / self.mass))

    def weighing(self, mass: float | None) -> Inertia:
        """The same shape with this mass, if one is given."""
        return Inertia(mass, self.centre, self.tensor * mass / self.mass) if mass else self

    def moved(self, pose: Pose) -> Inertia:
        turned = pose.rotation @ self.tensor @ pose.rotation.T
        return Inertia(self.mass, pose.place(self.centre), turned)

    @classmethod
    def combined(cls, pieces: Sequence[Inertia]) -> Inertia:
        """Pieces given in one frame, as one body (the parallel-axis theorem)."""
        masses, centres = np.array([p.mass for p in pieces]), np.array([p.centre for p in pieces])
        centre = masses @ centres / masses.sum()
        second = (centres - centre).T * masses @ (centres - centre)
        tensor = sum(piece.tensor for piece in pieces) + second.trace() * np.eye(3) - second
        return cls(float(masses.sum()), centre, tensor)
