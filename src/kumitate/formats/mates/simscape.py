"""Simscape Multibody Link XML: the mates of a SolidWorks, Inventor or Onshape assembly.

The file stores no distance, angle or sense. They are taken from the stored pose.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from xml.etree.ElementTree import Element

import numpy as np

from kumitate.formats.common.limits import MAX_TEXT_BYTES, parse_xml, read_bytes
from kumitate.formats.common.names import listed
from kumitate.formats.common.reading import ReadOptions, millimetres_per
from kumitate.formats.common.shapes import check_coordinates
from kumitate.formats.mates.cad_mates import (
    Gathering,
    NotUnderstoodError,
    rigid_pose,
    stored_angle,
    stored_distance,
    stored_sense,
    well_formed,
)
from kumitate.formats.readers import one_shape, read
from kumitate.model.arrays import Floats, unit, vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.mates import Feature, FeatureKind, MateKind
from kumitate.model.pose import Pose
from kumitate.model.shape import Inertia, Shape

_FEATURES: dict[str, FeatureKind] = {
    "plane": "plane",
    **dict.fromkeys(("line", "cylinder", "circle", "cone"), "line"),
    **dict.fromkeys(("point", "sphere"), "point"),
}
_JOINTS: dict[str, MateKind] = {
    "Weld": "lock",
    "Revolute": "revolute",
    "Prismatic": "prismatic",
    "Cylindrical": "cylindrical",
    "Planar": "planar",
    "Spherical": "spherical",
}
_SECTIONS = ("InstanceTree", "Constraints", "Joints", "MassProperties", "VisualProperties")
_KILOGRAMS = {"kilogram": 1.0, "gram": 1e-3, "milligram": 1e-6, "pound": 0.45359237}
_ASKEW = 0.5  # degrees from parallel, beyond which a mate must mean something else


@dataclass
class _Node:
    """An instance. Mates to a subassembly's own planes act on the parts `anchored` in it."""

    path: tuple[str, ...]
    pose: Pose
    children: dict[str, _Node] = field(default_factory=dict)
    parts: list[int] = field(default_factory=list)
    anchored: list[int] = field(default_factory=list)


def read_simscape(path: Path, options: ReadOptions) -> Assembly:
    root = parse_xml(read_bytes(path, MAX_TEXT_BYTES), path)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "SimscapeMultibodyImportXML" and root.find("RootAssembly") is None:
        raise InputError.at(path, f"XML, but not from Simscape Multibody Link: it is <{root.tag}>")
    with well_formed(path, "Simscape"):
        return _Reader(root, path, options).read()


def _child(element: Element, name: str) -> Element:
    if (found := element.find(name)) is None:
        raise KeyError(f"<{name}> in <{element.tag}>")
    return found


class _Reader:
    def __init__(self, root: Element, path: Path, options: ReadOptions) -> None:
        self.root, self.path, self.options = root, path, options
        units = _child(root, "DataUnits").attrib
        try:
            self.scale = millimetres_per(units["length"])
        except InputError as error:
            raise InputError.at(path, str(error)) from None
        self.kilograms = _KILOGRAMS.get(units.get("mass", "kilogram"))
        entities = (*root.findall("Parts/Part"), *root.findall("Assemblies/Assembly"))
        self.entities = {entity.get("uid"): entity for entity in entities}
        self.shapes: dict[str, Shape | None] = {}
        self.found = Gathering(path)
        self.limit_mates: list[str] = []
        if self.kilograms is None:
            message = f'The masses are left out, since their unit "{units["mass"]}" is not known.'
            self.found.note("left-out", message)

    def read(self) -> Assembly:
        top, node = _child(self.root, "RootAssembly"), _Node((), Pose())
        self._expand(_child(top, "InstanceTree"), top, node, rigid=False)
        self.found.fix(node.anchored)
        if self.limit_mates:
            message = (
                f"The file stores no range for the limit mates {listed(self.limit_mates)}, "
                "so each is held where it was saved; `mechanism --release` frees them."
            )
            self.found.note("limit-mate", message)
        return self.found.assembly(top.get("name", ""))

    def _numbers(self, element: Element, name: str, count: int) -> Floats:
        values = np.array((_child(element, name).text or "").split(), dtype=np.float64)
        if len(values) != count:
            raise ValueError(f"<{name}> has {len(values)} numbers and not {count}")
        check_coordinates(values, self.path)
        return values

    def _expand(self, tree: Element, definition: Element, node: _Node, rigid: bool) -> None:
        for instance in tree.findall("Instance"):
            child = self._instance(instance, node, rigid)
            node.children[instance.get("uid", child.path[-1])] = child
            node.parts += child.parts
            if instance.get("grounded") == "true":
                node.anchored += child.anchored
        if rigid:
            node.anchored = node.parts
        for constraint in definition.findall("Constraints/*"):
            name = "/".join((*node.path, constraint.get("name", constraint.tag)))
            with self.found.reading_mate(name):
                self._constraint(constraint, name, node)
        for joint in definition.findall("Joints/*"):
            name = "/".join((*node.path, joint.get("name", joint.tag)))
            with self.found.reading_mate(name):
                self._joint(joint, name, node)
        for section in definition:
            if len(section) and section.tag not in _SECTIONS:
                owner = definition.get("name", "the assembly")
                self.found.note(
                    "left-out", f"<{section.tag}> in {owner} is not known, and is left out."
                )

    def _transform(self, owner: Element) -> Pose:
        transform = _child(owner, "Transform")
        rotation = self._numbers(transform, "Rotation", 9).reshape(3, 3)
        return rigid_pose(
            rotation, self.scale * self._numbers(transform, "Translation", 3), self.path
        )

    def _joint(self, joint: Element, name: str, owner: _Node) -> None:
        """As the exporter for Onshape writes them: two frames, whose z is the axis."""
        if joint.tag not in _JOINTS:
            raise NotUnderstoodError(f"the joint {joint.tag} is not known")
        sides = [_child(joint, side) for side in ("BaseFrame", "FollowerFrame")]
        nodes = [self._node(side, owner) for side in sides]
        frames = [
            node.pose @ self._transform(side) for node, side in zip(nodes, sides, strict=True)
        ]
        self.found.add_joint(name, _JOINTS[joint.tag], [self._anchor(n) for n in nodes], frames)

    def _instance(self, instance: Element, parent: _Node, within_rigid: bool) -> _Node:
        self.found.visit(len(parent.path) + 1)
        pose = parent.pose @ self._transform(instance)
        node = _Node((*parent.path, instance.attrib["name"]), pose)
        entity = self.entities.get(instance.get("entityUid"), Element("Part"))
        if entity.tag == "Assembly" or instance.find("Instance") is not None:
            self._expand(instance, entity, node, within_rigid or instance.get("rigid") == "true")
            if not within_rigid:
                self.found.hold_together("/".join(node.path), node.anchored)
            return node
        diffuse = entity.find("VisualProperties/Diffuse")
        part = self.found.add_part(
            entity.get("name", node.path[-1]),
            node.path,
            pose,
            shape=self._shape(entity),
            inertia=self._inertia(entity.find("MassProperties")),
            colour=None if diffuse is None else tuple(float(diffuse.attrib[c]) for c in "rgb"),
        )
        return replace(node, parts=[part], anchored=[part])

    def _shape(self, entity: Element) -> Shape | None:
        """Geometry files are looked for beside the XML only, whatever folder it names."""
        geometry = entity.find("GeometryFile")
        name = PureWindowsPath("" if geometry is None else geometry.get("name", "")).name
        if name and name not in self.shapes:
            beside = {file.name.casefold(): file for file in self.path.parent.iterdir()}
            file, self.shapes[name] = beside.get(name.casefold(), self.path.with_name(name)), None
            # An STL file has no unit of its own, and is written in the part's.
            units = entity.find("ModelUnits")
            own = units.get("length") if units is not None else None
            try:
                options = replace(self.options, unit=self.options.unit or own, split_solids=False)
                self.shapes[name] = one_shape(read(file, options))
                self.found.files[str(file)] = None
            except InputError as error:
                self.found.note(
                    "missing-file", f"{entity.get('name')} has no shape, since {error}."
                )
        return self.shapes.get(name)

    def _inertia(self, properties: Element | None) -> Inertia | None:
        """Moments xx, yy, zz and then the tensor's entries yz, zx, xy, about the centre."""
        if properties is None or self.kilograms is None:
            return None
        xx, yy, zz, yz, zx, xy = self._numbers(properties, "Inertia", 6)
        tensor = np.array([[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]])
        mass = self.kilograms * float(self._numbers(properties, "Mass", 1)[0])
        centre = self.scale * self._numbers(properties, "CenterOfMass", 3)
        return Inertia(mass, centre, tensor * self.kilograms * self.scale**2) if mass > 0 else None

    def _node(self, side: Element, owner: _Node) -> _Node:
        node = owner
        for step in side.findall("InstancePath/Uid"):
            if step.text not in node.children:
                raise NotUnderstoodError(f"it names {step.text}, which is not in the assembly")
            node = node.children[step.text or ""]
        return node

    def _anchor(self, node: _Node) -> int:
        if not node.anchored:
            name = node.path or (self.path.stem,)
            node.anchored.append(self.found.add_part(name[-1], name, node.pose))
        return node.anchored[0]

    def _side(self, geometry: Element, owner: _Node) -> tuple[int, Feature]:
        node = self._node(geometry, owner)
        form = geometry.get("geomType", "")
        if form not in _FEATURES:
            raise NotUnderstoodError(f'the geometry "{form}" is not known')
        point = vector(self.scale * self._numbers(geometry, "Position", 3))
        feature = Feature(_FEATURES[form], point, name=form)
        if feature.kind != "point":
            axis = self._numbers(geometry, "Axis", 3)
            if not axis.any():
                raise NotUnderstoodError("one of its axes has no length")
            feature = replace(feature, axis=vector(unit(axis)))
        return self._anchor(node), feature.moved(node.pose)

    def _constraint(self, constraint: Element, name: str, owner: _Node) -> None:
        sides = [self._side(side, owner) for side in constraint.findall("ConstraintGeometry")]
        if len(sides) != 2:
            raise NotUnderstoodError(f"it has {len(sides)} sides")
        parts, world = [side[0] for side in sides], [side[1] for side in sides]
        kind, forms, angle = constraint.tag, {f.name for f in world}, stored_angle(world)
        parallel = min(angle, 180 - angle) < _ASKEW
        if constraint.get("name", "").startswith("Limit"):
            self.limit_mates.append(name)
        coaxial = kind == "Distance" and parallel and not stored_distance(world)
        if forms in ({"circle"}, {"cone"}) and (kind == "Coincident" or coaxial):
            self._seated(name, parts, world)
        elif kind == "Angle" or (kind in ("Parallel", "Perpendicular") and abs(angle - 90) < 45):
            self.found.add_mate(
                name, "angle", parts, world, value=angle if kind == "Angle" else 90.0
            )
        elif kind in ("Parallel", "Perpendicular"):
            same = world[0].support == world[1].support
            own: MateKind = "parallel" if same else "perpendicular"
            self.found.add_mate(name, own, parts, world, sense=stored_sense(world))
        elif kind in ("Coincident", "Concentric", "Distance", "Tangent"):
            self._apart(name, kind, parts, world, parallel)
        elif kind == "Lock":
            self.found.hold_together(name, parts, implied=False)
        else:
            raise NotUnderstoodError(f"the kind {kind} is not known")

    def _seated(self, name: str, parts: list[int], world: list[Feature]) -> None:
        """Two circles or cones on one axis, which keep their places along it."""
        along = float(np.subtract(world[1].point, world[0].point) @ world[0].axis)
        self.found.add_mate(name, "revolute", parts, world, value=along, sense=stored_sense(world))

    def _apart(
        self, name: str, kind: str, parts: list[int], world: list[Feature], parallel: bool
    ) -> None:
        supports = {feature.support for feature in world}
        if supports == {"plane", "line"} and parallel:
            # A circle lies in a plane when its own plane does.
            if not any(feature.name == "circle" for feature in world):
                raise NotUnderstoodError("its axis runs through its plane")
            world = [replace(feature, kind="plane") for feature in world]
        elif supports == {"line"} and not parallel and kind in ("Distance", "Tangent"):
            raise NotUnderstoodError("a distance between skew axes is not supported")
        # A point or an edge can lie on a round surface, whose radius the file does not give.
        on_surface = kind == "Coincident" and any(f.name in ("cylinder", "sphere") for f in world)
        distance = stored_distance(world)
        sense = None if "point" in supports else stored_sense(world)
        if kind in ("Distance", "Tangent") or (on_surface and abs(distance) > 1e-2):
            self.found.add_mate(name, "distance", parts, world, value=distance, sense=sense)
        elif kind == "Concentric" and "plane" not in supports:
            self.found.add_mate(name, "concentric", parts, world, sense=sense)
        else:
            self.found.add_mate(name, "coincident", parts, world, sense=sense)
