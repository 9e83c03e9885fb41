"""Why parts can or cannot move: the equations, a blocking graph, and what holds one part."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.geometry.surfaces import axes_of
from kumitate.model.arrays import Floats, Vector, heading
from kumitate.model.assembly import Assembly
from kumitate.model.plan import Plan
from kumitate.planning.equations import Equations, Execution, equations_of, range_of

MOST_WAYS = 4
SMALL_PARTS = 12
SMALL_FACES = 160
_MOST_TRIED = 24


@dataclass(frozen=True)
class Way:
    """A direction, and each part that would be hit with the distance to it, nearest first."""

    direction: Vector
    hits: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Reason:
    """The part's least obstructed `ways`, and the cheapest `route` that frees it."""

    part: str
    ways: tuple[Way, ...]
    route: Plan


@dataclass(frozen=True, eq=False)
class Explanation:
    """Parts are given by id. Each table is worked out when it is first read."""

    scene: Scene
    direction: Vector | None = None
    reason: Reason | None = None

    @property
    def assembly(self) -> Assembly:
        return self.scene.assembly

    @cached_property
    def equations(self) -> Equations:
        """`base → part = directions`, for each ordered pair in contact."""
        return equations_of(self.scene)

    @property
    def small(self) -> bool:
        """Whether the derived tables are quick to make. Curved contacts split into many pieces."""
        cells = (cell for equation in self.equations for cell in equation.directions.cells)
        faces = (len(cell.cone.normals) for cell in cells if cell.point is None)
        return len(self.assembly.parts) <= SMALL_PARTS and sum(faces) <= SMALL_FACES

    @cached_property
    def executions(self) -> list[Execution]:
        """The execution equations: of all parts, or of the one that was asked about."""
        return self.equations.executions(self.reason.part if self.reason else None)

    @cached_property
    def combined(self) -> list[Execution]:
        """The same, with all obstacles taken along."""
        return self.equations.combined(self.executions)

    @cached_property
    def ranges(self) -> list[tuple[Execution, float]]:
        """Each executable equation, and how far it goes along its middle direction."""
        return [
            (execution, range_of(self.scene, execution.parts, execution.directions.middle)[0])
            for execution in self.combined
            if execution.executable
        ]

    @cached_property
    def blocked_by(self) -> Mapping[str, tuple[str, ...]] | None:
        """What each part would hit, at any distance, when moved alone along the direction."""
        scene, way = self.scene, self.direction
        if way is None:
            return None
        return {
            name: tuple(scene.ids[other] for other in sorted(scene.blockers(number, way)))
            for number, name in enumerate(scene.ids)
        }


def reason_for(scene: Scene, part: str, route: Plan) -> Reason:
    number = scene.index[part]
    ways = []
    for rank, direction in enumerate(_candidates(scene, part, route)):
        hits = [(scene.travel(number, k, direction), k) for k in scene.blockers(number, direction)]
        named = tuple((scene.ids[other], round(distance, 6)) for distance, other in sorted(hits))
        ways.append((len(hits), rank, Way(direction, named)))
    return Reason(part, tuple(way for *_, way in sorted(ways)[:MOST_WAYS]), route)


def _candidates(scene: Scene, part: str, route: Plan) -> list[Vector]:
    """The way that the route takes it, then those that some contact allows, or else its axes."""
    options: list[Floats] = [
        np.array(step.moves[-1].translate) for step in route.steps if step.remove == (part,)
    ]
    executions = equations_of(scene, only=part).executions(part)
    options += [e.directions.middle for e in sorted(executions, key=lambda e: len(e.obstacles))]
    own = scene.assembly.by_id[part]
    if not executions and own.shape:
        axes = np.eye(3)[:2] if scene.assembly.planar else own.pose.turn(axes_of(own.shape)[:3])
        options += [*axes, *-axes]
    distinct: list[Vector] = []
    for option in map(heading, options):
        if len(distinct) < _MOST_TRIED and all(np.dot(option, way) < 0.99 for way in distinct):
            distinct.append(option)
    return distinct
