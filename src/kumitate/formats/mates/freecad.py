"""FreeCAD 1.x documents: the parts and joints of the Assembly workbench."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

import numpy as np

from kumitate.formats.cad import worker
from kumitate.formats.cad.files import brep_shapes
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.shapes import transformed
from kumitate.formats.mates.cad_mates import (
    Gathering,
    NotUnderstoodError,
    stored_angle,
    stored_distance,
    stored_sense,
    well_formed,
)
from kumitate.formats.mates.freecad_document import Document, MissingError, Object
from kumitate.mating.equations import MISFIT
from kumitate.mating.poses.easing import eased
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Assembly
from kumitate.model.mates import Feature, FeatureKind, Limits, MateKind
from kumitate.model.pose import Pose

_TYPES = (
    "Fixed", "Revolute", "Cylindrical", "Slider", "Ball", "Distance", "Parallel", "Perpendicular",
    "Angle", "RackPinion", "Screw", "Gears", "Belt",
)  # fmt: skip
_JOINTS: dict[str, MateKind] = {
    "Fixed": "lock",
    "Revolute": "revolute",
    "Cylindrical": "cylindrical",
    "Slider": "prismatic",
    "Ball": "spherical",
    "Parallel": "parallel",
}
_GROUPS = ("App::DocumentObjectGroup", "Assembly::JointGroup")
_CONTAINERS = ("App::Part", "Assembly::AssemblyObject", "Assembly::AssemblyLink", "App::LinkGroup")
_DATUMS = (
    "App::Origin", "App::Plane", "App::Line", "App::Point", "App::LocalCoordinateSystem",
    "Part::Datum", "Part::LocalCoordinateSystem", "PartDesign::Plane", "PartDesign::Line",
    "PartDesign::Point", "PartDesign::CoordinateSystem",
)  # fmt: skip
_SOLVED = 0.01  # degrees
_PARALLEL = 0.9999
_NOT_SOLID = ("Sketcher::", "Part::Part2DObject", "TechDraw::")


@dataclass
class _Node:
    """An object where the tree puts it. A leaf has the object that holds its shape in `solid`."""

    path: tuple[str, ...]
    pose: Pose
    children: dict[str, _Node] = field(default_factory=dict)
    parts: list[int] = field(default_factory=list)
    solid: Object | None = None


def read_freecad(path: Path, options: ReadOptions) -> Assembly:
    with well_formed(path, "FreeCAD"):
        return _Reader(Document(path, {}), options).read()


class _Reader:
    def __init__(self, document: Document, options: ReadOptions) -> None:
        self.document, self.options, self.found = document, options, Gathering(document.path)
        self.solids: dict[int, Object] = {}
        self.sliders: list[tuple[list[int], Floats]] = []

    def read(self) -> Assembly:
        objects = list(self.document.objects.values())
        inside = {
            member for group in objects if group.type not in _GROUPS for member in group.members()
        }
        tops = [entry for entry in objects if entry not in inside and entry.type not in _GROUPS]
        linked = {
            entry.text("LinkedObject", attribute="name")
            for entry in objects
            if not entry.text("LinkedObject", attribute="file")
        }
        assemblies = [entry for entry in tops if entry.type == "Assembly::AssemblyObject"]
        top = max(assemblies, key=lambda a: (a.name not in linked, len(a.members())), default=None)
        if top is None:
            self._expand(
                [e for e in tops if e.flag("Visibility", True)], _Node((), Pose()), None, False
            )
        else:
            self._expand(top.members(), _Node((), top.placement()), top, False)
        for other in assemblies:
            if other is not top and other.name not in linked:
                message = f"The document also holds the assembly {other.label}, which is not read."
                self.found.note("left-out", message)
        self._add_shapes()
        self.found.files |= dict.fromkeys(str(own.path) for own in self.document.opened.values())
        return eased(self.found.assembly(self.document.path.stem))

    def _expand(
        self, members: list[Object], node: _Node, owner: Object | None, rigid: bool
    ) -> None:
        joints = [own for m in members if m.type == "Assembly::JointGroup" for own in m.members()]
        members = self._flattened(members)
        used_up = {own for member in members for own in _ingredients(member)}
        members = [m for m in members if m not in used_up or m.flag("Visibility", True)]
        for member in members:
            try:
                if (child := self._place(member, node, rigid)) is not None:
                    node.children[member.name] = child
                    node.parts += child.parts
            except MissingError as reason:
                self.found.note("missing-file", f"{member.label} is left out, since {reason}.")
        # Racks and screws come last, since the sliders tell which of their sides slides.
        for member in () if rigid or owner is None else sorted(members, key=_is_coupling):
            name = "/".join((*node.path, member.label))
            active = member.flag("Activated", True) and not member.flag("Suppressed")
            with self.found.reading_mate(name):
                if "JointType" in member.properties and active:
                    self._joint(member, name, node)
                elif "ObjectToGround" in member.properties and not node.path:
                    self.found.fix(self._find(member, "ObjectToGround", node, []).parts[:1])
                elif active and member in joints and "ObjectToGround" not in member.properties:
                    raise NotUnderstoodError("it is no kind of joint that is known")

    def _flattened(self, members: list[Object]) -> list[Object]:
        """Plain folders are no level of the tree."""
        found = dict.fromkeys(members)
        queue = list(found)
        for member in queue:
            inner = (
                [m for m in member.members() if m not in found] if member.type in _GROUPS else []
            )
            found |= dict.fromkeys(inner)
            queue += inner
        return [member for member in found if member.type not in _GROUPS]

    def _place(self, placed: Object, parent: _Node, within_rigid: bool) -> _Node | None:
        """A link's placement replaces its target's, unless the link says to keep that too."""
        node, source = _Node((*parent.path, placed.label), parent.pose @ placed.placement()), placed
        self.found.visit(len(node.path))
        hops = 0
        while source.type not in _CONTAINERS and (target := source.target()) is not None:
            if source.flag("LinkTransform"):
                node.pose = node.pose @ target.placement()
            self.found.visit(hops := hops + 1)
            if source.members("ElementList"):
                break
            if source.number("ElementCount") > 1 or float(source.text("Scale", "1")) != 1:
                message = f"{placed.label} is scaled or arrayed, but is read as one plain copy."
                self.found.note("left-out", message)
            source = target
        if source.type in _CONTAINERS or source.members("ElementList"):
            rigid = within_rigid or not (source is placed and not source.flag("Rigid", True))
            self._expand(source.members() or source.members("ElementList"), node, source, rigid)
            if rigid and not within_rigid:
                self.found.hold_together("/".join(node.path), node.parts)
        elif "Shape" in source.properties and not source.type.startswith(_NOT_SOLID + _DATUMS):
            # Inside a rigid group, what is hidden was used up in making something else.
            if within_rigid and source is placed and not placed.flag("Visibility", True):
                return None
            name = placed.label if source.label.startswith("Body") else source.label
            node.parts = [self.found.add_part(name, node.path, node.pose, colour=source.colour)]
            node.solid = self.solids[node.parts[0]] = source
        return node

    def _add_shapes(self) -> None:
        """A stored shape already has its object's placement, which is taken out again."""
        breps = {solid: solid.brep for solid in dict.fromkeys(self.solids.values())}
        stored = [solid for solid, brep in breps.items() if brep.strip()]
        if not stored:
            return
        made = brep_shapes([breps[solid] for solid in stored], self.found.path, self.options)
        shapes = {
            solid: shape and transformed(shape, solid.placement().inverse().matrix)
            for solid, shape in zip(stored, made, strict=True)
        }
        for part, solid in self.solids.items():
            self.found.parts[part] = replace(self.found.parts[part], shape=shapes.get(solid))

    def _find(self, joint: Object, reference: str, owner: _Node, steps: list[str]) -> _Node:
        """The target is the assembly itself (1.0), or one of the objects within it (later)."""
        node = _search(owner, joint.referred(reference)) or owner
        for step in steps:
            if node.solid is None and step in node.children:
                node = node.children[step]
        if node is owner or not node.parts:
            raise NotUnderstoodError("it names a part that is not in the assembly")
        return node

    def _side(self, joint: Object, reference: str, owner: _Node, steps: list[str]) -> _Node:
        """A part, or a datum: one of a part, or one of the assembly's own, which is grounded."""
        target, objects = joint.referred(reference), joint.document.objects
        own = [objects[name] for name in (target, *steps) if name in objects]
        own = own[1:] if own and own[0].type == "Assembly::AssemblyObject" else own
        if own and all(entry.type.startswith(_DATUMS) for entry in own):
            if owner.path or any(entry.text("MapMode", "0") != "0" for entry in own):
                raise NotUnderstoodError(
                    f"the datum {own[0].label} is attached to something that moves"
                )
            node = _Node(owner.path, owner.pose, parts=[self.found.ground()])
        else:
            node = self._find(joint, reference, owner, steps)
            objects = node.solid.document.objects if node.solid else {}
            own = [objects[name] for name in steps if name in objects]
        datums = (entry.placement() for entry in own if entry.type.startswith(_DATUMS))
        return replace(node, pose=reduce(Pose.__matmul__, datums, node.pose))

    def _joint(self, joint: Object, name: str, owner: _Node) -> None:
        if not all(f"Reference{side}" in joint.properties for side in "12"):
            raise NotUnderstoodError("it is from a FreeCAD before 1.0")
        paths = [joint.subpath(f"Reference{side}") for side in "12"]
        nodes = [self._side(joint, f"Reference{n}", owner, paths[n - 1][:-1]) for n in (1, 2)]
        frames = [nodes[n - 1].pose @ joint.placement(f"Placement{n}") for n in (1, 2)]
        parts, kind = [node.parts[0] for node in nodes], joint.choice("JointType", _TYPES)
        if kind == "Slider":
            self.sliders.append((parts, frames[0].rotation[:, 2]))
        axes, distance = [Feature.at(frame) for frame in frames], joint.number("Distance")
        if kind in _JOINTS:
            travel, turn = _limits(joint, "Length"), _limits(joint, "Angle")
            self.found.add_joint(name, _JOINTS[kind], parts, frames, travel=travel, turn=turn)
        elif kind == "Perpendicular":
            self.found.add_mate(name, "perpendicular", parts, axes)
        elif kind == "Angle":
            degrees = abs(joint.number("Angle" if "Angle" in joint.properties else "Distance"))
            degrees = min(degrees % 360, -degrees % 360)
            # Where the stored pose has one axis the other way round, that is what was meant.
            degrees = (
                180 - degrees if abs(180 - degrees - stored_angle(axes)) < _SOLVED else degrees
            )
            self.found.add_mate(name, "angle", parts, axes, value=degrees)
        elif kind == "Distance":
            kinds = [self._element(n, p[-1]) for n, p in zip(nodes, paths, strict=True)]
            self._distance(name, parts, axes, kinds)
        elif kind in ("Gears", "Belt") and joint.number("Distance2"):
            ratio = distance / joint.number("Distance2") * (1 if kind == "Gears" else -1)
            self.found.add_mate(name, "gear", parts, axes, value=ratio)
        elif kind == "RackPinion":
            order = self._slider_first(parts, axes)
            self.found.add_mate(name, "rack", parts[::order], axes[::order], value=-distance)
        elif kind == "Screw":
            self._screw(name, parts, frames, distance)
        else:
            raise NotUnderstoodError(f"the joint type {kind} is not supported")

    def _slider_first(self, parts: list[int], axes: list[Feature]) -> int:
        """1 if the first part is the one that slides, and -1 if the second is."""
        slides = [
            any(part in own and abs(way @ feature.axis) > _PARALLEL for own, way in self.sliders)
            for part, feature in zip(parts, axes, strict=True)
        ]
        return -1 if slides == [False, True] else 1

    def _screw(self, name: str, parts: list[int], frames: list[Pose], lead: float) -> None:
        """FreeCAD only ties a slide to a turn, so the nut may be anywhere on its carriage."""
        between = frames[0].inverse() @ frames[1]
        if np.hypot(*between.position[:2]) < MISFIT and abs(between.rotation[2, 2]) > _PARALLEL:
            self.found.add_joint(name, "screw", parts, frames, value=lead)
            return
        axes = [Feature.at(frame) for frame in frames]
        order, sense = self._slider_first(parts, axes), np.sign(between.rotation[2, 2]) or 1.0
        self.found.add_mate(
            name, "rack", parts[::order], axes[::order], value=float(sense * lead / math.tau)
        )

    def _element(self, node: _Node, element: str) -> FeatureKind:
        if element.startswith("Vertex"):
            return "point"
        if node.solid is None or not element.startswith(("Face", "Edge")):
            return "plane"
        kind: FeatureKind | None = worker.call(
            "elements:support_of", node.solid.brep, element, source=self.found.path
        )
        if kind is None:
            raise NotUnderstoodError(
                f"it measures from {element}, which is not flat, straight or round"
            )
        return kind

    def _distance(
        self, name: str, parts: list[int], axes: list[Feature], kinds: list[FeatureKind]
    ) -> None:
        """FreeCAD adds the radii of round elements, so the stored pose gives the whole distance."""
        world = [replace(axis, kind=kind) for axis, kind in zip(axes, kinds, strict=True)]
        if "point" not in kinds and abs(np.dot(world[0].axis, world[1].axis)) > _PARALLEL:
            world = [replace(f, kind="plane") for f in world] if "plane" in kinds else world
        elif kinds == ["line", "line"]:
            raise NotUnderstoodError("a distance between skew axes is not supported")
        sense = None if "point" in kinds else stored_sense(world)
        self.found.add_mate(
            name, "distance", parts, world, value=stored_distance(world), sense=sense
        )


def _is_coupling(member: Object) -> bool:
    kind = "JointType" in member.properties and member.choice("JointType", _TYPES)
    return kind in ("RackPinion", "Screw")


def _ingredients(made: Object) -> list[Object]:
    """The shapes that a cut, a fusion or the like was made from."""
    single = (made.document.objects.get(made.text(name)) for name in ("Base", "Tool", "Source"))
    return [*filter(None, single), *made.members("Shapes"), *made.members("Links")]


def _search(node: _Node, name: str) -> _Node | None:
    below = (_search(child, name) for child in node.children.values())
    return node.children.get(name) or next(filter(None, below), None)


def _limits(joint: Object, quantity: str) -> Limits:
    low, high = (
        joint.number(quantity + end) if joint.flag(f"Enable{quantity}{end}") else None
        for end in ("Min", "Max")
    )
    return (high, low) if low is not None and high is not None and low > high else (low, high)
