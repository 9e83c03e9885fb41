"""Questions to a solid's tree, against closed forms and against asking every triangle."""

import os
import subprocess
import sys

import numpy as np
import pytest
from manifold3d import Manifold
from support.blocks import box, mesh_of
from support.hardware import torus
from trimesh.triangles import closest_point

from kumitate.geometry.kernels.depth import signed
from kumitate.geometry.moving.envelope import envelope
from kumitate.geometry.solid import Body, Solid
from kumitate.model.shape import Mesh


def nearest_by_trimesh(mesh, point):
    corners = mesh.vertices[mesh.triangles]
    feet = closest_point(corners, np.tile(point, (len(corners), 1)))
    return np.linalg.norm(feet - point, axis=1).min()


@pytest.mark.parametrize("shift", [0.0, 1e6])
def test_depths_are_exact_even_where_single_precision_is_not(shift):
    mesh = mesh_of(Manifold.sphere(10, 40))
    points = np.random.default_rng(0).uniform(-12, 12, (80, 3))
    far = Solid.of(Mesh(mesh.vertices + shift, mesh.triangles), 0.15)
    depths = signed(Body(far, np.eye(4)), points + shift)[0]
    assert abs(depths) == pytest.approx([nearest_by_trimesh(mesh, p) for p in points], abs=1e-6)
    assert depths == pytest.approx(10 - np.linalg.norm(points, axis=1), abs=0.1)


def test_triangles_of_ever_smaller_sizes_make_no_tree_too_deep_to_walk():
    sizes = 0.7 ** np.arange(900).repeat(3)[:, None]
    mesh = Mesh(np.tile(np.eye(3), (900, 1)) * sizes, np.arange(2700).reshape(-1, 3))
    body, points = Body(Solid.of(mesh, 0.15), np.eye(4)), -np.eye(3)
    assert abs(signed(body, points)[0]) == pytest.approx(1)


def test_kernels_also_run_as_plain_python():
    program = (
        "from support.blocks import assembly, box; from kumitate.geometry.scene import Scene;"
        "solids = {'a': box((0, 0, 0), (5, 5, 5)), 'b': box((1, 1, 8), (9, 9, 9))};"
        "print(Scene(assembly(solids)).travel(0, 1, (0, 0, 1)))"
    )
    settings = {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    said = subprocess.check_output([sys.executable, "-c", program], env=os.environ | settings)
    assert float(said) == pytest.approx(3)


@pytest.mark.parametrize(
    ("solid", "volume"),
    [
        (torus(10, 6, 0), 2 * np.pi**2 * 10 * 3**2),
        (box((5, -0.1, 0), (6, 0.1, 4)) + box((9, -0.1, 2), (12, 0.1, 5)), np.pi * (44 + 189)),
        (Manifold.sphere(8, 96) - Manifold.sphere(5, 96), 4 / 3 * np.pi * (8**3 - 5**3)),
    ],
)
def test_an_envelope_has_the_volume_that_pappus_gives(solid, volume):
    spun = envelope(Solid.of(mesh_of(solid), 0.05), np.zeros(3), np.eye(3)[2], 0.05)
    assert spun.mesh.volume == pytest.approx(volume, rel=0.03)
