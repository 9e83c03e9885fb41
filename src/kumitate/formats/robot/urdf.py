"""URDF, which knows only trees of joints with one axis each."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from kumitate.formats.common.names import listed
from kumitate.formats.robot.robot_files import METRES, Robot, numbers, pivot, si_scale
from kumitate.model.arrays import Floats
from kumitate.model.mates import UNLIMITED, Motion
from kumitate.model.mechanism import Axis, Joint, Link, Mechanism
from kumitate.model.notice import Notice
from kumitate.model.shape import Inertia

# URDF demands these, and CAD does not know them.
_DRIVE = {"effort": "1000", "velocity": "100"}
# For a link that only stands between two axes of one joint.
_SPECK = Inertia(1e-6, np.zeros(3), 1e-12 * np.eye(3))


def urdf_files(
    mechanism: Mechanism, path: Path, density: float | None
) -> tuple[dict[Path, bytes | str], list[Notice]]:
    robot, root = Robot(mechanism, path, density), Element("robot", name=mechanism.assembly.name)
    for link in mechanism.links:
        _link(root, robot, link)
    tree = [joint for joint in mechanism.joints if not joint.closes_loop]
    mimics = _mimics(mechanism, {axis.name: axis for joint in tree for axis in joint.axes})
    for joint in tree:
        _joint(root, robot, joint, mimics)
    for link in mechanism.floating:
        _connect(root, f"{link.name}_free", "floating", mechanism.links[0].name, link.name)
    if cut := [joint.name for joint in mechanism.joints if joint.closes_loop]:
        robot.warn(
            f"URDF has no closed loops, so they are cut at {listed(cut, 99)}; MJCF keeps them"
        )
    if split := [joint.name for joint in tree if len(joint.axes) > 1 or joint.kind == "screw"]:
        robot.warn(f"these joints are split into one for each axis: {listed(split, 99)}")
    if loose := [joint.name for joint in tree if not joint.exact]:
        robot.warn(f"URDF has no joint like {listed(loose, 99)}, so all six axes are left free")
    if lost := [c.name for c in mechanism.couplings if not {c.leader, c.follower} & mimics.keys()]:
        robot.warn(f"these couplings are lost with the joints that were cut: {listed(lost, 99)}")
    return robot.finished(root), robot.notices


def _link(root: Element, robot: Robot, link: Link) -> None:
    element = _massive_link(root, link.name, robot.inertia(link, robot.origins[link.name]))
    for part, file, position, colour in robot.shown(link):
        for role in ("visual", "collision"):
            own = SubElement(element, role, name=part.id)
            SubElement(own, "origin", xyz=position, rpy=numbers(_rpy(part.pose.rotation)))
            SubElement(SubElement(own, "geometry"), "mesh", filename=file)
            if role == "visual":
                SubElement(SubElement(own, "material", name=part.id), "color", rgba=colour)


def _massive_link(root: Element, name: str, inertia: Inertia) -> Element:
    element = SubElement(root, "link", name=name)
    inertial = SubElement(element, "inertial")
    SubElement(inertial, "origin", xyz=numbers(inertia.centre), rpy="0 0 0")
    SubElement(inertial, "mass", value=numbers(inertia.mass))
    entries = zip(*np.triu_indices(3), strict=True)
    tensor = {f"i{'xyz'[i]}{'xyz'[j]}": numbers(inertia.tensor[i, j]) for i, j in entries}
    SubElement(inertial, "inertia", tensor)
    return element


def _joint(root: Element, robot: Robot, joint: Joint, mimics: dict[str, tuple[str, float]]) -> None:
    axes = list(joint.axes)
    if lead := axes[0].motion.lead:
        axes.insert(0, Axis(f"{joint.name}_tz", Motion("slide", axes[0].motion.axis)))
        leader, factor = mimics.get(joint.name, (joint.name, 1.0))
        mimics[axes[0].name] = leader, factor * METRES * lead / math.tau
    parent, origin = joint.links[0], robot.origins[joint.links[0]]
    for axis in axes:
        child = joint.links[1] if axis is axes[-1] else f"{axis.name}_link"
        if axis is not axes[-1]:
            _massive_link(root, child, _SPECK)
        turning = "continuous" if axis.limits == UNLIMITED else "revolute"
        kind = "prismatic" if axis.motion.kind == "slide" else turning
        element = _connect(root, axis.name, kind, parent, child)
        SubElement(
            element, "origin", xyz=numbers(METRES * (pivot(joint, axis) - origin)), rpy="0 0 0"
        )
        SubElement(element, "axis", xyz=numbers(axis.motion.axis))
        if kind != "continuous":
            low, high = map(numbers, robot.limits(axis))
            SubElement(element, "limit", {"lower": low, "upper": high, **_DRIVE})
        if axis.name in mimics:
            leader, factor = mimics[axis.name]
            SubElement(element, "mimic", joint=leader, multiplier=numbers(factor), offset="0")
        parent, origin = child, pivot(joint, axis)


def _connect(root: Element, name: str, kind: str, parent: str, child: str) -> Element:
    element = SubElement(root, "joint", name=name, type=kind)
    SubElement(element, "parent", link=parent)
    SubElement(element, "child", link=child)
    return element


def _mimics(mechanism: Mechanism, axes: dict[str, Axis]) -> dict[str, tuple[str, float]]:
    """Each following axis's leader and factor. Readers follow one step, so trains are flattened."""
    mimics: dict[str, tuple[str, float]] = {}
    for coupling in (c for c in mechanism.couplings if c.leader in axes and c.follower in axes):
        factor = (
            coupling.factor * si_scale(axes[coupling.follower]) / si_scale(axes[coupling.leader])
        )
        leader, ahead = mimics.get(coupling.leader, (coupling.leader, 1.0))
        follower, behind = mimics.get(coupling.follower, (coupling.follower, 1.0))
        if leader != follower and behind:
            factor *= ahead / behind
            mimics |= {k: (leader, f * factor) for k, (own, f) in mimics.items() if own == follower}
            mimics[follower] = leader, factor
    return mimics


def _rpy(rotation: Floats) -> tuple[float, float, float]:
    """Roll is taken from what yaw leaves, so that the two agree even at a pitch of 90°."""
    yaw = math.atan2(rotation[1, 0], rotation[0, 0])
    along = math.cos(yaw) * rotation[0] + math.sin(yaw) * rotation[1]
    across = math.cos(yaw) * rotation[1] - math.sin(yaw) * rotation[0]
    return math.atan2(-across[2], across[1]), math.atan2(-rotation[2, 0], along[0]), yaw
