"""Chooses each instruction's view by what it shows of the new parts and of where they go.

The page and the printed manual both take their views from here.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from kumitate.guide.pictures.explode import Explosion, explode
from kumitate.guide.pictures.scenes import Scene, scenes_of
from kumitate.guide.pictures.sight import Lineup, Sight, Standpoint
from kumitate.guide.pictures.stock import Stock
from kumitate.model.arrays import Floats, Vector
from kumitate.model.manual import Instruction
from kumitate.model.product import Product

MOST_SAMPLED = 16  # pieces of one instruction
# A view's merit is at most 1 for the new parts and SEATS for their seats. These come off it:
SEATS = 0.6
BEHIND, BELOW, STEEP, LOW, LEFT = 0.12, 0.25, 0.08, 0.08, 0.01
MIRRORED = 0.3  # from behind, what the words call left is on the right
END_ON = 0.3  # a way that points at the eye shows no guide
SKIMPED = 1.0  # less than ENOUGH of what the best standpoint shows
CHANGE = 0.15  # the reader must find their bearings again
ENOUGH = 0.6
LOST, HIDING = 0.5, 0.2  # a piece that shows less is lost, and what hides more of it is a ghost
BURIED = 0.03


@dataclass(frozen=True, eq=False)
class Shot:
    """A scene as it is seen. `view` is its standpoint's place among those of its `sight`."""

    scene: Scene
    explosion: Explosion
    sight: Sight
    view: int

    @property
    def standpoint(self) -> Standpoint:
        return self.sight.standpoints[self.view]

    @property
    def camera(self) -> Floats:
        return np.asarray(self.sight.cameras[self.view])

    def shown(self, pieces: Sequence[int]) -> Floats:
        """The share of each of these pieces that is seen."""
        lineup = lineup_of(self.sight.stock, self.scene, self.explosion, pieces)
        return _shares(self.sight.covers(lineup, self.view)[0])

    def ghosts(self, *, at_home: bool = False) -> list[int]:
        """The still bodies that hide a piece when it is drawn apart, or that bury all at home."""
        scene, sight, pieces = self.scene, self.sight, sampled(self.scene)
        if sight.stock.product.assembly.planar or not pieces:
            return []
        if at_home:
            lineup = lineup_of(sight.stock, scene, None, pieces)
            areas, covers = sight.covers(lineup, self.view)
            covers *= _shares(areas).max() < BURIED
        else:
            lost = [
                own for own, seen in zip(pieces, self.shown(pieces), strict=True) if seen < LOST
            ]
            if not lost:
                return []
            covers = sight.covers(lineup_of(sight.stock, scene, self.explosion, lost), self.view)[1]
        return list(scene.still[covers[len(covers) - len(scene.still) :] > HIDING].tolist())


class Viewfinder:
    """For the plan and the routes of one product. A scene that recurs is measured once."""

    def __init__(self, product: Product) -> None:
        self.stock = Stock(product)
        self._sights: dict[tuple[Vector, Vector, Vector | None], Sight] = {}
        self._merits: dict[Hashable, tuple[Explosion, Floats]] = {}
        self._shots: dict[Hashable, Shot] = {}

    def sight(self, up: Vector, front: Vector, eye: Vector | None = None) -> Sight:
        if (up, front, eye) not in self._sights:
            self._sights[up, front, eye] = Sight(self.stock, up, front, eye)
        return self._sights[up, front, eye]

    def shots(self, instructions: Sequence[Instruction]) -> list[Shot | None]:
        """For instructions in the order of taking apart.

        Views are chosen in the order of building, and each heeds only the one before on the same
        work. So a part that changes can alter no picture that it is not in.
        """
        scenes = list(scenes_of(self.stock, instructions))
        for own in filter(None, scenes):  # the largest come first, and are mapped on all cores
            self.sight(own.up, own.front, own.eye).meet(own.bodies)
        shots: list[Shot | None] = []
        latest = np.full(len(self.stock.sources), -1)
        for scene in reversed(scenes):
            if scene is None:
                shots.append(None)
                continue
            before = int(latest[scene.still].max(initial=-1))
            shots.append(self.shot(scene, shots[before] if before >= 0 else None))
            latest[scene.bodies] = len(shots) - 1
        return shots[::-1]

    def shot(self, scene: Scene, before: Shot | None = None) -> Shot:
        sight = self.sight(scene.up, scene.front, scene.eye)
        if scene.key not in self._merits:
            explosion = explode(self.stock, scene)
            self._merits[scene.key] = explosion, _merits(sight, scene, explosion)
        explosion, merits = self._merits[scene.key]
        view = int(merits.argmax())
        if before and before.sight is sight and merits[before.view] > merits[view] - CHANGE:
            view = before.view
        return self._shots.setdefault((scene.key, view), Shot(scene, explosion, sight, view))


def sampled(scene: Scene) -> list[int]:
    count = len(scene.pieces)
    return list(range(0, count, 1 + (count - 1) // MOST_SAMPLED)) if count else []


def lineup_of(
    stock: Stock,
    scene: Scene,
    explosion: Explosion | None,
    pieces: Sequence[int],
    *,
    seats: bool = False,
) -> Lineup:
    """Looks for these pieces, and then with `seats` for each of them again, back in its seat."""
    ranges = list(pairwise(accumulate((len(own.bodies) for own in scene.pieces), initial=0)))
    bodies, groups = [scene.bodies], [ranges[number] for number in pieces]
    places = [stock.positions[scene.bodies] + (explosion.shifts[scene.bodies] if explosion else 0)]
    end = len(scene.bodies)
    for number in pieces if seats and explosion else ():
        start, stop = ranges[number]
        back = explosion.lengths[number] * np.array(scene.pieces[number].way) if explosion else 0
        bodies.append(scene.bodies[start:stop])
        places.append(places[0][start:stop] - back)
        groups.append((end, end := end + stop - start))
    rows = np.array(groups, np.intp).reshape(-1, 2)
    return Lineup(np.concatenate(bodies), np.vstack(places), len(scene.bodies), rows)


@lru_cache(maxsize=16)
def oddness(standpoints: tuple[Standpoint, ...]) -> Floats:
    """What each loses by being an unnatural one."""
    turn, above = np.array(standpoints).T
    height = BELOW * (above < 0) + STEEP * (above > 45) + LOW * (np.abs(above) < 20)
    return np.asarray(height + BEHIND * (np.abs(turn) > 90) + LEFT * (turn < 0))


def _shares(areas: Floats) -> Floats:
    """A group too thin for any sample to find counts as seen."""
    whole, seen = areas[..., 0], areas[..., 1]
    return np.asarray(np.divide(seen, whole, out=np.ones_like(seen), where=whole > 0))


def _of_best(areas: Floats) -> Floats:
    return np.asarray(areas / np.maximum(areas.max(axis=0), 1e-300))


def _merits(sight: Sight, scene: Scene, explosion: Explosion) -> Floats:
    pieces, odd = sampled(scene), oddness(sight.standpoints)
    if not pieces:
        return -odd
    areas = sight.areas(lineup_of(sight.stock, scene, explosion, pieces, seats=True))
    apart, seated = areas[:, : len(pieces)], areas[:, len(pieces) :]
    each, total = _of_best(apart[..., 1]), _of_best(apart[..., 1].sum(axis=1))
    # A view need not be face on: most of the best area is as good as all of it.
    new = (np.minimum(each / 0.7, 1) + _shares(apart)).mean(axis=1) / 2
    ways = np.array([scene.pieces[number].way for number in pieces])
    facing = sight.cameras[:, 2] @ ways.T
    seats = ((facing > 0.1) * 0.6 + np.sqrt(_of_best(seated[..., 1])) * 0.4).mean(axis=1)
    sideways = np.abs(ways @ sight.right).max() > 0.55
    behind = sight.cameras[:, 2] @ scene.front < 0
    losses = END_ON * (np.abs(facing) > 0.8).mean(axis=1) + MIRRORED * (sideways & behind)
    return np.asarray(new + SEATS * seats - odd - losses - SKIMPED * (total < ENOUGH))
