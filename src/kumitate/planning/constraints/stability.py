"""Which parts drop, slide or topple when the work is held by its base."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Set
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.cones import Cone
from kumitate.geometry.mass import USUAL_DENSITY, mesh_inertia
from kumitate.geometry.scene import Layout
from kumitate.model.arrays import Floats, Vector, heading, opposite
from kumitate.model.notice import Notice
from kumitate.model.product import Product
from kumitate.model.shape import Inertia
from kumitate.planning.constraints.base import Constraint
from kumitate.planning.constraints.settling import Cluster, Settling, Touch
from kumitate.planning.constraints.statics import WALL, Support, moving, pushes_at
from kumitate.planning.limits import LARGE
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

EFFORT = 64  # After one step, the search spreads over this many loose bodies at most.
# Among more than LARGE parts, a rigid body of more than HEAVY is taken to stand, and after a step
# only what rested on the removed parts, or was fastened by them, is looked at.
HEAVY = 40
SETTLING = 0.05  # of a part's size: a shorter drop only takes up a clearance


class Stability(Constraint):
    """It forbids nothing: the sequencer prefers steady steps, and names what must be held."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        scene = self.scene
        self.friction = scene.assembly.rules.friction
        # For each part: another that it is bonded to, while two further parts are both present.
        self.joins: list[list[tuple[int, int, int]]] = [[] for _ in scene.ids]
        self.clamps: list[list[int]] = [[] for _ in scene.ids]
        self._bond_hardware(problem.product)
        self._below: dict[tuple[int, Vector], tuple[float, dict[int, bool | None]]] = {}
        self._shapes: dict[int, Inertia] = {}
        self._escapes: dict[frozenset[Layout], Floats | None] = {}
        self._caged: dict[tuple[frozenset[Layout], Vector, bool], bool] = {}
        self._keyed: dict[tuple[int, Vector], list[int]] = {}
        self._bears: dict[tuple[Layout, Vector], bool] = {}
        self._forces: dict[tuple[Touch, Vector, bool], tuple[Floats, Floats]] = {}
        self._fallen: dict[object, frozenset[int]] = {}
        self._verdicts: dict[object, list[bool]] = {}

    def cautions(self, removal: Removal, present: Set[int]) -> Iterator[Notice]:
        """A spring held between two parts is taken to be under load."""
        ids, neighbours = self.scene.ids, self.scene.neighbours
        near = removal.parts.union(*(neighbours[part] for part in removal.parts))
        for spring in sorted(near):
            if self.problem.hardware[spring].role == "spring" and spring in present:
                seats = neighbours[spring] & present
                if seats & removal.parts and seats - removal.parts:
                    message = f"{ids[spring]} is under load and may jump out; ease the parts apart."
                    yield Notice("spring", message, (ids[spring],))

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
        most = HEAVY if len(present) > LARGE else np.inf
        state = Settling(self, present, held, heading(up), set(gone or ()), most)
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
            found.update(other for other, _, _ in self.joins[part])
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
            frozenset(
                (layout(origin, p), parts[p].declared.mass, parts[p].density, n)
                for p, n in body_of.items()
            ),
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

    def lands_on(self, part: int, up: Vector, wanted: Callable[[int], bool]) -> bool:
        """Whether it would meet a wanted part after a drop too short to matter."""
        scene, down = self.scene, opposite(up)
        if (part, up) not in self._below:
            size = float(np.linalg.norm(np.ptp(scene.bounds[part], axis=0)))
            drop = max(3 * scene.tolerance, SETTLING * size)
            self._below[part, up] = (
                drop,
                dict.fromkeys(scene.in_path(scene.bounds[part], down, drop)),
            )
        drop, meets = self._below[part, up]
        for other in filter(wanted, meets):
            if meets[other] is None:
                meets[other] = other != part and scene.pair(part, other).hits(down, drop)
            if meets[other]:
                return True
        return False

    def _patches(self, touch: Touch) -> tuple[Floats, Floats]:
        contact = self.scene.contact(*touch)
        return (contact.normals, contact.corners) if contact else (np.zeros((0, 3)),) * 2

    def _weight(self, number: int) -> Inertia:
        part, mesh = self.scene.assembly.parts[number], self.scene.bodies[number].solid.mesh
        if id(mesh) not in self._shapes:
            self._shapes[id(mesh)] = mesh_inertia(mesh)
        shape = self._shapes[id(mesh)]
        mass = part.declared.mass or (part.density and shape.mass * part.density / USUAL_DENSITY)
        return shape.weighing(mass).moved(part.pose)

    def _bond(self, one: int, other: int, needs: tuple[int, int] | None = None) -> None:
        self.joins[one].append((other, *(needs or (one, other))))
        self.joins[other].append((one, *(needs or (one, other))))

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
            if not connection.rigid:
                continue
            pair = index[connection.fastener], index[connection.engaged]
            self._bond(*pair)
            for name in connection.clamped if connection.thread else ():
                if name in index:
                    self._bond(index[name], pair[1], needs=pair)
                    self.clamps[pair[0]].append(index[name])
        for screw in product.undrawn:
            # One that comes with a drawn screw is in that screw's connection.
            if screw.hardware[0].role != "nut":
                for one, other in combinations(self.problem.numbers(screw.joins), 2):
                    self._bond(one, other)
        for names in (*(unit.parts for unit in product.units), *scene.assembly.rules.together):
            members = [index[name] for name in names if name in index]
            for member in members[1:]:
                self._bond(members[0], member)
