"""Which parts drop, slide or topple when the work is held by its base."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Set

import numpy as np

from kumitate.geometry.cones import Cone
from kumitate.geometry.mass import mesh_inertia
from kumitate.geometry.scene import Layout, Scene
from kumitate.model.arrays import Floats, Vector, heading, opposite
from kumitate.model.inertia import Inertia
from kumitate.model.product import Product
from kumitate.planning.constraints.statics import WALL, Support, moving, pushes_at

WINDOW = 8  # Loose bodies that are balanced together; those beyond are taken to stand firm.
EFFORT = 64  # After one step, the search spreads over this many loose bodies at most.
# Among more than LARGE parts, a rigid body of more than HEAVY is taken to stand, and after a step
# only what rested on the removed parts, or was fastened by them, is looked at.
LARGE, HEAVY = 300, 40
SETTLING = 0.05  # of a part's size: a shorter drop only takes up a clearance

Cluster = frozenset[int]
Touch = tuple[int, int]  # (the part that pushes, the part that is pushed)


class Stability:
    """Built once for a scene. Parts are numbered as there, and every answer is remembered."""

    def __init__(self, scene: Scene, product: Product) -> None:
        self.scene = scene
        self.friction = scene.assembly.rules.friction
        # For each part: another that it is bonded to, while two further parts are both present.
        self.bonds: list[list[tuple[int, int, int]]] = [[] for _ in scene.ids]
        self.clamps: list[list[int]] = [[] for _ in scene.ids]
        self._bond_hardware(product)
        self._below: dict[tuple[int, Vector], list[int]] = {}
        self._shapes: dict[int, Inertia] = {}
        self._escapes: dict[frozenset[Layout], Floats | None] = {}
        self._caged: dict[tuple[frozenset[Layout], Vector, bool], bool] = {}
        self._keyed: dict[tuple[int, Vector], list[int]] = {}
        self._bears: dict[tuple[Layout, Vector], bool] = {}
        self._forces: dict[tuple[Touch, Vector, bool], tuple[Floats, Floats]] = {}
        self._fallen: dict[object, frozenset[int]] = {}
        self._verdicts: dict[object, list[bool]] = {}

    def falling(
        self,
        present: Set[int],
        held: Collection[int],
        up: Vector,
        gone: Collection[int] | None = None,
    ) -> frozenset[int]:
        """The present parts that do not stay put while the `held` ones are kept still.

        `gone` names parts that were just taken away (they count as absent even if still in
        `present`); then only their surroundings are looked at, the rest having stood before.
        """
        if len(present) > LARGE:
            return self._falling(present, held, up, gone)
        # Routes to different parts pass through the same states.
        key = frozenset(present), frozenset(held), up, None if gone is None else frozenset(gone)
        if key not in self._fallen:
            self._fallen[key] = self._falling(present, held, up, gone)
        return self._fallen[key]

    def _falling(
        self, present: Set[int], held: Collection[int], up: Vector, gone: Collection[int] | None
    ) -> frozenset[int]:
        state = _State(self, present, held, heading(up), set(gone or ()))
        if gone is None:
            return state.settle(present, np.inf)
        doubtful = self.around(gone, state.up if len(present) > LARGE else None)
        return state.settle(doubtful, EFFORT)

    def around(self, parts: Iterable[int], up: Vector | None = None) -> set[int]:
        """Whatever these parts may have been holding up; with `up`, only what rested on them."""
        found: set[int] = set()
        for part in parts:
            near = self.scene.neighbours[part]
            found.update(o for o in near if up is None or self.bears((part, o), up))
            found.update(self.clamps[part])
            found.update(other for other, _, _ in self.bonds[part])
        return found

    def is_caged(self, touches: Iterable[Touch], up: Vector, either_way: bool = False) -> bool:
        """Whether the contacts guide along one line at most, too level to slide down."""
        touches = sorted(set(touches))
        key = frozenset(self.scene.layout(*touch) for touch in touches)
        if (key, up, either_way) not in self._caged:
            if key not in self._escapes:
                normals = [np.zeros((0, 3)), *(self._patches(touch)[0] for touch in touches)]
                cone = Cone(np.vstack(normals), self.scene.assembly.planar)
                guided = cone.kind in ("empty", "isolated")
                self._escapes[key] = cone.directions() if guided else None
            escapes = self._escapes[key]
            self._caged[key, up, either_way] = escapes is not None and self._too_level(
                np.abs(escapes @ up) if either_way else -(escapes @ up)
            )
        return self._caged[key, up, either_way]

    def keyed(self, part: int, up: Vector) -> list[int]:
        """The neighbours that each cage the part by themselves."""
        if (part, up) not in self._keyed:
            pairs = ((o, (min(part, o), max(part, o))) for o in self.scene.neighbours[part])
            self._keyed[part, up] = [
                other
                for other, touch in pairs
                if len(self.scene.contacts[touch].normals) > 2
                and self.is_caged([touch], up, either_way=True)
            ]
        return self._keyed[part, up]

    def bears(self, touch: Touch, up: Vector) -> bool:
        if (key := (self.scene.layout(*touch), up)) not in self._bears:
            self._bears[key] = bool((self._patches(touch)[0] @ up > WALL).any())
        return self._bears[key]

    def unbalanced(
        self, clusters: list[Cluster], touches: list[Touch], up: Vector
    ) -> list[Cluster]:
        """Those of the clusters that move, when everything else that they touch is fixed."""
        layout, parts, origin = self.scene.layout, self.scene.assembly.parts, min(clusters[0])
        body_of = {part: number for number, some in enumerate(clusters) for part in some}
        # The same case anywhere else in the assembly has the same answer.
        key = (
            frozenset((layout(origin, p), parts[p].declared.mass, n) for p, n in body_of.items()),
            frozenset((layout(origin, under), layout(origin, over)) for under, over in touches),
            up,
        )
        if key not in self._verdicts:
            supports = [
                Support(
                    body_of.get(under),
                    body_of[over],
                    *self._pushes((under, over), up, under not in body_of),
                )
                for under, over in touches
                if (under not in body_of or under < over) and self._rests((under, over))
            ]
            bodies = [Inertia.combined([self._weight(p) for p in some]) for some in clusters]
            self._verdicts[key] = moving(bodies, supports, np.array(up)).tolist()
        return [c for c, moved in zip(clusters, self._verdicts[key], strict=True) if moved]

    def _rests(self, touch: Touch) -> bool:
        return bool(len(self.scene.contacts[min(touch), max(touch)].areas))

    def _pushes(self, touch: Touch, up: Vector, fixed: bool) -> tuple[Floats, Floats]:
        if (key := (touch, up, fixed)) not in self._forces:
            patches = self._patches(touch)
            self._forces[key] = pushes_at(*patches, np.array(up), self.friction, fixed=fixed)
        return self._forces[key]

    def _too_level(self, falls: Floats) -> bool:
        return bool((falls <= self.friction / np.hypot(1.0, self.friction) + 1e-9).all())

    def just_below(self, part: int, up: Vector) -> list[int]:
        """The parts that it would land on after a drop too short to matter."""
        if (part, up) not in self._below:
            scene, down = self.scene, opposite(up)
            size = float(np.linalg.norm(np.ptp(scene.bounds[part], axis=0)))
            drop, body = max(3 * scene.tolerance, SETTLING * size), scene.bodies[part]
            self._below[part, up] = [
                other
                for other in scene.in_path(scene.bounds[part], down, drop)
                if other != part
                and scene.collides(
                    body, scene.bodies[other], down, scene.allowance(part, other), drop
                )
            ]
        return self._below[part, up]

    def _patches(self, touch: Touch) -> tuple[Floats, Floats]:
        contact = self.scene.contact(*touch)
        return (contact.normals, contact.corners) if contact else (np.zeros((0, 3)),) * 2

    def _weight(self, number: int) -> Inertia:
        part, mesh = self.scene.assembly.parts[number], self.scene.bodies[number].solid.mesh
        if id(mesh) not in self._shapes:
            self._shapes[id(mesh)] = mesh_inertia(mesh)
        return self._shapes[id(mesh)].weighing(part.declared.mass).moved(part.pose)

    def _bond(self, one: int, other: int, needs: tuple[int, int] | None = None) -> None:
        self.bonds[one].append((other, *(needs or (one, other))))
        self.bonds[other].append((one, *(needs or (one, other))))

    def _bond_hardware(self, product: Product) -> None:
        scene, index = self.scene, self.scene.index
        roles = {name: hardware.role for name, hardware in product.hardware.items()}
        for (i, j), contact in scene.contacts.items():
            grips = {roles.get(scene.ids[i]), roles.get(scene.ids[j])} & {"o-ring", "belt"}
            if contact.depth or grips:
                self._bond(i, j)
        for connection in product.connections:
            if connection.thread is None and roles.get(connection.fastener) == "pin":
                continue  # A pin that is not drawn tight is held by its contacts alone.
            pair = index[connection.fastener], index[connection.engaged]
            self._bond(*pair)
            for name in connection.clamped if connection.thread else ():
                if name in index:
                    self._bond(index[name], pair[1], needs=pair)
                    self.clamps[pair[0]].append(index[name])
        for names in (*(unit.parts for unit in product.units), *scene.assembly.rules.together):
            members = [index[name] for name in names if name in index]
            for member in members[1:]:
                self._bond(members[0], member)


class _State:
    """One question: what is present, what is held, and what has been found to fall so far."""

    def __init__(
        self, model: Stability, present: Set[int], held: Collection[int], up: Vector, gone: set[int]
    ) -> None:
        self.model, self.scene, self.up = model, model.scene, up
        self.present, self.absent = present, gone
        self.firm = set(held)  # bonded to a held part, or caged by such parts
        self._clusters: dict[int, Cluster] = {}
        self._most = HEAVY if len(present) > LARGE else np.inf

    def settle(self, doubtful: Iterable[int], effort: float) -> frozenset[int]:
        fallen: set[int] = set()
        queue, examined = deque(sorted(doubtful)), set[int]()
        while queue and effort > 0:
            part = queue.popleft()
            if part in examined or not self._has(part) or not (seed := self._loose_cluster(part)):
                continue
            window, moved = self._moving(seed)
            effort -= len(window)
            lost = {p for cluster in moved if not self._is_caught(cluster, moved) for p in cluster}
            examined.update(*(window if len(window) < WINDOW else [seed]))
            fallen |= lost
            self.absent |= lost
            shaken = self.model.around(lost)
            examined -= shaken
            queue += sorted(shaken)
        return frozenset(fallen)

    def _moving(self, seed: Cluster) -> tuple[list[Cluster], list[Cluster]]:
        """The clusters that were looked at with the seed, and those of them that move."""
        if not any(map(self._bears, self._touches(seed))):
            return [seed], [seed]
        window = self._window(seed)
        loose = self._uncaged(window) if seed in window else []
        touches = [touch for cluster in loose for touch in self._touches(cluster)]
        return window, self.model.unbalanced(loose, touches, self.up) if loose else []

    def _bears(self, touch: Touch) -> bool:
        return self.model.bears(touch, self.up)

    def _has(self, part: int) -> bool:
        return part in self.present and part not in self.absent

    def _joined(self, part: int) -> Iterator[int]:
        """What the part moves with: its bonds, and then whatever it is keyed into."""
        for other, first, second in self.model.bonds[part]:
            if self._has(other) and self._has(first) and self._has(second):
                yield other
        yield from filter(self._has, self.model.keyed(part, self.up))

    def _loose_cluster(self, part: int) -> Cluster | None:
        """The parts that move as one with this; None if they stand firm."""
        if part in self.firm:
            return None
        if part not in self._clusters:
            found, queue = {part}, [part]
            for member in queue:
                for other in self._joined(member):
                    if other in self.firm or len(found) > self._most:
                        self.firm |= found
                        return None
                    if other not in found:
                        found.add(other)
                        queue.append(other)
            self._clusters.update(dict.fromkeys(found, frozenset(found)))
        return self._clusters[part]

    def _touches(self, cluster: Cluster) -> list[Touch]:
        return [
            (other, part)
            for part in sorted(cluster)
            for other in sorted(self.scene.neighbours[part] - cluster)
            if self._has(other)
        ]

    def _window(self, seed: Cluster) -> list[Cluster]:
        """The loose clusters that bear on the seed, nearest first, without those now found firm."""
        kept: list[Cluster] = []
        queue, seen = [seed], {seed}
        while queue and len(kept) < WINDOW:
            cluster = queue.pop(0)
            touches = self._touches(cluster)
            beside = [self._loose_cluster(other) for other, _ in touches]
            on_firm = [touch for touch, other in zip(touches, beside, strict=True) if not other]
            if on_firm and self.model.is_caged(on_firm, self.up):
                self.firm |= cluster
                continue
            kept.append(cluster)
            queue += [other for other in dict.fromkeys(beside) if other and other not in seen]
            seen.update(queue)
        return kept

    def _uncaged(self, window: list[Cluster]) -> list[Cluster]:
        """Leave out whatever is caged by things that stand, until nothing more is."""
        loose = list(window)
        while True:
            unsure = frozenset[int]().union(*loose)
            free = [
                cluster
                for cluster in loose
                if not self.model.is_caged(
                    (touch for touch in self._touches(cluster) if touch[0] not in unsure), self.up
                )
            ]
            if len(free) == len(loose):
                return loose
            loose = free

    def _is_caught(self, cluster: Cluster, moved: list[Cluster]) -> bool:
        """Whether it only sinks through a clearance, on to a part that it did not yet rest on."""
        unsure = frozenset[int]().union(*moved)
        if any(self._bears(touch) for touch in self._touches(cluster) if touch[0] not in unsure):
            return False  # It has a footing, and slides or topples off that.
        return any(
            self._has(other) and other not in unsure
            for part in cluster
            for other in self.model.just_below(part, self.up)
        )
