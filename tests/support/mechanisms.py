"""Mechanisms to test with, and their poses as other programs work them out."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support.blocks import box, mesh_of
from support.mates import Rig, line, plane, point

import kumitate
from kumitate.cli.main import main
from kumitate.kinematics.forward import Kinematics
from kumitate.model.shape import Shape

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(capsys, *words):
    """The exit code, standard output and standard error of a command."""
    with pytest.raises(SystemExit) as stop:
        main([str(word) for word in words])
    return stop.value.code, *capsys.readouterr()


@cache
def machine():
    return kumitate.mechanism(EXAMPLES / "five-axis" / "machine.yaml")


def add_pair(rig, kind, one, other, **fields):
    """A pair of this kind at a random place, made of plain mates where it can be."""
    frame = rig.any_pose(60)
    at, (u, v, w) = frame.position, frame.rotation.T
    if kind == "revolute":
        rig.hinge(one, other, at, w, **fields)
    elif kind == "prismatic":
        rig.slider(one, other, at, w, u, **fields)
    elif kind == "cylindrical":
        rig.fits(one, other, at, w, **fields)
    elif kind == "planar":
        rig.against(one, other, at, w)
    elif kind == "screw":
        rig.mate("screw", one, other, line(at, w), line(at, w), value=-8.0)
    elif kind == "fixed":
        rig.dowelled(one, other, at, w, 20 * u)
    elif kind == "other":
        rig.mate("parallel", one, other, plane(at, w), plane(at + v, w))
    else:
        rig.mate("coincident", one, other, point(at), point(at))
    if kind == "universal":
        rig.mate("perpendicular", one, other, line(at, u), line(at, w))
    return frame


KINDS = (
    "revolute",
    "prismatic",
    "fixed",
    "cylindrical",
    "planar",
    "universal",
    "screw",
    "spherical",
)


def with_shapes(rig):
    """Every part an unsymmetric L."""
    shape = Shape(mesh_of(box((0, 0, 0), (30, 8, 5)) + box((0, 0, 0), (6, 20, 12))))
    rig.parts = {name: replace(part, shape=shape) for name, part in rig.parts.items()}
    return rig


@cache
def snake(kinds=KINDS, shapes=True):
    """One pair of each kind in a row, at odd angles, every other one mated child first."""
    rig = Rig(*(f"part {n}" for n in range(len(kinds) + 1)), seed=3)
    for n, kind in enumerate(kinds):
        limits = {"revolute": {"turn": (-50, 80)}, "prismatic": {"travel": (-15, None)}}
        add_pair(rig, kind, *(f"part {n}", f"part {n + 1}")[:: (-1) ** n], **limits.get(kind, {}))
    return kumitate.mechanism((with_shapes(rig) if shapes else rig).assembly())


def random_values(mechanism, seed=0, spread=40.0):
    random = np.random.default_rng(seed)
    return {axis.name: random.uniform(-spread, spread) for axis in mechanism.axes}


def own_poses(mechanism, values):
    """World from part, by label."""
    kinematics, assembly = Kinematics(mechanism), mechanism.assembly
    poses = kinematics.poses(kinematics.posture(np.array([values[a.name] for a in mechanism.axes])))
    return {assembly.label(part): pose for part, pose in zip(assembly.parts, poses, strict=True)}


def in_si(mechanism, values):
    return {
        axis.name: values[axis.name] * (1e-3 if axis.motion.kind == "slide" else np.pi / 180)
        for axis in mechanism.axes
    }


def _part_poses(mechanism, rest, moved):
    """From each link's frame in metres, at rest and moved."""
    poses, assembly = {}, mechanism.assembly
    for link in mechanism.links:
        displacement = moved[link.name] @ np.linalg.inv(rest[link.name])
        displacement[:3, 3] *= 1000
        for part in map(assembly.by_id.get, link.parts):
            poses[assembly.label(part)] = displacement @ part.pose.matrix
    return poses


def urdf_poses(mechanism, path, values):
    import yourdfpy

    robot = yourdfpy.URDF.load(str(path), load_meshes=False)
    links = {link.name: link.name.replace(" ", "_") for link in mechanism.links}
    rest = {name: robot.get_transform(own).copy() for name, own in links.items()}
    wanted = {re.sub("[ -]", "_", name): value for name, value in in_si(mechanism, values).items()}
    joints = {name: name.removesuffix("_joint") for name in robot.actuated_joint_names}
    robot.update_cfg({name: wanted[own] for name, own in joints.items()})
    moved = {name: robot.get_transform(own).copy() for name, own in links.items()}
    return _part_poses(mechanism, rest, moved)


def mujoco_at(mechanism, path, values):
    """The model, and its data at these values."""
    import mujoco
    from scipy.spatial.transform import Rotation

    model = mujoco.MjModel.from_xml_path(str(path))
    data, si = mujoco.MjData(model), in_si(mechanism, values)
    for joint in mechanism.joints:
        if joint.kind == "spherical":
            turn = Rotation.from_euler("XYZ", [si[axis.name] for axis in joint.axes])
            data.joint(joint.name).qpos = turn.as_quat(scalar_first=True)
        else:
            for axis in joint.axes:
                data.joint(axis.name).qpos = si[axis.name]
        if lead := joint.axes[0].motion.lead:
            data.joint(f"{joint.name}_tz").qpos = values[joint.name] / 360 * lead / 1000
    mujoco.mj_forward(model, data)
    return model, data


def mujoco_poses(mechanism, path, values):
    def frames(data):
        bodies = {link.name: data.body(link.name) for link in mechanism.links}
        return {k: kumitate.Pose.of(b.xmat.reshape(3, 3), b.xpos).matrix for k, b in bodies.items()}

    rest = frames(mujoco_at(mechanism, path, dict.fromkeys(values, 0.0))[1])
    return _part_poses(mechanism, rest, frames(mujoco_at(mechanism, path, values)[1]))


def su_poses(mechanism, values):
    """W2 = W1 · F1 · M(values) · F2⁻¹ along the tree, with each F from its six SU parameters."""
    from kumitate.kinematics.su import su_parameters

    assembly, moved = mechanism.assembly, {mechanism.links[0].name: np.eye(4)}
    for joint in (joint for joint in mechanism.joints if not joint.closes_loop):
        motion = np.eye(4)
        for axis in joint.axes:
            way, value = np.round(axis.motion.axis @ joint.frame.rotation), values[axis.name]
            turning = axis.motion.kind == "turn"
            shift = way * value * (axis.motion.lead / 360 if turning else 1)
            motion = (
                motion
                @ (
                    kumitate.Pose.of(position=shift) @ kumitate.Pose.about(way, value * turning)
                ).matrix
            )
        first, second = (su_matrix(**vars(own)) for own in su_parameters(joint, assembly))
        one, other = (assembly.by_id[part].pose.matrix for part in joint.parts)
        moved[joint.links[1]] = (
            moved[joint.links[0]] @ one @ first @ motion @ np.linalg.inv(other @ second)
        )
    return {
        assembly.label(part): moved[link.name] @ part.pose.matrix
        for link in mechanism.links
        for part in map(assembly.by_id.get, link.parts)
    }


def su_matrix(a, alpha, b, beta, c, gamma):
    """Sheth and Uicker's matrix, multiplied out."""
    (ca, cb, cg), (sa, sb, sg) = (f(np.radians([alpha, beta, gamma])) for f in (np.cos, np.sin))
    return np.array(
        [
            [cg * cb - sg * ca * sb, -cg * sb - sg * ca * cb, sg * sa, a * cg + b * sg * sa],
            [sg * cb + cg * ca * sb, -sg * sb + cg * ca * cb, -cg * sa, a * sg - b * cg * sa],
            [sa * sb, sa * cb, ca, c + b * ca],
            [0, 0, 0, 1],
        ]
    )


def farthest(one, other):
    return max(np.abs(one[name] - other[name]).max() for name in one)


def gear_train(shapes=True):
    """A pinion drives a wheel at a third of its speed, and the wheel a rack."""
    z, y = (0, 0, 1), (0, 1, 0)
    rig = Rig("case", "pinion", "wheel", "rack", seed=2)
    rig.hinge("case", "pinion", (0, 0, 0), joint="in").hinge(
        "case", "wheel", (40, 0, 0), joint="out"
    )
    rig.slider("case", "rack", (70, 0, 0), y, z, joint="rack")
    rig.mate("gear", "pinion", "wheel", line((0, 0, 0), z), line((40, 0, 0), z), value=1 / 3)
    rig.mate("rack", "rack", "wheel", line((70, 0, 0), y), line((40, 0, 0), z), value=-30.0)
    return kumitate.mechanism((with_shapes(rig) if shapes else rig).assembly())
