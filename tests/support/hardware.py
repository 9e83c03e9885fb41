"""Standard parts along +z, to ISO dimensions, as manifolds."""

import numpy as np
from manifold3d import CrossSection, Manifold
from support.blocks import box, rod


def hexagon(across_flats, bottom, top):
    return rod(across_flats / 3**0.5, bottom, top, sides=6)


def plate(bottom, top, hole):
    return box((-20, -14, bottom), (40, 14, top)) - rod(hole / 2, bottom - 1, top + 1)


def m6_nut(bottom, bore=6.0):
    return hexagon(10, bottom, bottom + 5) - rod(bore / 2, bottom - 1, bottom + 6)


def m6_screw(seat, length, drive="hex socket"):
    """The head stands on the height `seat`."""
    shank, top = rod(3, seat - length, seat + 1), seat + 6
    if drive == "hex":
        return shank + hexagon(10, seat, seat + 4)
    slot = box((-6, -0.6, top - 2), (6, 0.6, top + 1))
    wing = box((-3, -0.5, top - 3), (3, 0.5, top + 1))
    lobes = [
        (2.4 + 0.4 * np.cos(6 * a)) * np.array([np.cos(a), np.sin(a)])
        for a in np.arange(72) * np.pi / 36
    ]
    recesses = {
        "hex socket": hexagon(5, top - 3, top + 1),
        "slot": slot,
        "cross": wing + wing.rotate((0, 0, 90)),
        "torx": CrossSection([lobes]).extrude(4).translate((0, 0, top - 3)),
        "": Manifold(),
    }
    return shank + rod(5, seat, top) - recesses[drive]


def threaded(diameter, pitch, bottom, turns, left_handed=False):
    """An off-centre circle, twisted: a thread of rounded profile."""
    offset = 0.3 * pitch
    section = CrossSection.circle(diameter / 2 - offset, 24).translate((offset, 0))
    twist = 360 * turns * (-1 if left_handed else 1)
    return section.extrude(pitch * turns, 12 * turns, twist).translate((0, 0, bottom))


def ring(bore, outside, bottom, top):
    return rod(outside / 2, bottom, top) - rod(bore / 2, bottom - 1, top + 1)


def torus(radius, wire, height):
    return CrossSection.circle(wire / 2, 16).translate((radius, height)).revolve(48)


def coil(radius, wire, pitch, turns):
    def wind(points):
        angles = points[:, 2] * 2 * np.pi
        radii = radius + points[:, 0]
        heights = pitch * points[:, 2] - points[:, 1]
        return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])

    return CrossSection.circle(wire / 2, 10).extrude(turns, 24 * turns).warp_batch(wind)


def drilled(bottom, top, hole, floor=None, at=((0, 0), (25, 0))):
    """A plate with a pair of holes, which go down to `floor` or right through."""
    solid = box((-20, -14, bottom), (40, 14, top))
    for place in at:
        solid -= rod(hole / 2, bottom - 1 if floor is None else floor, top + 1, place)
    return solid


def extrusion(length):
    """A 20 mm extrusion up from the origin, with such a slot in each of its four sides."""
    slot = box((7, -3, -1), (11, 3, 999)) + box((4, -3.9, -1), (8, 3.9, 999))
    slots = [slot.rotate((0, 0, angle)) for angle in (0, 90, 180, 270)]
    return box((-10, -10, 0), (10, 10, length)) - (slots[0] + slots[1] + slots[2] + slots[3])


def rail(top):
    """A 20 mm extrusion along x, with a 6 mm slot in its top: lips 2 thick, and 6 deep in all."""
    slot = box((-99, -3, top - 3), (99, 3, top + 1)) + box((-99, -6, top - 6), (99, 6, top - 2))
    return box((-60, -10, top - 20), (60, 10, top)) - slot
