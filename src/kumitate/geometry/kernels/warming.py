"""Loads every kernel, or compiles them all if this is the first run, on two cores."""

import contextlib
import subprocess
import sys
from functools import cache

import numpy as np
from numba.core import event

from kumitate.geometry.cores import core_count
from kumitate.geometry.kernels import (
    bvh,
    depth,
    jit,
    least_squares,
    partings,
    proximity,
    rings,
    spanning,
    tree,
)
from kumitate.geometry.kernels.lanes import WIDTH
from kumitate.geometry.kernels.passing import (
    advancing,
    carve,
    marching,
    shadows,
    sweep,
    swinging,
    tracing,
)
from kumitate.geometry.kernels.raster import sight
from kumitate.geometry.solid import Body, Solid
from kumitate.model.plan import Move, Turn
from kumitate.model.shape import Mesh

_UP = (0.0, 0.0, 1.0)
_HELP = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from kumitate.geometry.kernels.warming import _of_surfaces; _of_surfaces()"
)


@cache
def warm_up() -> None:
    jit.load_checked(_load)


@cache
def warm_up_joints() -> None:
    """The kernels that only mechanisms need, so that a plan never waits for them."""
    warm_up()
    body, swung = _triangle(), swinging.Swung.of(np.eye(3)[None], 1.0)

    def load() -> None:
        swinging.swing(swung, swung, 1.0, np.zeros((2, 2)))
        advancing.collisions(body, body, np.zeros((1, 8)), np.zeros((1, 1)), np.zeros(1))

    jit.load_checked(load)


def _load() -> None:
    def start_helper() -> None:
        if core_count() > 1:
            with contextlib.suppress(OSError):  # with no helper, all is compiled here
                command = [sys.executable, "-P", "-c", _HELP, *sys.path]
                quiet = subprocess.DEVNULL
                stack.enter_context(
                    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                )

    with contextlib.ExitStack() as stack:
        stack.enter_context(event.install_listener("numba:compile", jit.OnCompile(start_helper)))
        _of_volumes()
    _of_surfaces()


def _of_volumes() -> None:
    body, point = _triangle(), np.zeros((1, 3))
    Solid.of(body.solid.mesh, 1.0)
    bvh.BoxIndex(np.zeros((1, 2, 3))).meeting(_UP, _UP)
    depth.overlap(body, body)
    tracing.trace(body, body, None, point, _UP, tracing.ANY, limit=1.0)
    tracing.rays(body, point, point)
    rings.rings(np.eye(3)[None], np.full(1, 0.5), 1.0)
    rings.widest(body.solid.mesh.triangles, np.zeros(3), np.zeros(3), 1)
    turn = Move((), _UP, Turn(_UP, _UP, 1.0))
    marching.march(body, body, None, (point, point), turn, limit=1.0, sunk=0.0, stops=1)


def _of_surfaces() -> None:
    """These share few routines with the others, so little is compiled twice."""
    body = _triangle()
    sweep.hits(body, body, _UP)
    proximity.distance(body, body, shrunk=False, cap=1.0)
    proximity.bearings(body, body, 1.0, 1.0)
    shadows.lines_between(body, body, _UP, 1, 1.0)
    carve.carved(body, body)
    least_squares.shortfall(np.eye(2), np.ones(2))
    spanning.spanned(b"", np.zeros((0, 0), np.intp), np.zeros(0), np.zeros((0, 0)), bytearray())
    partings.partings(np.zeros((3, 1), np.intp), 0, np.zeros((0, 2), np.intp))
    _of_sight(body.solid.mesh)


def _of_sight(mesh: Mesh) -> None:
    """Those that choose views. The ones that draw are left until a manual is printed."""
    cameras, one = np.eye(4)[None, :3].copy(), np.zeros(1, np.intp)
    maps, frames = np.zeros((1, 1, sight.CELLS, sight.CELLS), np.uint8), np.zeros((1, 1, 2, 3))
    sight.map_depths(mesh.vertices, mesh.triangles, False, cameras, maps[0], frames[0])
    groups, areas = np.zeros((0, 2), np.intp), np.zeros((0, 2))
    sight.look(maps, frames, np.eye(3), 0, one, np.zeros((1, 3)), 0, groups, areas, np.zeros(0))
    sight.reach(mesh.vertices, mesh.triangles, cameras[0], frames[0, 0])


def _triangle() -> Body:
    """A body whose tables need no kernel to make."""
    links = np.zeros((1, 3, WIDTH), np.int32)
    links[0, 1, 0] = 1
    nodes, table = tree.linked(links), np.zeros((1, tree.TRIANGLE_WIDTH))
    nodes[:, : tree.START] = 0
    return Body(Solid(Mesh(np.eye(3), np.array([[0, 1, 2]])), table, nodes, False, 1.0), np.eye(4))
