"""Exports, as check_urdf, libsdformat and MuJoCo take them."""

import ast
import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np
import pytest
import trimesh
import yaml
from support.blocks import box, rod
from support.mates import Rig
from support.mechanisms import gear_train, machine, run, snake
from support.robots import found, hinge_with_stop, lever, servo_arm, shaped
from support.simulators import jams, links_accepted

import kumitate

CASES = Path(__file__).parent / "cases"
NAME = r"[A-Za-z_][A-Za-z0-9_]*"
SHAPED = ["pivot-without-mates.step", "flat-decal-link.yaml", "tiny-link.yaml", "plain-hinge.yaml"]
SHAPED += ["cyrillic-part-names.yaml", "names-start-with-digit.yaml", "urdf-hinge.yaml"]


@cache
def fork():
    """The hull of its base takes in the whole of the joint."""
    base = box((-60, -10, -6), (10, 10, 12)) - box((-12, -11, 0), (11, 11, 6)) + rod(3, -1, 7)
    return found({"base": base, "arm": lever(50, 0, 6)})


BUILT = {"fork": fork, "stop": lambda: found(hinge_with_stop()), "arm": lambda: found(servo_arm())}


def exported(folder, source, name="x.urdf", **options):
    model = BUILT[source]() if source in BUILT else kumitate.mechanism(CASES / source)
    kumitate.export(model, folder / name, **options)
    return folder / name


def names_in(path):
    root = ElementTree.parse(path).getroot()
    return [[own.get("name") for own in root.findall(tag)] for tag in ("link", "joint")]


@pytest.mark.parametrize("source", [*SHAPED, *BUILT])
def test_urdf_is_accepted_and_no_joint_jams_in_it_or_in_mjcf(tmp_path, source):
    path = exported(tmp_path, source)
    links, joints = names_in(path)
    assert all(re.fullmatch(NAME, name) for name in (*links, *joints))
    assert all(re.fullmatch(rf"{NAME}\.obj", file.name) for file in tmp_path.glob("*/*"))
    assert len({*links, *joints}) == len(links) + len(joints)
    assert jams(path) == jams(exported(tmp_path, source, "x.xml")) == set()
    assert links_accepted(path) == len(links)


@pytest.mark.parametrize("build", [machine, gear_train, snake])
def test_mimics_and_split_joints_are_accepted(tmp_path, build):
    kumitate.export(build(), tmp_path / "x.urdf")
    assert links_accepted(tmp_path / "x.urdf") == len(names_in(tmp_path / "x.urdf")[0])


def test_valid_names_are_kept_and_others_are_spelt_in_ascii(tmp_path):
    assert names_in(exported(tmp_path, "urdf-hinge.yaml")) == [["base", "arm"], ["arm_joint"]]
    assert names_in(exported(tmp_path, "pivot-without-mates.step")) == [
        ["base", "wheel"],
        ["wheel_joint"],
    ]
    assert names_in(exported(tmp_path, "cyrillic-part-names.yaml"))[0] == ["osnovanie", "rychag"]


@pytest.mark.parametrize("name", ["x.urdf", "x.xml"])
def test_wheel_keeps_spinning_with_contacts_on(tmp_path, name):
    model = mujoco.MjModel.from_xml_path(str(exported(tmp_path, "pivot-without-mates.step", name)))
    data = mujoco.MjData(model)
    data.qvel[0] = 2
    mujoco.mj_step(model, data, 500)
    assert data.qvel[0] == pytest.approx(2)


def test_motor_drives_a_joint_from_limit_to_limit(tmp_path):
    model = mujoco.MjModel.from_xml_path(str(exported(tmp_path, "fork", "x.xml")))
    data = mujoco.MjData(model)
    for sign, limit in zip((-1, 1), np.radians(fork().axes[0].limits), strict=True):
        data.ctrl[0] = sign * 1e-4
        mujoco.mj_step(model, data, 4000)
        assert data.qpos[0] == pytest.approx(limit, abs=0.01)


def test_there_is_a_motor_for_each_freedom(tmp_path):
    for build, count in ((gear_train, 1), (machine, 5)):
        kumitate.export(build(), tmp_path / "x.xml")
        assert mujoco.MjModel.from_xml_path(str(tmp_path / "x.xml")).nu == count


def test_trimmed_shapes_still_collide_where_the_parts_do(tmp_path):
    solids = {
        "base": box((-70, -70, -10), (70, 70, 0)) + box((-20, 40, -1), (20, 50, 30)),
        "arm": box((0, -2, 0), (60, 2, 5)),
    }
    hinge = shaped(Rig("base", "arm").hinge("base", "arm", (0, 0, 0)), solids)
    kumitate.export(kumitate.mechanism(hinge), tmp_path / "x.urdf")
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "x.urdf"))
    data, touching = mujoco.MjData(model), []
    for data.qpos[0] in np.radians([0, 55, 90, 125, 270]):
        mujoco.mj_forward(model, data)
        touching.append(data.ncon > 0)
    assert touching == [False, False, True, False, False]


def test_convex_pieces_leave_a_hollow_empty(tmp_path):
    pytest.importorskip("coacd")
    bracket = box((0, 0, 0), (60, 10, 10)) + box((0, 0, 0), (10, 60, 10))
    volumes = []
    for convex in (False, True):
        files = kumitate.export(
            found({"bracket": bracket}), tmp_path / "x.urdf", convex=convex
        ).files
        volumes.append(
            sum(trimesh.load(f).convex_hull.volume for f in files if "hull" in f.name) * 1e9
        )
    assert volumes == pytest.approx([bracket.hull().volume(), bracket.volume()], rel=0.15)


def test_each_vertex_has_the_normal_of_its_face(tmp_path):
    exported(tmp_path, "plain-hinge.yaml")
    path = tmp_path / "x-urdf-meshes" / "base.obj"
    rows = [line.split() for line in path.read_text().splitlines()]
    vertices, normals = (
        np.array([row[1:] for row in rows if row[0] == key], float) for key in ("v", "vn")
    )
    mesh = trimesh.load(path, process=False, maintain_order=True)
    assert len(vertices) == len(normals)
    np.testing.assert_allclose(normals[mesh.faces[:, 0]], mesh.face_normals, atol=1e-3)


def test_ros_package_names_itself_and_finds_its_meshes(tmp_path, capsys):
    folder = tmp_path / "my_arm"
    assert run(capsys, "mechanism", CASES / "names-start-with-digit.yaml", "--ros", folder)[0] == 0
    (urdf,) = (folder / "urdf").iterdir()
    assert ElementTree.parse(folder / "package.xml").findtext("name") == "my_arm"
    meshes = [mesh.get("filename") for mesh in ElementTree.parse(urdf).iter("mesh")]
    assert {tmp_path / name.removeprefix("package://") for name in meshes} == set(
        (folder / "meshes").iterdir()
    )
    view = yaml.safe_load((folder / "rviz" / "display.rviz").read_text())
    assert view["Visualization Manager"]["Global Options"]["Fixed Frame"] == names_in(urdf)[0][0]
    launches = {file.name: ast.parse(file.read_text()) for file in (folder / "launch").iterdir()}
    anchor = next(
        own.value.value for own in launches["gazebo.launch.py"].body if isinstance(own, ast.Assign)
    )
    (tmp_path / "anchored.urdf").write_text(
        urdf.read_text().replace("</robot>", f"{anchor}</robot>")
    )
    assert links_accepted(urdf) == links_accepted(tmp_path / "anchored.urdf") == 2


def test_package_gets_a_name_that_ros_allows(tmp_path):
    written = kumitate.export(fork(), (), ros=tmp_path / "2-Link Arm")
    assert "called robot_2_link_arm" in written.notices[-1].message


@pytest.mark.parametrize(
    "name", ["step-kinematics-no-shapes.yaml", "step-kinematics-two-copies.yaml"]
)
def test_each_step_link_has_a_context_of_its_own(tmp_path, name):
    path = exported(tmp_path, name, "x.stp")
    text = re.sub(r"\s", "", path.read_text())
    contexts = re.findall(r"RIGID_LINK_REPRESENTATION\('[^']*',\([^)]*\),(#\d+)", text)
    assert len(set(contexts)) == len(contexts) == 2
    carried = text.count("(KINEMATIC_LINK_REPRESENTATION_ASSOCIATION()")
    assert carried == ("copies" in name)
    again = kumitate.mechanism(path)
    assert [(joint.links, joint.kind) for joint in again.joints] == [(("base", "arm"), "revolute")]


def test_an_arms_servos_hold_it_up_and_bring_it_where_they_are_told(tmp_path):
    arm = kumitate.mechanism(Path(__file__).parents[3] / "examples" / "arm.yaml")
    kumitate.export(arm, tmp_path / "arm.xml")
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "arm.xml"))
    data = mujoco.MjData(model)
    for goal in ([0, 0, 0, 0], [2.5, -0.8, 0.6, -1.5]):
        data.ctrl[:] = goal
        mujoco.mj_step(model, data, 2000)
        assert data.qpos == pytest.approx(goal, abs=np.radians(1))


def test_mjcf_is_lit_against_a_sky_and_has_no_scenery_to_collide_with(tmp_path):
    model = mujoco.MjModel.from_xml_path(str(exported(tmp_path, "plain-hinge.yaml", "x.xml")))
    assert list(model.tex_type) == [mujoco.mjtTexture.mjTEXTURE_SKYBOX]
    assert min(model.tex_data.mean() / 255, *model.vis.headlight.ambient) > 0.3
    assert (model.geom_type == mujoco.mjtGeom.mjGEOM_MESH).all()
