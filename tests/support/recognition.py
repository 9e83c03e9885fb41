"""Small joints, and what is recognised in them."""

from dataclasses import replace

import numpy as np
from support.blocks import assembly, random_pose
from support.hardware import m6_screw, plate

from kumitate.geometry.scene import Scene
from kumitate.recognition.resolve import recognise

POSE = random_pose(np.random.default_rng(5))


def recognised(solids, names=None, **options):
    """Askew, and with no name to go by unless one is given."""
    model = assembly(solids, POSE, **options)
    parts = tuple(replace(part, name=(names or {}).get(part.id, "")) for part in model.parts)
    return recognise(Scene(replace(model, parts=parts)))


def screwed(drive="hex socket", hole=5.0):
    return {"a": m6_screw(5, 16, drive), "cover": plate(0, 5, 6.6), "body": plate(-15, 0, hole)}
