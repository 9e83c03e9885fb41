"""The butt joints of a frame of extrusions, whose connectors are seldom drawn."""

from collections import defaultdict

from kumitate.model.arrays import heading
from kumitate.recognition.evidence import doubt
from kumitate.recognition.findings import Findings
from kumitate.recognition.hardware.rails import is_extrusion, run_of
from kumitate.recognition.hardware.revolved import PARALLEL

_BUTTED = 0.1  # of the section, at least; the other rail's slot takes some away


def find_butt_joints(found: Findings) -> None:
    """Where one rail ends against the side of another, and no bracket joins the two."""
    scene = found.scene
    runs = {
        piece.number: piece.part.pose.turn(run)
        for piece in found.pieces
        if (run := run_of(piece.shape)) is not None and is_extrusion(piece.shape)
    }
    joined = _joined(found) if len(runs) > 1 else {}

    def is_bracket(part: int) -> bool:
        """A clip that is screwed to both holds a panel, and goes on long after them."""
        return all(own in runs or found.role(own) for own in scene.neighbours[part])

    for rail, run in runs.items():
        low, high = scene.extent(rail, heading(run))
        section = found.pieces[rail].volume / (high - low)
        for other in sorted(scene.neighbours[rail] & runs.keys()):
            contact = scene.contact(other, rail)
            if contact is None or abs(run @ runs[other]) > PARALLEL:
                continue
            butted = contact.areas[abs(contact.normals @ run) > PARALLEL].sum() > _BUTTED * section
            own, others = joined.get(rail, set()), joined.get(other, set())
            fastened = other in own or any(map(is_bracket, own & others))
            if butted and not fastened and found.assembled(rail, other):
                why = doubt(f"it ends against the side of {scene.ids[other]}, as in a frame")
                found.connect("screwed", rail, other, evidence=why)


def _joined(found: Findings) -> dict[int, set[int]]:
    """For each part, those that one screw passes with it."""
    joined = defaultdict[int, set[int]](set)
    for parts in found.fastened():
        for part in parts:
            joined[part].update(own for own in parts if not found.role(own))
    return joined
