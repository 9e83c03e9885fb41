"""A noun for a part that has no name, from its shape and its place."""

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.product import Product
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.hardware.forms import form_of
from kumitate.recognition.hardware.revolved import Revolved, main_line
from kumitate.recognition.repeats import sides_of

# Ratios of a part's sides.
LONG, SLENDER, FLAT = 2.5, 5.0, 6.0
HOLLOW, FULL = 0.45, 0.85  # the share of its box that is material
ROUND = 0.9  # of the greatest radius: the least reach across of a turned part
TEETH = 8
FLANGE = 1.08  # a pulley's flanges over its waist
THIN_WALL = 0.75  # a ring's bore over its outside
SPACER = 3.5  # its outside over its bore, at most
HELD = 2  # parts lie within a housing, at least


def noun_for(part: str, product: Product, scene: Scene) -> str:
    shape = product.assembly.by_id[part].shape
    if shape is None or product.assembly.planar:
        return "piece"
    noun = _by_shape(shape)
    if noun not in ("plate", "bracket", "block", "disc", "hub", "arm"):
        return noun
    number = scene.index[part]
    if _is_housing(number, product, scene):
        return "housing"
    sides = product.sides[part]
    for other in sorted(scene.neighbours[number]) if sides[2] < sides[1] / LONG else ():
        if _closes(number, other, product, scene) and _is_housing(other, product, scene):
            return "cover"
    return noun


@once_per_shape
def _by_shape(shape: Shape) -> str:
    long, wide, thin = sides_of(shape)
    view = Revolved(shape, main_line(shape))
    if view.length > 0 and view.radius > 0 and (noun := _turned(shape, view)):
        return noun
    fill = abs(shape.mesh.volume) / max(long * wide * thin, 1e-300)
    if long > SLENDER * wide:
        return "strip" if wide > FLAT / 2 * thin else "bar" if fill > FULL else "rail"
    if wide > FLAT * thin:
        return "plate"
    if long > LONG * wide:
        return "arm" if fill < FULL else "bar"
    return "bracket" if fill < HOLLOW else "block"


def _turned(shape: Shape, view: Revolved) -> str:
    form, across = form_of(shape), 2 * view.radius
    reach = [np.ptp((view.across * np.exp(-1j * turn)).real) for turn in np.arange(8) * np.pi / 8]
    if form.kind in ("ball", "coil"):
        return "ball" if form.kind == "ball" else "spring"
    if min(reach) < ROUND * across:
        return ""
    if form.kind in ("torus", "open-ring"):
        return "ring"
    if view.length > LONG * across:
        return "tube" if view.bore > view.radius / 2 else "shaft"
    outline = view.outline
    waist = int(outline[len(outline) // 8 : -len(outline) // 8].argmin()) + len(outline) // 8
    if view.bore and min(outline[:waist].max(), outline[waist:].max()) > FLANGE * outline[waist]:
        return "pulley"
    if _teeth(view) >= TEETH:
        return "gear"
    if view.bore > THIN_WALL * view.radius:
        return "ring" if view.length < across else "tube"
    if (
        view.bore * SPACER > view.radius
        and view.fill > FULL
        and np.ptp(outline) < 0.1 * view.radius
    ):
        return "spacer"
    if view.length < across / 4:
        return "disc"
    return "hub" if view.bore else "peg" if view.length > across else "cylinder"


def _teeth(view: Revolved) -> int:
    """How many flanks face one way round, near the rim."""
    radii, angles, _ = view.centres
    outward, azimuth, along = view.normals
    leading = np.sin(azimuth - angles) > 0.5
    flanks = (radii > 0.75 * view.radius) & leading & (np.abs(along) < 0.7) & (outward > -0.2)
    sectors = np.unique(np.floor(np.degrees(angles[flanks]) * 2))
    if not len(sectors):
        return 0
    gaps = np.diff(sectors, append=sectors[0] + 720)
    count = int(np.count_nonzero(gaps > gaps.max() / 2))
    # The holes of a flange have such faces too, but leave its rim whole.
    rim = (radii > 0.97 * view.radius) & (outward > 0.9)
    whole = view.mesh.areas[rim].sum() > 2 * view.mesh.areas[flanks].sum()
    return 0 if whole else count


def _is_housing(number: int, product: Product, scene: Scene) -> bool:
    part = scene.ids[number]
    long, wide, thin = product.sides[part]
    volume = abs(scene.bodies[number].solid.mesh.volume)
    if wide > FLAT * thin or volume > FULL * long * wide * thin:
        return False
    low, high = scene.bounds[number] + [[-scene.tolerance], [scene.tolerance]]
    inside = [
        other
        for other in scene.near(low, high)
        if other != number
        and product.role(scene.ids[other]) in ("part", "bearing", "motor")
        and (scene.bounds[other, 0] >= low).all()
        and (scene.bounds[other, 1] <= high).all()
    ]
    return len(inside) >= HELD


def _closes(lid: int, box: int, product: Product, scene: Scene) -> bool:
    """Whether it is about as wide as the other, and lies against it rather than within."""
    own, theirs = (product.sides[scene.ids[k]] for k in (lid, box))
    low, high = scene.bounds[box] + [[-scene.tolerance], [scene.tolerance]]
    within = (scene.bounds[lid, 0] >= low).all() and (scene.bounds[lid, 1] <= high).all()
    return not within and own[0] > theirs[1] / 2 and own[0] < 1.2 * theirs[0]
