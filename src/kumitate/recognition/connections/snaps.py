"""Snap fits: two parts that nest, and that only a small hook or bead keeps together."""

import numpy as np

from kumitate.geometry.cones import Cone
from kumitate.geometry.contact import Contact
from kumitate.model.arrays import Vector, heading
from kumitate.recognition.evidence import doubt, weigh
from kumitate.recognition.findings import Findings
from kumitate.recognition.hardware.revolved import PARALLEL
from kumitate.recognition.vocabulary import style_hint

_UNDERCUT = 1.5  # mm: about what a moulded or printed hook can spring aside
_GIVE = 0.1  # of the narrower part's width
_HOOKS = 0.2  # of the area on which the parts are seated, at most
_AGAINST = 0.3  # the cosine from which a face stops a move: a bead's flank is this shallow
_LINES = 200  # along which a sweep is gauged; the planner measures it more closely


def find_snaps(found: Findings) -> None:
    scene = found.scene
    joined = {(a, b) for parts in found.fastened() for a in parts for b in parts}
    known: dict[object, float] = {}
    for pair, contact in scene.contacts.items():
        if contact.depth or pair in joined or any(map(found.role, pair)):
            continue
        if len(contact.areas) < 2 or not found.assembled(*pair):
            continue
        if (layout := scene.layout(*pair)) not in known:
            known[layout] = _undercut(found, contact)
        if depth := known[layout]:
            guest, host = sorted(pair, key=lambda number: found.pieces[number].volume)
            sign = f"only an undercut of {depth:.1f} mm keeps it on {scene.ids[host]}"
            names = [found.pieces[number].part.name for number in pair]
            named = [f'it is called "{name}"' for name in names if style_hint(name) == "snap"]
            why = weigh(geometry=sign, name=named[0]) if named else doubt(sign)
            found.connect("snapped", guest, host, evidence=why)


def _undercut(found: Findings, contact: Contact) -> float:
    """How far the parts must give to come apart off their seat; 0 if not at all, or too far."""
    scene, normals, areas = found.scene, contact.normals, contact.areas
    facing = normals @ normals.T
    seats, hooks = (facing > PARALLEL) @ areas, (facing < -_AGAINST) @ areas
    hooked = (hooks > 0) & (hooks < _HOOKS * seats)
    if not hooked.any():
        return 0.0
    solids = scene.bodies[contact.base].solid, scene.bodies[contact.part].solid
    most = min(_UNDERCUT, _GIVE * min(solid.width for solid in solids))
    way = heading(normals[np.where(hooked, seats, 0).argmax()])
    if any(not scene.blocks(contact.part, contact.base, free) for free in _ways(contact)):
        return 0.0
    depth = scene.pair(contact.part, contact.base).waiver(way, most, _LINES)
    return depth + scene.tolerance if 0 < depth <= most else 0.0


def _ways(contact: Contact) -> list[Vector]:
    """Those in which the contacts let the part start to slide, as out of a dovetail."""
    return [heading(way) for way in Cone(contact.normals).directions()]
