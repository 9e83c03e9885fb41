"""What a geometry file holds: a tree of products, with their bodies."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from kumitate.model.arrays import Floats, Vector
from kumitate.model.shape import Shape

HIDDEN = "the file hides them"


@dataclass(eq=False)
class Body:
    """One solid. `flaws` holds (kind of notice, what is wrong with it).

    `name` betters its part's name, and never the id or path. `density` is in kg/m³. `hidden`
    gives the reason to leave it out; it is still counted, so that hiding it renumbers no other.
    """

    shape: Shape
    name: str = ""
    colour: Vector | None = None
    flaws: tuple[tuple[str, str], ...] = ()
    density: float | None = None
    hidden: str = ""


@dataclass(eq=False)
class Product:
    """A part or a subassembly, which any number of instances may place.

    `title` betters the name as a body's does. `split` is set where the file itself says whether
    the bodies are separate parts.
    """

    name: str
    bodies: list[Body] = field(default_factory=list)
    children: list[Instance] = field(default_factory=list)
    colour: Vector | None = None
    title: str = ""
    split: bool | None = None


@dataclass(eq=False)
class Instance:
    """`matrix` carries the product into its parent's frame, and may mirror or scale it."""

    product: Product
    matrix: Floats = field(default_factory=lambda: np.eye(4))
    name: str = ""
    colour: Vector | None = None
    hidden: str = ""
