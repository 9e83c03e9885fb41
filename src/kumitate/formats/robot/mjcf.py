"""MJCF, MuJoCo's format.

A loop is closed by a twin of the link that its last joint leads to. The twin hangs on that
joint, is welded to the link, and shares its mass, so the joint keeps its name and limits.
"""

import math
from collections import Counter
from itertools import chain
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from kumitate.formats.common.names import listed
from kumitate.formats.robot.obj import METRES
from kumitate.formats.robot.robot_files import Bodies, Robot, numbers, pivot, si_scale
from kumitate.kinematics.forward import Kinematics
from kumitate.kinematics.tracking import Tracker
from kumitate.kinematics.tree import path_to
from kumitate.model.arrays import Floats
from kumitate.model.mates import UNLIMITED
from kumitate.model.mechanism import Coupling, Joint, Link
from kumitate.model.notice import Notice

_TIMESTEP = 0.0005
_SERVO_RATE = 150.0  # rad/s: an arm of 100 mm then sags by a quarter of a degree
_SERVO_LAG = 0.1  # s, over which a step of the control is spread
# As stiff as that step allows.
_STIFF = {"solref": f"{2 * _TIMESTEP} 1", "solimp": "0.9999 0.9999 0.001"}
# A headlight follows the camera, so it suits a model of any size and any way up.
_HEADLIGHT = {"ambient": "0.4 0.4 0.4", "diffuse": "0.6 0.6 0.6", "specular": "0.1 0.1 0.1"}
_SKY = {"builtin": "gradient", "rgb1": "0.45 0.6 0.8", "rgb2": "0.8 0.83 0.87", "width": "128"}


def mjcf_files(bodies: Bodies, path: Path) -> tuple[dict[Path, bytes | str], list[Notice]]:
    robot, mechanism = Robot.beside(bodies, path), bodies.mechanism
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
        SubElement(SubElement(root, "visual"), "headlight", _HEADLIGHT)
        default = SubElement(root, "default")
        # Parts are only shown. What collides is each link's convex pieces.
        SubElement(default, "geom", type="mesh", contype="0", conaffinity="0")
        SubElement(default, "equality", _STIFF)
        solid = SubElement(default, "default", {"class": "collision"})
        SubElement(solid, "geom", contype="1", conaffinity="1", group="3")
        assets = SubElement(root, "asset")
        SubElement(assets, "texture", _SKY, type="skybox")
        for file in chain(self.robot.meshes.values(), *self.robot.hulls.values()):
            SubElement(assets, "mesh", name=Path(file).stem, file=file, inertia="shell")
        self._bodies(SubElement(root, "worldbody"))
        tendons = Element("tendon")
        for coupling in self.mechanism.couplings:
            self._gearing(coupling, tendons)
        sections = self._exclusions(), tendons, self.equality, self._actuators()
        root.extend([own for own in sections if len(own)])
        return root

    def _gearing(self, coupling: Coupling, tendons: Element) -> None:
        """An equality ties two joints. For more, a tendon adds them up and is held at zero."""
        scales = {axis.name: si_scale(axis) for axis in self.mechanism.axes}
        leaders = (coupling.leader, coupling.factor), *coupling.others
        terms = [
            (name, factor * scales[coupling.follower] / scales[name]) for name, factor in leaders
        ]
        if not coupling.others:
            self._couple(coupling.follower, *terms[0])
            return
        tendon = SubElement(tendons, "fixed", name=coupling.name)
        for name, factor in ((coupling.follower, -1.0), *terms):
            SubElement(tendon, "joint", joint=name, coef=numbers(factor))
        SubElement(self.equality, "tendon", tendon1=coupling.name)

    def _exclusions(self) -> Element:
        """A joint and its limits say how two links meet, and a coupling how their teeth do."""
        mechanism, contact = self.mechanism, Element("contact")
        pairs = [sorted(joint.links) for joint in mechanism.joints]
        pairs += (
            sorted(mechanism.links[mechanism.link_of[p]].name for p in own)
            for own in mechanism.meshing
        )
        for one, other in sorted({(one, other) for one, other in pairs if one != other}):
            SubElement(contact, "exclude", body1=_body_name(one), body2=_body_name(other))
        return contact

    def _actuators(self) -> Element:
        """One for each freedom: a servo where the CAD has a motor, and else a plain force."""
        mechanism, actuators = self.mechanism, Element("actuator")
        followers = {coupling.follower for coupling in mechanism.couplings}
        joints = [j for j in mechanism.joints if j.exact and j.kind != "spherical"]
        joints.sort(key=lambda j: (not j.driven, j.name in followers))
        axes = [mechanism.axes.index(axis) for joint in joints for axis in joint.axes]
        driven = {joint.axes[0].name: joint for joint in joints if joint.driven}
        for number in sorted(Tracker(Kinematics(mechanism)).leaders(axes)[: mechanism.mobility]):
            name = mechanism.axes[number].name
            kind, gains = (
                ("position", self._servo(driven[name])) if name in driven else ("motor", {})
            )
            SubElement(actuators, kind, {"name": name, "joint": name, **gains})
        return actuators

    def _servo(self, joint: Joint) -> dict[str, str]:
        """Critically damped for all that it carries, however that is folded about the pivot."""
        axis = joint.axes[0]
        links = (own for own in self.links.values() if joint in path_to(self.mechanism, own.name))
        masses = (
            self.robot.inertia(own, pivot(joint, axis)) for own in [*links] or self.links.values()
        )
        load = sum(np.trace(own.tensor) / 2 + own.mass * own.centre @ own.centre for own in masses)
        reach = (-math.pi, math.pi) if axis.limits == UNLIMITED else self.robot.limits(axis)
        gains = {"kp": load * _SERVO_RATE**2, "kv": 2 * load * _SERVO_RATE, "timeconst": _SERVO_LAG}
        own = {name: f"{value:.4g}" for name, value in gains.items()}
        # The range only scales a viewer's slider, if the joint can go round.
        return own | {
            "ctrlrange": numbers(reach),
            "ctrllimited": str(axis.limits != UNLIMITED).lower(),
        }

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
            for file in self.robot.hulls[name]:
                SubElement(body, "geom", {"class": "collision", "mesh": Path(file).stem})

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
