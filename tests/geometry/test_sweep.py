import numpy as np
import pytest
from manifold3d import Manifold
from support.blocks import assembly, box, mesh_of, random_pose, rod, voxels

from kumitate.geometry.repair import repaired
from kumitate.geometry.scene import Scene
from kumitate.model.shape import Mesh

UP, DOWN = (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)


def lumps(random, centre):
    """A solid that is not convex, with the convex lumps that it is the union of."""
    pieces = [
        Manifold.hull_points(centre + random.uniform(-8, 8, 3) + random.uniform(-6, 6, (12, 3)))
        for _ in range(3)
    ]
    return pieces[0] + pieces[1] + pieces[2], pieces


def swept(pieces, shift):
    total = Manifold()
    for piece in pieces:
        total += Manifold.batch_hull([piece, piece.translate(shift)])
    return total


def test_sweep_and_distance_agree_with_booleans():
    random, seen = np.random.default_rng(1), set()
    for _ in range(60):
        way = random.normal(size=3)
        way /= np.linalg.norm(way)
        (a, pieces), (b, _) = lumps(random, 0), lumps(random, 55 * way + random.uniform(-15, 15, 3))
        scene = Scene(assembly({"a": a, "b": b}), 1e-4)
        blocked = (swept(pieces, 200 * way) ^ b).volume() > 1e-9
        seen.add(blocked)
        assert bool(scene.blockers(0, way)) == blocked
        assert bool(scene.blockers(1, -way)) == blocked
        if blocked:
            reach = scene.travel(0, 1, way)
            assert (swept(pieces, (reach - 0.01) * way) ^ b).is_empty()
            assert not (swept(pieces, (reach + 0.01) * way) ^ b).is_empty()
    assert seen == {True, False}


@pytest.mark.parametrize(("size", "reach"), [(1, 0), (1, 1e5), (0.01, 1), (300, 1e4)])
def test_flush_faces_touch_without_colliding(size, reach):
    pose = random_pose(np.random.default_rng(2), reach)
    channel = box((0, 0, 0), (30, 40, 20)) - box((10, -1, 10), (20, 41, 21))
    solids = {"channel": channel, "slider": box((10, 5, 10), (20, 15, 25))}
    scene = Scene(assembly({k: v.scale((size,) * 3) for k, v in solids.items()}, pose))
    ways = [*np.eye(3), *-np.eye(3)]
    blocked = [bool(scene.blockers(1, pose.turn(way))) for way in ways]
    assert blocked == [True, False, False, True, False, True]
    assert not scene.overlaps
    contact = scene.contact(0, 1)
    assert contact.areas.sum() == pytest.approx(300 * size**2)
    assert sorted(np.round(contact.normals @ pose.rotation, 6).tolist()) == [
        [-1, 0, 0],
        [0, 0, 1],
        [1, 0, 0],
    ]


def test_a_thin_shim_blocks_and_the_distance_is_to_its_true_face():
    solids = {"cube": box((0, 0, 0), (20, 20, 20)), "shim": box((-5, -5, 27), (9, 9, 27.1))}
    scene = Scene(assembly(solids))
    assert scene.blockers(0, UP) == [1]
    assert scene.travel(0, 1, UP) == pytest.approx(7, abs=1e-9)


def test_a_pin_slides_in_a_hole_with_other_facets():
    plate = box((-20, -20, 0), (20, 20, 30)) - rod(5, -1, 31, sides=32)
    scene = Scene(assembly({"plate": plate, "pin": rod(5, 0, 40, sides=45)}))
    assert not scene.blockers(1, UP)
    assert scene.blockers(1, (0.02, 0, 1)) == [0]
    assert np.abs(scene.contact(0, 1).normals[:, 2]).max() < 1e-9


def test_a_cylinder_on_a_plane_bears_on_the_plane_only():
    roller = rod(10, -15, 15).rotate((90, 0, 0)).translate((0, 0, 10))
    scene = Scene(assembly({"table": box((-30, -30, -5), (30, 30, 0)), "roller": roller}))
    assert scene.contact(0, 1).normals == pytest.approx(np.array([UP]))


def test_a_screw_drawn_in_a_tap_hole_leaves_only_head_first():
    plate = box((-20, -20, 0), (20, 20, 10)) - rod(2.5, -1, 11)
    scene = Scene(assembly({"plate": plate, "screw": rod(3, 0, 10) + rod(5, 10, 14)}))
    assert scene.overlaps[0].depth == pytest.approx(0.5, abs=0.02)
    assert not scene.blockers(1, UP)
    assert scene.blockers(1, DOWN) == [0]
    assert scene.blockers(1, (1, 0, 0)) == [0]


def test_a_face_that_is_already_inside_cannot_go_on_through():
    solids = {"wall": box((-30, -30, 0), (30, 30, 10)), "peg": box((-4, -4, 9), (4, 4, 20))}
    scene = Scene(assembly(solids))
    assert scene.blockers(1, DOWN) == [0]
    assert not scene.blockers(1, UP)


def test_a_small_catch_stops_an_overlapping_pair():
    rail = box((0, 0, 0), (400, 300, 5)) + box((390, 150, 5), (392, 152, 7))
    slide = box((0, 0, 4.7), (20, 20, 10)) + box((0, 0, 10), (20, 300, 15))
    scene = Scene(assembly({"rail": rail, "slide": slide + box((5, 150, 5), (7, 152, 10))}))
    assert scene.blockers(1, (1, 0, 0)) == [0]
    assert not scene.blockers(1, (-1, 0, 0))


def test_a_part_wholly_inside_another_is_reported():
    solids = {"block": box((0, 0, 0), (30, 30, 30)), "core": box((10, 10, 10), (20, 20, 20))}
    assert Scene(assembly(solids)).overlaps[0].depth == pytest.approx(10)


def test_blocks_that_share_only_an_edge_still_shrink():
    piece = voxels([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 0, 1), (1, 1, 1)])
    scene = Scene(assembly({"piece": piece, "filler": voxels([(1, 0, 1)])}))
    assert not scene.overlapping(0, 1)
    assert not scene.blockers(1, (1, 0, 0))
    assert scene.blockers(1, (0, 1, 0)) == [0]


def test_an_inside_out_mesh_is_turned_and_a_cavity_is_not():
    hollow = mesh_of(box((0, 0, 0), (9, 9, 9)) - box((3, 3, 3), (6, 6, 6)))
    triangles = hollow.triangles[:, ::-1].copy()
    triangles[0] = triangles[0, ::-1]
    assert repaired(Mesh(hollow.vertices, triangles)).volume == pytest.approx(9**3 - 3**3)


def test_a_mesh_with_no_front_face_still_blocks():
    cube = mesh_of(box((0, 0, 0), (30, 30, 30)))
    lidless = Mesh(cube.vertices, cube.triangles[cube.normals[:, 2] < 0.5])
    scene = Scene(assembly({"bin": lidless, "die": box((12, 12, 40), (18, 18, 46))}))
    assert scene.blockers(1, DOWN) == [0]
