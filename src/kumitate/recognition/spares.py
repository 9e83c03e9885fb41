"""What is in the file but not in the product: variants, jigs, supports, and parts drawn twice."""

from collections.abc import Iterator, Mapping

import numpy as np

from kumitate.geometry.kernels.depth import signed
from kumitate.geometry.repair import components
from kumitate.model.product import Doubt, Spare
from kumitate.recognition.evidence import DECLARED, weigh
from kumitate.recognition.findings import Findings
from kumitate.recognition.listing.bom import Listing
from kumitate.recognition.listing.cleaning import speaks, stem
from kumitate.recognition.repeats import sides_of
from kumitate.recognition.units import words
from kumitate.recognition.units.grouping import Grouping

GAP = 0.02  # of the largest part's size: a clearance, or an undrawn washer, is no wider
SAME_PLACE = 0.7  # the share of their boxes, and of one's surface, that two doubles have in common
LIKE_SIZE = 0.35  # by which a variant's sides may differ from the original's
PROBES = 64


def find_doubles(found: Findings, grouping: Grouping, repeats: Mapping[str, str]) -> list[Spare]:
    """A part that is drawn in another's place goes along with it, since nothing could part them."""
    scene, spares = found.scene, []
    for one, other in scene.contacts:
        if not scene.overlapping(one, other) or not _coincide(found, one, other):
            continue
        members = {*found.thing(one), *found.thing(other)}
        unit, declared = grouping.of(one), [found.pieces[k].declared.spare for k in (one, other)]
        if other in found.unit_of.get(one, ()) or False in declared or not grouping.free(members):
            continue
        original, double = (scene.ids[k] for k in ((other, one) if declared[0] else (one, other)))
        same = repeats[original] == repeats[double]
        why = f"{'the same solid' if same else 'another version of it'} is drawn in its place"
        copy = sorted(found.thing(scene.index[double]))
        parts = tuple(scene.ids[k] for k in copy)
        spares.append(
            Spare(parts, "double", weigh(geometry=f"it is drawn in {original}'s place"), original)
        )
        if unit and unit.kind != "double":
            grouping.add(members, unit.role, unit.kind, unit.called, geometry=why)
        else:
            grouping.add(members, kind="double", geometry=why)
    return spares


def _coincide(found: Findings, one: int, other: int) -> bool:
    scene = found.scene
    boxes = scene.bounds[[one, other]] + [[-scene.tolerance], [scene.tolerance]]
    common = (boxes[:, 1].min(axis=0) - boxes[:, 0].max(axis=0)).clip(0).prod()
    if common < SAME_PLACE * (boxes[:, 1] - boxes[:, 0]).prod(axis=1).max():
        return False
    for a, b in ((one, other), (other, one)):
        body = scene.bodies[a]
        depths = signed(scene.bodies[b], body.world(body.solid.samples[:PROBES]))[0]
        if np.mean(depths > -scene.tolerance / 3) < SAME_PLACE:
            return False
    return True


def find_spares(found: Findings, listing: Listing) -> tuple[list[Spare], list[Doubt]]:
    scene, spares, doubts = found.scene, list[Spare](), list[Doubt]()
    for spare in (*_declared(found), *_named(found), *_beside(found, listing)):
        numbers = {scene.index[part] for part in spare.parts}
        declared = [found.pieces[number].declared.spare for number in numbers]
        if (
            False in declared
            or numbers & found.spares
            or len(found.spares | numbers) == len(scene.ids)
        ):
            continue
        found.spares |= numbers
        spares.append(spare)
        if spare.kind == "loose" or spare.evidence.confidence == "low":
            why = spare.evidence.reason
            question = f"Is {spare.parts[0]} part of the product? Taken as a spare: {why}."
            doubts.append(Doubt("spare", spare.parts, question))
    return spares, doubts


def _ids(found: Findings, number: int) -> tuple[str, ...]:
    return tuple(found.scene.ids[k] for k in sorted(found.thing(number)))


def _declared(found: Findings) -> Iterator[Spare]:
    for piece in found.pieces:
        if piece.declared.spare:
            kind = words.aid(piece.part.name) or "variant"
            yield Spare(_ids(found, piece.number), kind, weigh(declared=DECLARED))


def _named(found: Findings) -> Iterator[Spare]:
    """Unless the product is itself a jig, or the part is fastened to it."""
    whole = words.aid(found.scene.assembly.name)
    fastened = {p for c in found.connections.values() if c.thread for p in (c.engaged, *c.clamped)}
    fastened |= {c.fastener for c in found.connections.values() if c.thread}
    for piece in found.pieces:
        said = next((n for n in (piece.part.name, *piece.part.path) if words.aid(n)), "")
        kind = words.aid(said)
        if kind and kind != whole and piece.part.id not in fastened:
            apart = "" if found.scene.neighbours[piece.number] else "it touches nothing"
            evidence = weigh(geometry=apart, name=f'it is called "{said}"')
            yield Spare(_ids(found, piece.number), kind, evidence)


def _beside(found: Findings, listing: Listing) -> Iterator[Spare]:
    """Small clusters that lie clear of the product. Where all lies apart, there is no product."""
    scene, clusters = found.scene, _clusters(found)

    def count(cluster: list[int]) -> int:
        return len({found.thing(k) for k in cluster})

    main = max(clusters, key=lambda c: (count(c), sum(found.pieces[k].volume for k in c)))
    low, high = scene.bounds[main, 0].min(axis=0), scene.bounds[main, 1].max(axis=0)
    for cluster in clusters:
        within = (scene.bounds[cluster, 0] < high) & (scene.bounds[cluster, 1] > low)
        fixed = any(found.pieces[k].part.fixed for k in cluster)
        if count(main) < 3 or 2 * count(cluster) > count(main) or within.all(axis=1).any() or fixed:
            continue
        lead = max(cluster, key=lambda k: found.pieces[k].volume)
        original, parts = _original(found, lead, main), tuple(scene.ids[k] for k in cluster)
        why, name = "it lies beside the product", found.pieces[lead].part.name
        if original is not None:
            evidence = weigh(geometry=f"{why}, and is much like {scene.ids[original]}")
            yield Spare(parts, "variant", evidence, scene.ids[original])
        elif lead not in listing.parts:
            kind = "support" if "support" in words.plain(name) else words.aid(name)
            yield Spare(parts, kind or "loose", weigh(geometry=why))


def _clusters(found: Findings) -> list[list[int]]:
    """The parts, in sets whose boxes nearly meet."""
    scene = found.scene
    clumps = scene.clumps(range(len(scene.ids)))
    largest = max(clumps, key=len)
    gap = GAP * float(np.linalg.norm(np.ptp(scene.bounds, axis=1), axis=1).max())
    pairs = [(min(clump), part) for clump in clumps for part in clump]
    for part in set(range(len(scene.ids))) - largest:
        pairs += [(part, other) for other in scene.near(*(scene.bounds[part] + [[-gap], [gap]]))]
    labels = components(len(scene.ids), *np.array(pairs).T)
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def _original(found: Findings, spare: int, main: list[int]) -> int | None:
    """The part that it is named after, or failing that the one of most nearly its size."""
    piece = found.pieces[spare]
    said, sides = words.plain(piece.part.name).split(), np.array(sides_of(piece.shape))

    def unlikeness(number: int) -> tuple[bool, float]:
        other = found.pieces[number]
        theirs = words.plain(stem(other.part.name))
        named = speaks(theirs) and theirs.split()[:1] == said[:1]
        return not named, float(np.abs(sides - sides_of(other.shape)).max() / sides[0])

    unnamed, difference = unlikeness(best := min(main, key=unlikeness))
    return None if unnamed and difference > LIKE_SIZE else best
