"""URDF, which knows only trees of joints with one axis each."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from kumitate.formats.common.names import listed
from kumitate.formats.robot.identifiers import Identifiers
from kumitate.formats.robot.obj import METRES
from kumitate.formats.robot.robot_files import Bodies, Robot, numbers, pivot, si_scale
from kumitate.model.arrays import Floats
from kumitate.model.mates import UNLIMITED, Motion
from kumitate.model.mechanism import Axis, Joint, Link, Mechanism
from kumitate.model.notice import Notice
from kumitate.model.shape import Inertia

# URDF demands these, and CAD does not know them.
_DRIVE = {"effort": "1000", "velocity": "100"}
# SDF drops a link that weighs no more than a milligram, and MuJoCo refuses a smaller inertia.
_LEAST_MASS, _LEAST_INERTIA = 2e-6, 1e-12
# For a link that only stands between two axes of one joint.
_SPECK = Inertia(_LEAST_MASS, np.zeros(3), _LEAST_INERTIA * np.eye(3))


def urdf_files(bodies: Bodies, path: Path) -> tuple[dict[Path, bytes | str], list[Notice]]:
    return Urdf(Robot.beside(bodies, path), bodies.mechanism.assembly.name, strict=False).files()


class Urdf:
    """Links and joints share one namespace, as they must once the file is turned into SDF."""

    def __init__(self, robot: Robot, name: str, strict: bool) -> None:
        self.robot, self.mechanism, self.names = robot, robot.mechanism, Identifiers(strict)
        self.root = Element("robot", name=Identifiers(strict).given([name], "robot")[name])
        called = [link.name for link in self.mechanism.links]
        # A link called "world" is the ground to SDF, which only the base can be.
        wanted = {
            own: f"{own} link" if own == "world" and own != called[0] else own for own in called
        }
        given = self.names.given(wanted.values(), "link")
        self.links = {own: given[wanted[own]] for own in called}
        self.tree = [joint for joint in self.mechanism.joints if not joint.closes_loop]
        self.axes = self.names.given(
            (axis.name for joint in self.tree for axis in joint.axes), "joint"
        )
        self.parts = Identifiers(strict).given(self.mechanism.assembly.by_id, "part")
        self.light: list[str] = []

    def files(self) -> tuple[dict[Path, bytes | str], list[Notice]]:
        mechanism, robot, tree = self.mechanism, self.robot, self.tree
        for link in mechanism.links:
            self._link(link)
        mimics = _mimics(mechanism, {axis.name: axis for joint in tree for axis in joint.axes})
        for joint in tree:
            self._joint(joint, mimics)
        for link in mechanism.floating:
            ends = self.links[mechanism.links[0].name], self.links[link.name]
            self._connect(self.names.made(f"{ends[1]}_free", "joint"), "floating", *ends)
        if cut := [joint.name for joint in mechanism.joints if joint.closes_loop]:
            robot.warn(
                f"URDF has no closed loops, so they are cut at {listed(cut, 99)}; MJCF keeps them"
            )
        if split := [joint.name for joint in tree if len(joint.axes) > 1 or joint.kind == "screw"]:
            robot.warn(f"these joints are split into one for each axis: {listed(split, 99)}")
        if loose := [joint.name for joint in tree if not joint.exact]:
            robot.warn(f"URDF has no joint like {listed(loose, 99)}, so all six axes are left free")
        if lost := [c.name for c in mechanism.couplings if c.others]:
            robot.warn(
                f"a URDF joint follows only one other, so these are lost: {listed(lost, 99)}"
            )
        if lost := [
            c.name
            for c in mechanism.couplings
            if not (c.others or {c.leader, c.follower} & mimics.keys())
        ]:
            robot.warn(
                f"these couplings are lost with the joints that were cut: {listed(lost, 99)}"
            )
        if self.light:
            robot.warn(
                f"these get the least mass or inertia that simulators take: {listed(self.light)}"
            )
        return robot.finished(self.root), robot.notices

    def _link(self, link: Link) -> None:
        own = self.robot.inertia(link, self.robot.origins[link.name])
        lack = max(_LEAST_INERTIA - float(np.linalg.eigvalsh(own.tensor)[0]), 0.0)
        self.light += [link.name] * (lack > 0 or own.mass < _LEAST_MASS)
        inertia = Inertia(max(own.mass, _LEAST_MASS), own.centre, own.tensor + lack * np.eye(3))
        element = self._massive_link(self.links[link.name], inertia)
        for part, file, position, colour in self.robot.shown(link):
            visual = SubElement(element, "visual", name=self.parts[part.id])
            SubElement(visual, "origin", xyz=position, rpy=numbers(_rpy(part.pose.rotation)))
            SubElement(SubElement(visual, "geometry"), "mesh", filename=file)
            SubElement(
                SubElement(visual, "material", name=self.parts[part.id]), "color", rgba=colour
            )
        for file in self.robot.hulls[link.name]:
            collision = SubElement(element, "collision", name=Path(file).stem)
            SubElement(SubElement(collision, "geometry"), "mesh", filename=file)

    def _massive_link(self, name: str, inertia: Inertia) -> Element:
        element = SubElement(self.root, "link", name=name)
        inertial = SubElement(element, "inertial")
        SubElement(inertial, "origin", xyz=numbers(inertia.centre), rpy="0 0 0")
        SubElement(inertial, "mass", value=numbers(inertia.mass))
        entries = zip(*np.triu_indices(3), strict=True)
        tensor = {f"i{'xyz'[i]}{'xyz'[j]}": numbers(inertia.tensor[i, j]) for i, j in entries}
        SubElement(inertial, "inertia", tensor)
        return element

    def _joint(self, joint: Joint, mimics: dict[str, tuple[str, float]]) -> None:
        steps = [(axis, self.axes[axis.name], mimics.get(axis.name)) for axis in joint.axes]
        first = joint.axes[0]
        if lead := first.motion.lead:
            leader, factor = mimics.get(first.name, (first.name, 1.0))
            slide, name = (
                Axis("", Motion("slide", first.motion.axis)),
                self.names.made(f"{steps[0][1]}_tz", "joint"),
            )
            steps.insert(0, (slide, name, (leader, factor * METRES * lead / math.tau)))
        parent, origin = self.links[joint.links[0]], self.robot.origins[joint.links[0]]
        for axis, name, mimic in steps:
            child = self.links[joint.links[1]]
            if axis is not joint.axes[-1]:
                self._massive_link(child := self.names.made(f"{name}_link", "link"), _SPECK)
            turning = "continuous" if axis.limits == UNLIMITED else "revolute"
            kind = "prismatic" if axis.motion.kind == "slide" else turning
            element = self._connect(name, kind, parent, child)
            SubElement(
                element, "origin", xyz=numbers(METRES * (pivot(joint, axis) - origin)), rpy="0 0 0"
            )
            SubElement(element, "axis", xyz=numbers(axis.motion.axis))
            if kind != "continuous":
                low, high = map(numbers, self.robot.limits(axis))
                SubElement(element, "limit", {"lower": low, "upper": high, **_DRIVE})
            if mimic:
                SubElement(
                    element,
                    "mimic",
                    joint=self.axes[mimic[0]],
                    multiplier=numbers(mimic[1]),
                    offset="0",
                )
            parent, origin = child, pivot(joint, axis)

    def _connect(self, name: str, kind: str, parent: str, child: str) -> Element:
        element = SubElement(self.root, "joint", name=name, type=kind)
        SubElement(element, "parent", link=parent)
        SubElement(element, "child", link=child)
        return element


def _mimics(mechanism: Mechanism, axes: dict[str, Axis]) -> dict[str, tuple[str, float]]:
    """Each following axis's leader and factor. Readers follow one step, so trains are flattened."""
    mimics: dict[str, tuple[str, float]] = {}
    plain = (own for own in mechanism.couplings if not own.others)
    for coupling in (c for c in plain if c.leader in axes and c.follower in axes):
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
