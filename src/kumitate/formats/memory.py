"""Shapes and scenes that are already in memory, recognised by their attributes.

OpenCascade is imported here only for objects that show that the caller has already loaded it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kumitate.formats.cad.files import brep_products
from kumitate.formats.common.limits import MAX_NESTING, check_limit
from kumitate.formats.common.nodes import Body, Instance, Product
from kumitate.formats.common.reading import ReadOptions
from kumitate.formats.common.scene import assemble
from kumitate.formats.common.shapes import mesh_shape, scaling, transformed
from kumitate.model.arrays import Floats, Vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError

_SOURCE = "assembly"


def read_objects(source: object, options: ReadOptions) -> Assembly:
    walk = _Walk(options)
    root = Product("", children=[walk.instance(source, "", None, 0)])
    if walk.breps:
        meshed = brep_products(list(walk.breps), _SOURCE, options)
        for waiting, product in zip(walk.breps.values(), meshed, strict=True):
            for owner in waiting:
                owner.bodies = product.bodies
    unitless = not walk.breps and not options.unit
    return assemble(root, _SOURCE, options.split_solids, unitless=unitless)


class _Walk:
    def __init__(self, options: ReadOptions) -> None:
        self.breps: dict[bytes, list[Product]] = {}
        self._bodies: dict[int, list[Body]] = {}
        self._scale = scaling(options.scale)

    def instance(self, thing: Any, name: str, colour: Vector | None, depth: int) -> Instance:
        check_limit(_SOURCE, depth, MAX_NESTING, "levels of nesting; does it contain itself?")
        if hasattr(thing, "builder_parent"):  # build123d's `with BuildPart() as thing`
            thing = getattr(thing, "part", None) or []
        product = Product(name or str(getattr(thing, "label", "") or ""), colour=colour)
        matrix, members = np.eye(4), []
        if isinstance(thing, Mapping):
            members = [(str(key), value) for key, value in thing.items()]
        elif isinstance(thing, list | tuple):
            members = [("", value) for value in thing]
        elif hasattr(thing, "ShapeType") and hasattr(thing, "TShape"):
            matrix = self._add_brep(product, thing)
        elif hasattr(thing, "loc") and hasattr(thing, "obj"):  # a CadQuery assembly
            product.name, product.colour = name or thing.name, _colour(thing.color) or colour
            matrix, members = _matrix(thing.loc.wrapped), [("", child) for child in thing.children]
            if thing.obj is not None:
                members.insert(0, (product.name, thing.obj))
        elif hasattr(thing, "vals"):  # a CadQuery workplane
            members = [("", value) for value in thing.vals() if hasattr(value, "ShapeType")]
        elif hasattr(thing, "wrapped"):  # a shape of either library; build123d's may have children
            product.colour = _colour(getattr(thing, "color", None)) or colour
            if members := [("", child) for child in getattr(thing, "children", ())]:
                matrix = _matrix(thing.wrapped.Location())
            elif hasattr(thing.wrapped, "TShape"):
                matrix = self._add_brep(product, thing.wrapped)
        elif hasattr(thing, "graph") and hasattr(thing, "geometry"):
            product.children = self._scene_nodes(thing, thing.graph.base_frame, depth)
        elif hasattr(thing, "vertices") and hasattr(thing, "faces"):
            self._add_mesh(product, thing)
        else:
            kinds = (
                "a path, an OpenCascade, CadQuery or build123d shape, or a trimesh mesh or scene"
            )
            raise InputError(f"cannot load an object of type {type(thing).__name__}; give {kinds}")
        product.children += [self.instance(m, key, product.colour, depth + 1) for key, m in members]
        return Instance(product, matrix)

    def _add_brep(self, product: Product, shape: Any) -> Floats:
        from kumitate.formats.cad.occ.topology import to_bytes, unplaced

        self.breps.setdefault(to_bytes(unplaced(shape)), []).append(product)
        return _matrix(shape.Location())

    def _add_mesh(self, product: Product, mesh: Any) -> None:
        if id(mesh) not in self._bodies:
            shape = mesh_shape(mesh.vertices, mesh.faces, product.name or _SOURCE)
            self._bodies[id(mesh)] = [Body(transformed(shape, self._scale))] if shape else []
        product.bodies = self._bodies[id(mesh)]
        visual = getattr(mesh, "visual", None)
        if visual is not None and visual.kind in ("face", "vertex"):
            product.colour = _colour(visual.main_color / 255)

    def _scene_nodes(self, scene: Any, parent: object, depth: int) -> list[Instance]:
        check_limit(_SOURCE, depth, MAX_NESTING, "levels of nesting")
        instances = []
        for node in scene.graph.transforms.children.get(parent, ()):
            matrix, key = scene.graph.get(node, parent)
            product = Product(str(node), children=self._scene_nodes(scene, node, depth + 1))
            if hasattr(scene.geometry.get(key), "faces"):
                self._add_mesh(product, scene.geometry[key])
            if product.bodies or product.children:
                instances.append(
                    Instance(product, self._scale @ matrix @ np.linalg.inv(self._scale))
                )
        return instances


def _matrix(location: Any) -> Floats:
    from kumitate.formats.cad.occ.topology import matrix_of

    return matrix_of(location)


def _colour(colour: Any) -> Vector | None:
    if colour is None:
        return None
    red, green, blue, *_ = colour.toTuple() if hasattr(colour, "toTuple") else colour
    return float(red), float(green), float(blue)
