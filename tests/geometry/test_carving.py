"""What is left of a body once its overlap is carved out, against manifold3d's difference."""

import numpy as np
import pytest
from manifold3d import Manifold
from support.blocks import assembly, box, mesh_of, random_pose, rod

from kumitate.geometry.kernels.passing.carve import carved
from kumitate.geometry.kernels.tree import INNER, NORMAL
from kumitate.geometry.scene import Scene
from kumitate.geometry.solid import Body, Solid
from kumitate.model.pose import Pose


def enclosed(solids):
    rows = np.vstack([solid.triangles[~solid.dropped, INNER:NORMAL] for solid in solids])
    return np.linalg.det(rows.reshape(-1, 3, 3)).sum() / 6


@pytest.mark.parametrize("seed", range(8))
def test_the_carved_surface_encloses_the_difference(seed):
    random = np.random.default_rng(seed)
    shapes = [Manifold.sphere(6, 64), box((-7, -5, -2), (7, 5, 2)) - rod(2, -3, 3), rod(3, -9, 9)]
    pair = [shapes[number] for number in random.choice(3, 2)]
    poses = [random_pose(random, 3.0) for _ in pair]
    bodies = [
        Body.of(Solid.of(mesh_of(s), 1e-4), pose) for s, pose in zip(pair, poses, strict=True)
    ]
    one, other = (s.transform(pose.matrix[:3]) for s, pose in zip(pair, poses, strict=True))
    assert (one ^ other).volume() > 1
    assert enclosed(carved(*bodies)) == pytest.approx((one - other).volume(), rel=1e-3)


def test_a_press_fit_slides_both_ways_and_a_sunken_foot_only_lifts_or_scrapes():
    floor = box((-20, -20, -10), (20, 20, 0)) - rod(4.7, -11, 1, at=(10, 10))
    solids = {"floor": floor, "pin": rod(5, -10, 0, (10, 10)), "foot": box((-9, -9, -1), (0, 0, 9))}
    scene = Scene(assembly(solids))
    ways = [(0.0, 0.0, 1.0), (0.0, 0.0, -1.0), (-1.0, 0.0, 0.0)]
    assert [scene.blocks(1, 0, way) for way in ways] == [False, False, True]
    assert [scene.blocks(2, 0, way) for way in ways] == [False, True, False]
    assert scene.pair(2, 0).moved(Pose.of(position=(0, 0, 5))).travel(ways[1]) < 5 + 1e-6
