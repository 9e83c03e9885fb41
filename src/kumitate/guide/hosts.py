"""Which part another is said to come off, or out of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from kumitate.guide.text.names import Names
from kumitate.model.plan import Plan
from kumitate.model.product import Connection

if TYPE_CHECKING:
    from kumitate.geometry.contact import Contact
    from kumitate.geometry.scene import Scene

SHANKED = frozenset({"screw", "bolt", "stud", "pin", "insert"})
ENCLOSED = 0.6  # the share of a part's box that lies in another's, if it comes "out of" that


class Hosts:
    """Without a scene only fasteners have hosts, since only its contacts tell what touches."""

    def __init__(self, plan: Plan, names: Names, scene: Scene | None) -> None:
        self.names, self.scene = names, scene
        self.connections: dict[str, list[Connection]] = defaultdict(list)
        for connection in plan.connections:
            self.connections[connection.fastener].append(connection)
        self._bolts = {
            c.engaged: c.fastener for c in plan.connections if names.role(c.engaged) == "nut"
        }
        self._known: dict[str, list[tuple[str, bool]]] = {}

    def of(self, part: str) -> list[tuple[str, bool]]:
        """Each host, best first, and whether the part is inside it."""
        if part not in self._known:
            self._known[part] = [*self._fastened(part), *self._touched(part)]
        return self._known[part]

    def _fastened(self, part: str) -> Iterator[tuple[str, bool]]:
        """A screw comes out of what it holds down, and a nut comes off its bolt."""
        if part in self._bolts:
            yield self._bolts[part], False
        for connection in self.connections.get(part, ()):
            shanked = self.names.role(part) in SHANKED
            if shanked:
                held = (
                    p for p in connection.clamped if self.names.role(p) not in ("washer", "nut")
                )
                yield from ((host, True) for host in held)
            yield (
                connection.engaged,
                shanked or bool(connection.thread and connection.thread.male == part),
            )

    def _touched(self, part: str) -> Iterator[tuple[str, bool]]:
        """Those on which it bears most, leaving out any that are much smaller than it is."""
        if (scene := self.scene) is None:
            return
        ring = self.names.role(part) in ("washer", "retaining-ring")
        own, least = scene.index[part], self.names.sides[part][0] / 2
        others = [
            o for o in scene.neighbours[own] if self.names.sides.get(scene.ids[o], (0,))[0] > least
        ]
        contacts = [contact for other in sorted(others) if (contact := scene.contact(other, own))]
        for contact in sorted(contacts, key=lambda contact: -contact.areas.sum()):
            yield scene.ids[contact.base], not ring and _inside(scene, contact)


def _inside(scene: Scene, contact: Contact) -> bool:
    """Within the host's box, and not threaded on it as a ring is on a shaft."""
    (low, high), (host_low, host_high) = scene.bounds[contact.part], scene.bounds[contact.base]
    shared = (np.minimum(high, host_high) - np.maximum(low, host_low)).clip(0)
    if shared.prod() <= ENCLOSED * (high - low).prod():
        return False
    inward = np.sum(contact.normals * ((low + high) / 2 - contact.corners[:, 0]), axis=1)
    return bool(contact.areas[inward < 0].sum() <= 0.25 * contact.areas.sum())
