"""Finds the bodies in products' shapes, sewing loose faces, and meshes each distinct one once."""

from dataclasses import dataclass, field

from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape

from kumitate.cache import store
from kumitate.formats.cad.occ.containers import ShapeIndex
from kumitate.formats.cad.occ.healing import healed, is_tessellated, sewn
from kumitate.formats.cad.occ.meshing import shape_of
from kumitate.formats.cad.occ.parallel import forked_map, spawned_map
from kumitate.formats.cad.occ.topology import (
    compound,
    explore,
    from_bytes,
    matrix_of,
    to_bytes,
    unplaced,
)
from kumitate.formats.common.nodes import HIDDEN, Body, Product
from kumitate.formats.common.shapes import is_open, transformed
from kumitate.geometry.forks import may_fork
from kumitate.geometry.repair import shell_volumes, shells
from kumitate.model.arrays import Vector
from kumitate.model.errors import KumitateError
from kumitate.model.shape import Shape

_OPEN = ("surface-body", "Open surfaces, not solids, so what is inside them is uncertain")
_STRAY = ("surface-body", "Open surfaces that lay beside the solids were left out of")
_UNMESHED = ("unmeshed-face", "Faces that could not be meshed, even after healing, leave holes in")
_LOST = ("unmeshed-face", "A solid that could not be meshed at all is missing from")
_DOUBTED = ("density", "No material has the density that the file states, so it is not used for")


class OpenSheetError(KumitateError):
    """Some faces do not close up, where only solids were wanted."""


@dataclass(frozen=True)
class Meshed:
    """One body of a piece. `shape` is None if nothing of it could be meshed."""

    shape: Shape | None
    failed_faces: int
    is_sheet: bool

    @property
    def is_sound(self) -> bool:
        if self.shape is None or self.failed_faces:
            return False
        return self.is_sheet or not is_open(self.shape.mesh)


@dataclass
class Workshop:
    """Collects products with their shapes; `finish` then gives them all their bodies.

    The unit of work is a piece: one solid, or all of a product's faces that are in none.
    `names`, `colours`, `densities` and `hidden` know solids and shells by their `number`.
    `flaws` are those of every body. `raw` shapes need healing.
    """

    deflection: float
    raw: bool = False
    names: dict[int, str] = field(default_factory=dict)
    colours: dict[int, Vector] = field(default_factory=dict)
    densities: dict[int, float | None] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    flaws: tuple[tuple[str, str], ...] = ()
    _index: ShapeIndex = field(default_factory=ShapeIndex)
    _orders: list[tuple[Product, list[TopoDS_Shape]]] = field(default_factory=list)

    def number(self, piece: TopoDS_Shape) -> int:
        return int(self._index.Add(unplaced(piece)))

    def numbers(self, shape: TopoDS_Shape) -> list[int]:
        """Of the solids in a shape, and of its shells that are in none."""
        pieces = (*explore(shape, TopAbs_SOLID), *explore(shape, TopAbs_SHELL, TopAbs_SOLID))
        return [self.number(piece) for piece in pieces]

    def add(self, product: Product, shape: TopoDS_Shape) -> None:
        pieces = list(explore(shape, TopAbs_SOLID))
        loose: dict[bool, list[TopoDS_Shape]] = {False: [], True: []}
        for shell in explore(shape, TopAbs_SHELL, TopAbs_SOLID):
            loose[self.number(shell) in self.hidden].append(shell)
        loose[False] += explore(shape, TopAbs_FACE, TopAbs_SHELL)
        for hidden, members in loose.items():
            if members:
                pieces.append(compound(members))
                number = self.number(pieces[-1])
                if hidden:
                    self.hidden.add(number)
                if (first := self.number(members[0])) in self.densities:
                    self.densities[number] = self.densities[first]
        self._orders.append((product, pieces))

    def finish(self, *, closed: bool = False) -> None:
        """If all must be `closed`, it stops at the first sheet, and may be called again."""
        wanted = {self.number(piece): piece for _, pieces in self._orders for piece in pieces}
        contents = {number: _content(unplaced(piece)) for number, piece in wanted.items()}
        distinct = sorted(dict.fromkeys(contents.values()), key=len, reverse=True)
        jobs = [(content, self.deflection, self.raw, closed) for content in distinct]
        if may_fork():
            results = forked_map(lambda job: bodies_of(*job), jobs)
        else:
            results = spawned_map(bodies_of, jobs, [len(content) for content in distinct])
        meshed = dict(zip(distinct, results, strict=True))
        for product, pieces in self._orders:
            found = [(p, each) for p in pieces for each in meshed[contents[self.number(p)]]]
            product.bodies = self._bodies(found)

    def _bodies(self, found: list[tuple[TopoDS_Shape, Meshed]]) -> list[Body]:
        solids: list[Body] = []
        sheets: list[Body] = []
        for piece, each in found:
            if each.shape:
                shape = transformed(each.shape, matrix_of(piece.Location()))
                number = self.number(piece)
                flaws = (_UNMESHED,) * bool(each.failed_faces) + (_OPEN,) * each.is_sheet
                flaws += self.flaws + (_DOUBTED,) * (self.densities.get(number, 0) is None)
                body = Body(
                    shape,
                    self.names.get(number, ""),
                    self.colours.get(number),
                    flaws,
                    self.densities.get(number),
                    HIDDEN if number in self.hidden else "",
                )
                (sheets if each.is_sheet else solids).append(body)
        # Beside solids, sheets are construction surfaces or cosmetic threads.
        bodies = solids + [sheet for sheet in sheets if not solids or _encloses_volume(sheet)]
        lost = any(each.shape is None and not each.is_sheet for _, each in found)
        stray = any(sheet not in bodies and not sheet.hidden for sheet in sheets)
        for first in sorted(bodies, key=lambda body: bool(body.hidden))[:1]:
            first.flaws += (_LOST,) * lost + (_STRAY,) * stray
        return bodies


def bodies_of(content: bytes, deflection: float, raw: bool, closed: bool = False) -> list[Meshed]:
    """Of one piece. A light healing serves if it gives closed meshes."""

    def work() -> list[Meshed]:
        piece = from_bytes(content)
        if not raw or is_tessellated(piece):
            return _meshed(piece, deflection, closed)
        found = _meshed(light := healed(piece, thorough=False), deflection)
        if all(each.is_sound for each in found) and not _hides_lumps(light, found):
            return found
        return _meshed(healed(from_bytes(content), thorough=True), deflection)

    return store.remembered(store.key("mesh", content, deflection, raw), work, even_if_quick=True)


def _hides_lumps(piece: TopoDS_Shape, found: list[Meshed]) -> bool:
    """Whether a solid's shell is in several pieces, of which a thorough healing makes solids."""
    lumps = sum(shells(each.shape.mesh).max() + 1 for each in found if each.shape)
    return bool(piece.ShapeType() == TopAbs_SOLID and lumps > piece.NbChildren())


def _meshed(piece: TopoDS_Shape, deflection: float, closed: bool = False) -> list[Meshed]:
    solids, sheets = sewn(piece, deflection)
    if closed and sheets:
        raise OpenSheetError
    kinds = (([*explore(piece, TopAbs_SOLID), *solids], False), (sheets, True))
    return [
        Meshed(*shape_of(shape, deflection), is_sheet)
        for shapes, is_sheet in kinds
        for shape in shapes
    ]


def _content(piece: TopoDS_Shape) -> bytes:
    """Equal for equal geometry, wherever it stands in whichever file."""
    return to_bytes(piece, triangles=is_tessellated(piece))


def _encloses_volume(body: Body) -> bool:
    """Whether an open shell is a solid with a few gaps, rather than a sheet or a tube."""
    mesh = body.shape.mesh
    shifted = mesh.normals * mesh.areas[:, None]
    corner = mesh.vertices[mesh.triangles].mean(axis=1) - mesh.bounds.mean(axis=0)
    # By the divergence theorem a closed surface gives the same volume along each axis.
    by_axis = abs(corner.T @ shifted).diagonal()
    return bool(shell_volumes(mesh, shells(mesh)).any() and by_axis.min() > 0.8 * by_axis.max())
