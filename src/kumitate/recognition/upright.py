"""Which way is up. A wardrobe is steadier on its back, so steadiness alone cannot say."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, Vector, frame_about, unit, vector
from kumitate.model.hardware import Evidence
from kumitate.model.product import Product
from kumitate.recognition.evidence import DECLARED, Sign, reasons_in, weigh
from kumitate.recognition.units.words import plain

WAYS: tuple[Vector, ...] = (
    (0.0, 0.0, 1.0), (0.0, 1.0, 0.0), (0.0, 0.0, -1.0), (0.0, -1.0, 0.0), (1.0, 0.0, 0.0),
    (-1.0, 0.0, 0.0),
)  # fmt: skip
FLOOR = 0.005  # of its size: what is so near the lowest point stands on the floor
TIPPING = np.tan(np.radians(4))  # it stands if it can be tilted so far
FOOT = 0.15  # of the footprint, at most, for each foot
CLEARLY = 0.2  # of its height: by how much a part named "top" must be above one named "bottom"
VOTERS, SCREW_VOTES = 200, 3
_LOW = re.compile(r"\b(base|bottom|foot|feet|floor|plinth|casters?|boden|sockel|fu(ß|ss))\b|底|脚")
_HIGH = re.compile(r"\b(top|tabletop|worktop|lid|roof|seat|deckel|dach)\b|天板|蓋")


def find_up(product: Product, scene: Scene) -> tuple[Vector, Evidence, bool]:
    """The way, why, and whether another is nearly as likely."""
    assembly = product.assembly
    if assembly.rules.up or assembly.planar:
        up = vector(unit(assembly.rules.up or (0.0, 1.0, 0.0)))
        return up, weigh(declared=DECLARED if assembly.rules.up else ""), False
    stance = _Stance(product, scene)
    signs = {way: list(stance.signs(way)) for way in WAYS}
    scores = {way: sum(sign.points for sign in own) for way, own in signs.items()}
    best, second, *_ = sorted(WAYS, key=lambda way: -scores[way])
    return best, weigh(**reasons_in(signs[best])), bool(scores[best] - scores[second] < 1)


class _Stance:
    def __init__(self, product: Product, scene: Scene) -> None:
        self.product, self.scene = product, scene
        self.parts = np.array([k for k, p in enumerate(scene.ids) if p not in product.set_aside])
        self.bounds = scene.bounds[self.parts]
        self.low, self.high = self.bounds[:, 0].min(axis=0), self.bounds[:, 1].max(axis=0)
        self.names = [scene.ids[k] for k in self.parts]
        volumes = np.array([abs(scene.bodies[k].solid.mesh.volume) for k in self.parts]) + 1e-300
        self.centres = np.array([product.centres[part] for part in self.names])
        self.centre = volumes @ self.centres / volumes.sum()
        self.floor = max(FLOOR * float(np.linalg.norm(self.high - self.low)), scene.tolerance)
        self.stacking = self._stacking()
        said = [plain(scene.assembly.parts[k].name) for k in self.parts]
        self.named = [volumes * [bool(p.search(text)) for text in said] for p in (_LOW, _HIGH)]

    def signs(self, way: Vector) -> Iterator[Sign]:
        axis, up = int(np.abs(way).argmax()), np.array(way)
        if way in WAYS[:2]:
            yield Sign(3 if way == WAYS[0] else 2.9, "")  # the two conventions of CAD
        if way == self.product.assembly.usual_up:
            yield Sign(1.5, "the program that wrote the file takes that way as up")
        if axis == self.stacking:
            yield Sign(1, f"most parts are stacked along {'xyz'[axis]}")
        heights = np.sort(self.bounds @ up, axis=1)
        floor, top = heights.min(), heights.max()
        if abs(floor) < self.floor:
            yield Sign(1, "its lowest point is at zero")
        standing = np.flatnonzero(heights[:, 0] < floor + self.floor)
        soles = [self._sole(int(self.parts[k]), up, floor) for k in standing[:VOTERS]]
        if self._stands(np.vstack(soles), up, floor):
            yield Sign(2, "it stands steadily so")
            if self._has_feet(standing, soles, axis):
                yield Sign(3.5, "it has feet")
        low, high = (
            own @ (self.centres @ up) / own.sum() if own.any() else None for own in self.named
        )
        middle = (floor + top) / 2
        rise = (middle if high is None else high) - (middle if low is None else low)
        if abs(rise) > CLEARLY * (top - floor):
            yield Sign(2.5 * np.sign(rise), "the names of its top or its base agree", in_name=True)

    def _sole(self, part: int, up: Floats, floor: float) -> Floats:
        body = self.scene.bodies[part]
        points = body.world(body.solid.mesh.vertices)
        return np.asarray(points[points @ up < floor + self.floor])

    def _stands(self, soles: Floats, up: Floats, floor: float) -> bool:
        turns = np.arange(16) * np.pi / 8
        ways = np.column_stack([np.cos(turns), np.sin(turns)]) @ frame_about(up)[:2]
        margin = ((soles - self.centre) @ ways.T).max(axis=0).min()
        return bool(margin > TIPPING * (self.centre @ up - floor))

    def _has_feet(self, standing: np.ndarray, soles: list[Floats], axis: int) -> bool:
        """Three or more like parts with small soles, and nothing else, reach the floor."""
        across = [k for k in range(3) if k != axis]
        footprint = float(np.prod((self.high - self.low)[across]))
        small = all(np.prod(np.ptp(sole[:, across], axis=0)) < FOOT * footprint for sole in soles)
        names = [self.names[k] for k in standing]
        fasteners = any(self.product.role(part) != "part" for part in names)
        product = self.product
        kinds = Counter(
            min(own := product.repeats[p], product.mirrors.get(own, own)) for p in names
        )
        stubby = all(
            np.ptp(sole[:, across], axis=0).max() < np.sqrt(FOOT * footprint) for sole in soles
        )
        return small and stubby and not fasteners and len(names) > 2 and min(kinds.values()) > 1

    def _stacking(self) -> int | None:
        """The axis along which most parts lift off. A screw counts for several."""
        scene, votes = self.scene, np.zeros(3)
        everything = range(len(scene.ids))
        for part in self.parts[:: 1 + len(self.parts) // VOTERS].tolist():
            own = self.product.hardware.get(scene.ids[part])
            way = own.axis if own else None
            if way is None:
                weights = scene.directions.weights([part], everything)
                way = max(weights, key=weights.__getitem__, default=(0.0, 0.0, 0.0))
            say = SCREW_VOTES if own and own.role in ("screw", "bolt") else 1
            votes += say * (np.abs(way) > 0.9)
        return int(votes.argmax()) if np.sort(votes)[2] > np.sort(votes)[1] else None
