"""Parts that have the same shape."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.product import Product
from kumitate.model.reports import Item


def find_repeats(scene: Scene) -> dict[str, str]:
    """For each part, the first part that has the same shape, wherever the file put it."""
    first: dict[tuple[str, str], str] = {}
    meshes = [body.solid.mesh for body in scene.bodies]
    sizes = {mesh: (f"{mesh.volume:.3g}", f"{mesh.areas.sum():.3g}") for mesh in set(meshes)}
    return {
        part: first.setdefault(sizes[mesh], part)
        for part, mesh in zip(scene.ids, meshes, strict=True)
    }


def find_twins(scene: Scene, repeats: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """The same solid drawn twice in one place. Its surfaces coincide, so no depth shows it."""
    return tuple(
        (scene.ids[one], scene.ids[other])
        for (one, other), contact in scene.contacts.items()
        if repeats[scene.ids[one]] == repeats[scene.ids[other]]
        and scene.overlapping(one, other)
        and not contact.depth
        and np.abs(scene.bounds[one] - scene.bounds[other]).max() < scene.tolerance
    )


def bill_of_materials(product: Product) -> list[Item]:
    lines: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for part in product.assembly.parts:
        hardware = product.hardware.get(part.id)
        volume = f"{part.shape.mesh.volume:.3g}" if part.shape else ""
        size = hardware.size if hardware else ""
        lines[part.name, product.role(part.id), size, volume].append(part.id)
    return [Item(name, tuple(ids), role, size) for (name, role, size, _), ids in lines.items()]
