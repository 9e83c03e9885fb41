"""Which way is up. CAD systems differ on that, and their files do not say."""

from collections.abc import Mapping

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Vector, unit, vector
from kumitate.model.product import Evidence, Hardware
from kumitate.recognition.evidence import DECLARED, weigh

VOTERS, SCREW_VOTES = 200, 3


def find_up(scene: Scene, hardware: Mapping[str, Hardware]) -> tuple[Vector, Evidence]:
    """The user's; else +z, or +y on a drawing and where most parts are stacked along y."""
    declared = scene.assembly.rules.up
    if declared or scene.assembly.planar:
        up = vector(unit(declared or (0.0, 1.0, 0.0)))
        return up, weigh(declared=DECLARED if declared else "")
    everything, votes = range(len(scene.ids)), np.zeros(3)
    for part in everything[:: 1 + len(everything) // VOTERS]:
        weights = scene.directions.weights([part], everything)
        own = hardware.get(scene.ids[part], Hardware("part"))
        way = own.axis or max(weights, key=weights.__getitem__, default=None)
        say = SCREW_VOTES if own.role in ("screw", "bolt") else 1
        votes += say * (np.abs(way or (0, 0, 0)) > 0.9)
    if votes[1] > max(votes[0], votes[2]):
        return (0.0, 1.0, 0.0), weigh(geometry="most parts are stacked along y")
    stacked = votes[2] > max(votes[0], votes[1])
    return (0.0, 0.0, 1.0), weigh(geometry="most parts are stacked along z" if stacked else "")
