"""Every body that a picture may show, by number: the parts, and what is added as it is needed."""

from collections.abc import Iterable

import numpy as np

from kumitate.guide.pictures.stand_ins import stand_in
from kumitate.model.arrays import Floats, Indices
from kumitate.model.hardware import Hardware
from kumitate.model.pose import Pose
from kumitate.model.product import Product
from kumitate.model.reports import Item
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.listing.names import standard_name


class Stock:
    """The parts come first, in the assembly's order.

    A body's source is its part's id, or the undrawn hardware that it stands in for. Bodies of one
    kind have the same shape, turned the same way.
    """

    def __init__(self, product: Product) -> None:
        self.product, parts = product, product.assembly.parts
        self.number = {part.id: number for number, part in enumerate(parts)}
        self.sources: list[str | Hardware] = [part.id for part in parts]
        self.shapes = [part.shape for part in parts if part.shape]
        self.poses = [part.pose for part in parts]
        self._kinds: dict[tuple[Shape, bytes], int] = {}
        self._added: dict[tuple[str | Hardware, bytes], int] = {}
        self._inferred = {line.name: line.number for line in product.lines if line.inferred}
        self._stand_ins: dict[Hardware, int] = {}
        self._homes: dict[int, int] = {}
        self.kinds = np.array([*map(self._kind, self.shapes, self.poses)], np.intp)
        self.positions = np.array([pose.position for pose in self.poses])
        self.boxes = np.array([part.bounds for part in parts])

    def numbers(self, parts: Iterable[str]) -> Indices:
        return np.array([self.number[part] for part in parts], np.intp)

    def undrawn(self, hardware: Hardware) -> int:
        if hardware not in self._stand_ins:
            self._stand_ins[hardware] = self._add(hardware, *stand_in(hardware))
        return self._stand_ins[hardware]

    def moved(self, body: int, shift: Pose) -> int:
        number = self._add(self.sources[body], self.shapes[body], shift @ self.poses[body])
        self._homes[number] = self.home(body)
        return number

    def home(self, body: int) -> int:
        """The same body where it is drawn."""
        return self._homes.get(body, body)

    def hardware(self, body: int) -> Hardware | None:
        source = self.sources[body]
        return self.product.hardware.get(source) if isinstance(source, str) else source

    def is_of(self, body: int, item: Item) -> bool:
        """Whether the body is one of a line of the parts list."""
        source = self.sources[body]
        if isinstance(source, str):
            return source in item.parts
        return self._inferred.get(standard_name(source)) == item.number

    def at_rest(self) -> Floats:
        """A shift of nothing for each body."""
        return np.zeros((len(self.sources), 3))

    def points(self, body: int) -> Floats:
        return self.poses[body].place(self.shapes[body].mesh.vertices)

    def extents(self, bodies: Indices, frame: Floats, *, tight: bool = False) -> Floats:
        """Boxes (n, 2, 3) along the frame's rows. Slanting ones are loose, unless `tight`."""
        if tight and np.abs(frame).max(axis=1).min() < 1 - 1e-9:
            return np.array([self._tight(body, frame) for body in bodies]).reshape(-1, 2, 3)
        low, high = self.boxes[bodies, 0], self.boxes[bodies, 1]
        middle, half = (low + high) @ frame.T / 2, (high - low) @ np.abs(frame).T / 2
        return np.stack([middle - half, middle + half], axis=1)

    def _tight(self, body: int, frame: Floats) -> Floats:
        matrix = frame @ self.poses[body].matrix[:3]
        along = matrix[:, :3] @ self.shapes[body].mesh.vertices.T
        return np.asarray(np.array([along.min(axis=1), along.max(axis=1)]) + matrix[:, 3])

    def _kind(self, shape: Shape, pose: Pose) -> int:
        turned = (pose.rotation.round(6) + 0.0).tobytes()
        return self._kinds.setdefault((shape, turned), len(self._kinds))

    def _add(self, source: str | Hardware, shape: Shape, pose: Pose) -> int:
        number = self._added.setdefault((source, pose.matrix.tobytes()), len(self.sources))
        if number == len(self.sources):
            self.sources.append(source)
            self.shapes.append(shape)
            self.poses.append(pose)
            self.kinds = np.append(self.kinds, self._kind(shape, pose))
            self.positions = np.vstack([self.positions, pose.position])
            self.boxes = np.concatenate([self.boxes, [around(self.points(number))]])
        return number


@once_per_shape
def is_closed(shape: Shape) -> bool:
    """Whether no view can show the back of a triangle."""
    mesh = shape.mesh
    return bool(
        mesh.volume > 0 and np.abs(mesh.areas @ mesh.normals).max() < 1e-6 * mesh.areas.sum()
    )


def around(points: Floats) -> Floats:
    """The box (2, 3) round points or boxes."""
    flat = points.reshape(-1, 3)
    return np.array([flat.min(axis=0), flat.max(axis=0)])
