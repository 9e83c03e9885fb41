"""One part that is drawn as several bodies: a screw and its thread, or a rack and its teeth."""

from collections import defaultdict

import numpy as np

from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.listing.cleaning import speaks, stem
from kumitate.recognition.units.grouping import ONE_PIECE, Grouping
from kumitate.recognition.vocabulary import role_hint

DETAIL = 0.05  # of the main body's volume, at most
SEAT = 0.1  # of a detail's own surface lies on the main body, at least
MOST_SOLIDS = 3  # of a fastener


def find_bodies(found: Findings, grouping: Grouping) -> None:
    """Only within a branch of the tree: at the top, bodies that touch are simply parts."""
    for body, screw in found.thread_bodies.items():
        if grouping.free(members := {body, *found.thing(screw)}):
            why = "one solid stands for the other's thread"
            grouping.add(members, found.role(screw) or "screw", geometry=why)
    branches: dict[tuple[str, ...], list[Candidate]] = defaultdict(list)
    for piece in found.pieces:
        branches[piece.part.path[:-1]].append(piece)
    parents = {piece.part.path: piece for piece in found.pieces}
    for path, pieces in branches.items():
        pieces += [parents[path]] if path in parents else []
        if path and 1 < len(pieces) < len(found.pieces):
            _fastener(found, grouping, pieces, path[-1])
            _details(found, grouping, pieces, path[-1])


def _fastener(found: Findings, grouping: Grouping, pieces: list[Candidate], called: str) -> None:
    lead = max(pieces, key=lambda piece: piece.volume)
    members, role, hint = {p.number for p in pieces}, found.role(lead.number), role_hint(called)
    if len(pieces) > MOST_SOLIDS or len(found.scene.clumps(members)) > 1:
        return
    others = [piece for piece in pieces if piece is not lead]
    mates = [p for p in others if {found.role(p.number), p.hint} & {"nut", "washer"}]
    if any(
        p.hint != lead.hint or not found.scene.overlapping(lead.number, p.number) for p in mates
    ):
        return  # a screw that is drawn with its nut
    within = role in ONE_PIECE and all(_is_within(lead, piece) for piece in others)
    named = hint in ONE_PIECE and all(piece.hint in (hint, None) for piece in pieces)
    on_line = all(lead.line.holds(piece.line, 0.2 * lead.form.outer) for piece in others)
    if (within or (named and on_line)) and grouping.free(members):
        why = "its solids lie on one axis" + ", within one outline" * within
        name = f'it is called "{called}"' if named else ""
        own = role if role in ONE_PIECE else hint
        assert own is not None
        grouping.add(members, own, called=called, geometry=why, name=name)


def _is_within(lead: Candidate, piece: Candidate) -> bool:
    points = piece.part.pose.place(piece.shape.mesh.vertices)
    heights, slack = lead.line.heights(points), 0.1 * lead.form.length
    along = lead.form.span[0] - slack < heights.min() and heights.max() < lead.form.span[1] + slack
    return bool(along and lead.line.distances(points).max() < 1.05 * lead.form.outer)


def _details(found: Findings, grouping: Grouping, pieces: list[Candidate], called: str) -> None:
    """Small unnamed bodies that lie on one larger body, with nothing to hold them there."""
    scene, branch = found.scene, {piece.number for piece in pieces}
    details: dict[int, set[int]] = defaultdict(set)
    for piece in pieces:
        if piece.number in found.hardware or piece.number in found.unit_of:
            continue
        near = [found.pieces[k] for k in scene.neighbours[piece.number] & branch]
        larger = [other for other in near if other.volume > 2 * piece.volume]
        if len(larger) == 1 and _is_detail(found, piece, larger[0]):
            details[larger[0].number].add(piece.number)
    for main, small in details.items():
        members = small | found.thing(main)
        if main not in found.hardware and main not in found.unit_of and grouping.free(members):
            why = "small bodies lie on a larger one, with nothing to hold them there"
            name = called if members == branch else found.pieces[main].part.name
            grouping.add(members, kind="bodies", called=name, geometry=why)


def _is_detail(found: Findings, piece: Candidate, main: Candidate) -> bool:
    own = stem(piece.part.name)
    if piece.volume > DETAIL * main.volume or (speaks(own) and own != stem(main.part.name)):
        return False
    scene = found.scene
    play = 2 * scene.tolerance
    near = [found.pieces[k].cylinders for k in scene.neighbours[piece.number]]
    if piece.form.kind != "other" or any(
        next(piece.cylinders.fits(other, hollow, reach=play), None)
        for other in near
        for hollow in (False, True)
    ):
        return False  # a round part, or one with a shaft or a screw to hold it
    contact = scene.contact(main.number, piece.number)
    seated = contact and np.sum(contact.areas) > SEAT * piece.shape.mesh.areas.sum()
    return bool(seated) or scene.overlapping(main.number, piece.number)
