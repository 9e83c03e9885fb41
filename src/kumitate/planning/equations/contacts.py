"""The equations and ranges of a scene."""

from collections.abc import Collection

import numpy as np

from kumitate.geometry.cones import Cone
from kumitate.geometry.contact import Contact
from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, heading
from kumitate.planning.equations.algebra import Equation, Equations
from kumitate.planning.equations.outlines import movable_ranges, rings_of
from kumitate.planning.equations.sets import DirectionSet


def equations_of(scene: Scene, only: str | None = None) -> Equations:
    """One for each pair of parts within the tolerance of each other; or `only` one part's."""
    found = [
        Equation(scene.ids[base], scene.ids[part], directions)
        for (base, part), contact in scene.contacts.items()
        if only in (None, scene.ids[base], scene.ids[part])
        and (directions := _directions(scene, contact)) is not None
    ]
    return Equations(scene.ids, found)


def _directions(scene: Scene, contact: Contact) -> DirectionSet | None:
    base, part = (rings_of(scene.assembly.parts[k]) for k in (contact.base, contact.part))
    if scene.assembly.planar and base and part and not contact.depth:
        ranges = movable_ranges(base, part, scene.tolerance)
        return None if ranges is None else DirectionSet.of_ranges(ranges)
    cone = Cone(contact.normals, scene.assembly.planar)
    return DirectionSet.of(cone) if len(cone.normals) or contact.depth else None


def range_of(
    scene: Scene, parts: Collection[str], direction: Floats, among: Collection[str] | None = None
) -> tuple[float, str | None]:
    """How far the parts can go together, and what stops them. For ever (ω) is (inf, None)."""
    way, group = heading(direction), {scene.index[name] for name in parts}
    stops = [
        (scene.travel(mover, other, way), scene.ids[other])
        for mover in sorted(group)
        for other in scene.blockers(mover, way)
        if other not in group and (among is None or scene.ids[other] in among)
    ]
    return min(stops, default=(np.inf, None))
