"""MJCF, MuJoCo's format.

A loop is closed by a twin of the link that its last joint leads to. The twin hangs on that
joint, is welded to the link, and shares its mass, so the joint keeps its name and limits.
"""

import math
from collections import Counter
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from kumitate.formats.common.names import listed
from kumitate.formats.robot.robot_files import METRES, Robot, numbers, pivot, si_scale
from kumitate.model.arrays import Floats
from kumitate.model.mates import UNLIMITED
from kumitate.model.mechanism import Joint, Link, Mechanism
from kumitate.model.notice import Notice

_TIMESTEP = 0.0005
# As stiff as that step allows.
_STIFF = {"solref": f"{2 * _TIMESTEP} 1", "solimp": "0.9999 0.9999 0.001"}


def mjcf_files(
    mechanism: Mechanism, path: Path, density: float | None
) -> tuple[dict[Path, bytes | str], list[Notice]]:
    robot = Robot(mechanism, path, density)
    root = _Model(robot).built()
    if loose := [joint.name for joint in mechanism.joints if not joint.exact]:
        robot.warn(f"MJCF has no joint like {listed(loose, 99)}, so all six axes are left free")
    return robot.finished(root), robot.notices


def _body_name(link: str) -> str:
    return "world_link" if link == "world" else link


class _Model:
    def __init__(self, robot: Robot) -> None:
        self.robot, self.mechanism = robot, robot.mechanism
        self.links = {link.name: link for link in self.mechanism.links}
        self.closing = [
            joint for joint in self.mechanism.joints if joint.closes_loop and joint.exact
        ]
        self.twins = Counter(joint.links[1] for joint in self.closing)
        self.equality = Element("equality")

    def built(self) -> Element:
        root = Element("mujoco", model=self.mechanism.assembly.name)
        SubElement(root, "compiler", angle="radian", boundmass="1e-9", boundinertia="1e-14")
        SubElement(root, "option", timestep=str(_TIMESTEP), integrator="implicitfast")
        default = SubElement(root, "default")
        # MuJoCo collides convex hulls, and those of mated parts are deep in each other.
        SubElement(default, "geom", type="mesh", contype="0", conaffinity="0")
        SubElement(default, "equality", _STIFF)
        assets = SubElement(root, "asset")
        for file in self.robot.meshes.values():
            SubElement(assets, "mesh", name=Path(file).stem, file=file, inertia="shell")
        self._bodies(SubElement(root, "worldbody"))
        axes = {axis.name: axis for axis in self.mechanism.axes}
        for coupling in self.mechanism.couplings:
            scale = si_scale(axes[coupling.follower]) / si_scale(axes[coupling.leader])
            self._couple(coupling.follower, coupling.leader, coupling.factor * scale)
        root.extend([self.equality] if len(self.equality) else [])
        return root

    def _bodies(self, world: Element) -> None:
        bodies = {}
        for link in (self.mechanism.links[0], *self.mechanism.floating):
            bodies[link.name] = self._body(world, _body_name(link.name), link, np.zeros(3))
        for link in self.mechanism.floating:
            SubElement(bodies[link.name], "freejoint", name=f"{link.name}_free")
        for joint in (*(j for j in self.mechanism.joints if not j.closes_loop), *self.closing):
            parent, child = joint.links
            name = f"{child}_at_{joint.name}" if joint.closes_loop else _body_name(child)
            body = self._body(bodies[parent], name, self.links[child], self.robot.origins[parent])
            self._axes(body, joint)
            if joint.closes_loop:
                SubElement(
                    self.equality, "weld", name=joint.name, body1=name, body2=_body_name(child)
                )
            else:
                bodies[child] = body
        for name, body in bodies.items():
            for part, file, position, colour in self.robot.shown(self.links[name]):
                place = {"pos": position, "xyaxes": numbers(part.pose.rotation.T[:2])}
                place["rgba"] = colour
                SubElement(body, "geom", {"name": part.id, "mesh": Path(file).stem, **place})

    def _body(self, parent: Element, name: str, link: Link, start: Floats) -> Element:
        origin = self.robot.origins[link.name]
        body = SubElement(parent, "body", name=name, pos=numbers(METRES * (origin - start)))
        inertia, share = self.robot.inertia(link, origin), 1 / (1 + self.twins[link.name])
        moments, axes = np.linalg.eigh(share * inertia.tensor)
        place = {"pos": numbers(inertia.centre), "xyaxes": numbers(axes.T[:2])}
        mass = numbers(share * inertia.mass)
        SubElement(body, "inertial", place, mass=mass, diaginertia=numbers(moments))
        return body

    def _axes(self, body: Element, joint: Joint) -> None:
        origin = self.robot.origins[joint.links[1]]
        for axis in joint.axes:
            place = {"pos": numbers(METRES * (pivot(joint, axis) - origin))}
            if joint.kind == "spherical":
                SubElement(body, "joint", {"name": joint.name, "type": "ball", **place})
                return
            place["axis"] = numbers(axis.motion.axis)
            if axis.motion.lead:
                SubElement(body, "joint", {"name": f"{axis.name}_tz", "type": "slide", **place})
                self._couple(f"{axis.name}_tz", axis.name, METRES * axis.motion.lead / math.tau)
            if axis.limits != UNLIMITED:
                place |= {"limited": "true", "range": numbers(self.robot.limits(axis))}
            kind = "slide" if axis.motion.kind == "slide" else "hinge"
            SubElement(body, "joint", {"name": axis.name, "type": kind, **place})

    def _couple(self, follower: str, leader: str, factor: float) -> None:
        polynomial = numbers((0, factor, 0, 0, 0))
        SubElement(self.equality, "joint", joint1=follower, joint2=leader, polycoef=polynomial)
