from dataclasses import replace

import mujoco
import numpy as np
import pytest
import trimesh
import yourdfpy
from support.mates import Rig, four_bar
from support.mechanisms import (
    KINDS,
    farthest,
    gear_train,
    machine,
    mujoco_at,
    mujoco_poses,
    own_poses,
    random_values,
    snake,
    urdf_poses,
    with_shapes,
)

import kumitate
from kumitate.model.shape import Mesh, Shape


def exported(mechanism, path):
    return path, [notice.message for notice in kumitate.export(mechanism, path).notices]


def placed_meshes(mechanism, parts):
    """In metres, in the world."""
    parts = [mechanism.assembly.by_id[part] for part in parts]
    return [
        trimesh.Trimesh(p.pose.place(p.shape.mesh.vertices) / 1000, p.shape.mesh.triangles)
        for p in parts
    ]


@pytest.mark.parametrize(
    "build", [machine, lambda: snake((*KINDS, "other")), lambda: snake(shapes=False)]
)
@pytest.mark.parametrize(("name", "poses_by"), [("m.urdf", urdf_poses), ("m.xml", mujoco_poses)])
def test_other_programs_agree_at_random_joint_values(tmp_path, build, name, poses_by):
    mechanism = build()
    path, values = exported(mechanism, tmp_path / name)[0], random_values(mechanism)
    assert farthest(own_poses(mechanism, values), poses_by(mechanism, path, values)) < 1e-6


def test_meshes_stand_where_the_parts_do(tmp_path):
    mechanism = snake()
    expected = trimesh.util.concatenate(placed_meshes(mechanism, mechanism.assembly.by_id))
    scene = yourdfpy.URDF.load(str(exported(mechanism, tmp_path / "m.urdf")[0])).scene
    np.testing.assert_allclose(scene.to_geometry().centroid, expected.centroid, atol=1e-7)
    zero = dict.fromkeys(random_values(mechanism), 0.0)
    model, data = mujoco_at(mechanism, exported(mechanism, tmp_path / "m.xml")[0], zero)
    shown = [geom for geom in range(model.ngeom) if not model.geom_contype[geom]]
    corners = model.mesh_vert[model.mesh_face[: model.mesh_facenum[0]].ravel()]
    placed = [corners @ data.geom_xmat[g].reshape(3, 3).T + data.geom_xpos[g] for g in shown]
    np.testing.assert_allclose(
        np.vstack(placed).mean(axis=0), expected.triangles.mean(axis=(0, 1)), atol=1e-6
    )


def test_link_of_turned_parts_has_their_joint_inertia(tmp_path):
    mechanism = snake()
    link = next(link for link in mechanism.links if len(link.parts) == 2)
    solid = trimesh.util.concatenate(placed_meshes(mechanism, link.parts))
    solid.density = 1000.0
    robot = yourdfpy.URDF.load(str(exported(mechanism, tmp_path / "m.urdf")[0]), load_meshes=False)
    called = link.name.replace(" ", "_")
    inertial = robot.link_map[called].inertial
    assert inertial.mass == pytest.approx(solid.mass)
    np.testing.assert_allclose(inertial.inertia, solid.moment_inertia, rtol=1e-6)
    np.testing.assert_allclose(
        (robot.get_transform(called) @ inertial.origin)[:3, 3], solid.center_mass
    )
    zero = dict.fromkeys(random_values(mechanism), 0.0)
    model, data = mujoco_at(mechanism, exported(mechanism, tmp_path / "m.xml")[0], zero)
    axes = data.body(link.name).ximat.reshape(3, 3)
    np.testing.assert_allclose(
        axes * model.body(link.name).inertia @ axes.T, solid.moment_inertia, rtol=1e-6
    )


def test_limits_are_in_metres_and_radians(tmp_path):
    model = mujoco.MjModel.from_xml_path(str(exported(machine(), tmp_path / "m.xml")[0]))
    robot = yourdfpy.URDF.load(str(exported(machine(), tmp_path / "m.urdf")[0]), load_meshes=False)
    for name, limits in (("Z", (-0.1, 0.2)), ("A", np.radians((-110, 60)))):
        np.testing.assert_allclose(model.joint(name).range, limits)
        np.testing.assert_allclose(
            (robot.joint_map[name].limit.lower, robot.joint_map[name].limit.upper), limits
        )
    assert robot.joint_map["C"].type == "continuous"


def test_loop_is_closed_in_mjcf_and_cut_with_a_warning_in_urdf(tmp_path):
    mechanism = kumitate.mechanism(with_shapes(four_bar(seed=1)).assembly())
    assert any("cut at knee" in warning for warning in exported(mechanism, tmp_path / "m.urdf")[1])
    values = kumitate.simulate(mechanism, joints={"crank": [50]}, collisions=False).values
    model, data = mujoco_at(
        mechanism, exported(mechanism, tmp_path / "m.xml")[0], {k: v[0] for k, v in values.items()}
    )
    assert data.ne == 6
    assert np.abs(data.efc_pos).max() < 1e-9
    model.opt.gravity = (0, -9.8, 0)
    mujoco.mj_step(model, data, 1000)
    assert abs(np.degrees(data.joint("crank").qpos[0]) - 50) > 5
    assert np.abs(data.efc_pos).max() < 1e-4


@pytest.mark.parametrize(("kind", "axes"), [("spherical", 3), ("cylindrical", 2)])
def test_joint_of_several_axes_is_split_in_urdf_with_a_warning(tmp_path, kind, axes):
    written = kumitate.export(snake((kind,), shapes=False), tmp_path / "m.urdf")
    assert any("split" in notice.message for notice in written.notices)
    assert written.files[0].read_text().count("<axis ") == axes


def test_gears_are_mimics_and_equalities(tmp_path):
    mechanism, values = gear_train(), {"in": 90.0, "out": -30.0, "rack": -5 * np.pi}
    found = urdf_poses(mechanism, exported(mechanism, tmp_path / "m.urdf")[0], values)
    assert farthest(own_poses(mechanism, values), found) < 1e-6
    _, data = mujoco_at(mechanism, exported(mechanism, tmp_path / "m.xml")[0], values)
    np.testing.assert_allclose(data.efc_pos, (0, 0), atol=1e-12)


def test_flat_tiny_and_oddly_named_parts_still_step(tmp_path):
    flat = Mesh(np.array([(0, 0, 0), (10, 0, 0), (0, 10, 0)]), np.array([(0, 1, 2)]))
    cube, rig = trimesh.creation.box((0.05,) * 3), Rig("world")
    rig.add('<a href="x">&\x01', shape=Shape(flat))
    rig.add("speck", shape=Shape(Mesh(cube.vertices, cube.faces)))
    rig.add("loose")
    rig.hinge("world", '<a href="x">&\x01', (0, 0, 0), (1, 0, 0)).hinge("world", "speck", (0, 0, 0))
    parts = [replace(part, id=f"p{n}") for n, part in enumerate(rig.parts.values())]
    mates = [replace(m, parts=("p0", "p1" if n < 2 else "p2")) for n, m in enumerate(rig.mates)]
    mechanism = kumitate.mechanism(kumitate.Assembly("odd", tuple(parts), tuple(mates)))
    model = mujoco.MjModel.from_xml_path(str(exported(mechanism, tmp_path / "m.xml")[0]))
    mujoco.mj_step(model, data := mujoco.MjData(model), 100)
    assert (model.nv, (model.geom_contype == 0).sum(), data.warning.number.sum()) == (8, 2, 0)
    assert model.body('<a href="x">&?').mass > 0
