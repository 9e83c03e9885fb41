"""Which part another sits in or on."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import vector
from kumitate.model.hardware import SHANKED
from kumitate.model.product import Host, Product
from kumitate.recognition.probing import probe

NARROWER = 0.95  # of its width: a lid that laps its box is still "on" it
ENCLOSED = 0.6  # the share of a part's box that lies in another's, if it is "in" that


def find_hosts(product: Product, scene: Scene) -> dict[str, tuple[Host, ...]]:
    """For each part, what it is fastened to and then what it bears on most."""
    hosts: dict[str, list[Host]] = {part.id: [] for part in product.assembly.parts}
    touched = list(_touched(product, scene))
    within = {(part, host.part) for part, host in touched if host.inside}
    for part, host in chain(_fastened(product, within), _threaded(product, scene), touched):
        hosts.setdefault(part, []).append(host)
    return {part: tuple(found) for part, found in hosts.items()}


def _fastened(product: Product, within: set[tuple[str, str]]) -> Iterator[tuple[str, Host]]:
    """A nut sits on its bolt, and a screw in what it holds down."""
    bolts = {c.engaged: c.fastener for c in product.connections if product.role(c.engaged) == "nut"}
    yield from ((nut, Host(bolt, False, True)) for nut, bolt in bolts.items())
    for connection in product.connections:
        part, thread = connection.fastener, connection.thread
        shanked = product.role(part) in SHANKED
        for held in connection.clamped if shanked else ():
            if product.role(held) not in ("washer", "nut"):
                yield part, Host(held, True, True)
        inside = thread.male == part if thread else (part, connection.engaged) in within
        yield part, Host(connection.engaged, shanked or inside, bool(thread) or inside)


def _threaded(product: Product, scene: Scene) -> Iterator[tuple[str, Host]]:
    """A washer goes onto the shaft that runs through it, though the two may not touch."""
    clamped = {part for made in product.connections if made.thread for part in made.clamped}
    for name, own in product.hardware.items():
        if own.role == "washer" and name not in clamped and name in scene.index:
            centre = scene.bounds[scene.index[name]].mean(axis=0)[None]
            shaft = probe(scene, centre, centre + scene.tolerance, {scene.index[name]})[1][0]
            yield from [(name, Host(scene.ids[shaft], False, True))] * int(shaft >= 0)


def _touched(product: Product, scene: Scene) -> Iterator[tuple[str, Host]]:
    """By area of contact. A part much smaller than another is not its host."""
    pairs = np.array(list(scene.contacts), int).reshape(-1, 2)
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    areas = np.tile([contact.areas.sum() for contact in scene.contacts.values()], 2)
    longest = np.array([product.sides.get(part, (np.nan,))[0] for part in scene.ids])
    rows = np.lexsort((pairs[:, 0], -areas))
    pairs = pairs[rows[longest[pairs[rows, 0]] > longest[pairs[rows, 1]] / 2]]
    outer, own = scene.bounds[pairs[:, 0]], scene.bounds[pairs[:, 1]]
    shared = (np.minimum(own[:, 1], outer[:, 1]) - np.maximum(own[:, 0], outer[:, 0])).clip(0)
    enclosed = shared.prod(axis=1) > ENCLOSED * (own[:, 1] - own[:, 0]).prod(axis=1)
    width = [product.sides.get(part, (np.nan,) * 2)[1] for part in scene.ids]
    rings = [product.role(part) in ("washer", "retaining-ring") for part in scene.ids]
    for host, part, within in zip(*pairs.T.tolist(), enclosed.tolist(), strict=True):
        contact = scene.contacts[min(part, host), max(part, host)]
        walls = contact.areas * (contact.normals @ contact.normals.T < -0.9).any(axis=1)
        inside = width[part] < NARROWER * width[host] and not rings[part]
        if guides := bool(walls.any()):
            # They tell a plug in its hole from a ring round a shaft.
            arms = scene.bounds[part].sum(axis=0) / 2 - contact.corners[:, 0]
            inward = (contact.normals * arms).sum(axis=1) * (1 if contact.base == host else -1)
            within = bool(walls[inward > 0].sum() > walls.sum() / 2)
        normal = vector(contact.normals[contact.areas.argmax()]) if len(walls) else None
        yield scene.ids[part], Host(scene.ids[host], inside and within, guides, normal)
