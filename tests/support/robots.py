"""Bare solids that make mechanisms, with every axis along z unless it says otherwise."""

from dataclasses import replace

import numpy as np
from manifold3d import CrossSection, Manifold
from support.blocks import assembly, box, mesh_of, rod

import kumitate
from kumitate.model.shape import Shape

HORN_HOLES = [(6, 0), (-6, 0), (0, 6), (0, -6)]
CASE_HOLES = [(-22, 7), (-22, -7)]


def holes(places, bottom, top, radius=1.0):
    return sum((rod(radius, bottom, top, at, 24) for at in places), Manifold())


def servo():
    """Case and horn in one solid. The horn's face is at z = 3, on the z axis."""
    solid = box((-26, -10, -24), (10, 10, 0)) + rod(8, -1, 3)
    return solid - holes(HORN_HOLES, 0.5, 4, 0.8) - holes(CASE_HOLES, -25, -18, 0.8)


def servo_base():
    return box((-60, -40, -30), (30, 40, -24)) - holes(CASE_HOLES, -31, -23)


def servo_arm(names=("servo 1", "servo 2")):
    """Two servos, 100 mm apart, each screwed to a plate by screws that are not drawn."""
    up = (100, 0, 31)
    upper = (
        box((-10, -12, 3), (112, 12, 7))
        - holes(HORN_HOLES, 2, 8)
        - holes(CASE_HOLES, -26, -18).translate((100, 0, 28))
    )
    fore = box((-10, -10, 3), (80, 10, 7)) - holes(HORN_HOLES, 2, 8)
    return {
        "base": servo_base(),
        names[0]: servo(),
        "upper": upper,
        names[1]: servo().translate(up),
        "fore": fore.translate(up),
    }


def bearing(bottom, at=(0, 0)):
    """A 608."""
    return rod(11, bottom, bottom + 7, at) - rod(4, bottom - 1, bottom + 8, at)


def lever(length, bottom, top, hole=3.0, width=8.0):
    """From the origin along x, rounded about a hole at each end."""
    ends = [(0, 0), (length, 0)]
    body = box((0, -width, bottom), (length, width, top)) + holes(ends, bottom, top, width)
    return body - holes(ends, bottom - 1, top + 1, hole)


def gear(teeth, bottom, top, at=(0, 0), phase=0.0):
    """Its pitch radius is its number of teeth. One is `phase` of a pitch on from +x."""
    shares, radii = (-0.3, -0.1, 0.1, 0.3), np.array([-2.5, 1.8, 1.8, -2.5]) + teeth
    angles = (np.arange(teeth)[:, None] + phase + shares) * 2 * np.pi / teeth
    outline = np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=2).reshape(-1, 2)
    return CrossSection([outline]).extrude(top - bottom).translate((*at, bottom)) - rod(
        3, bottom - 1, top + 1, at
    )


def pegged(pegs, top=8, size=((-40, -50), (120, 50))):
    return box((*size[0], -10), (*size[1], 0)) + sum(
        (rod(3, -1, top, at) for at in pegs), Manifold()
    )


def hinge_with_stop():
    """An arm 4 mm wide on a peg, and a post whose nearest corners are at (±5, 40)."""
    arm = box((0, -2, 0), (60, 2, 5)) + rod(8, 0, 5) - rod(3, -1, 6)
    return {"base": pegged([(0, 0)]) + box((-5, 40, -1), (5, 50, 10)), "arm": arm}


def shaped(rig, solids):
    rig.parts = {
        n: replace(p, shape=Shape(mesh_of(solids[n]))) if n in solids else p
        for n, p in rig.parts.items()
    }
    return rig.assembly()


def found(solids, **options):
    return kumitate.mechanism(assembly(solids, **options))


def joints_of(mechanism):
    """Each joint's kind, by the names of its two links."""
    return {joint.links: joint.kind for joint in mechanism.joints}


def links_of(mechanism):
    return sorted(sorted(link.parts) for link in mechanism.links)
