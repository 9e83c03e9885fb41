"""3MF: objects, components (in other model files too), units, colours and slicers' volumes."""

from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from kumitate.formats.common.limits import MAX_NESTING, check_limit, parse_xml
from kumitate.formats.common.names import body_name, listed
from kumitate.formats.common.nodes import Body, Instance, Product
from kumitate.formats.common.reading import ReadOptions, millimetres_per
from kumitate.formats.common.scene import assemble
from kumitate.formats.common.shapes import check_coordinates, mesh_shape, scaling
from kumitate.formats.common.zip_file import Archive
from kumitate.formats.mesh import slicers
from kumitate.formats.mesh.meshes import separate_bodies
from kumitate.model.arrays import Vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

_PATH = "{http://schemas.microsoft.com/3dmanufacturing/production/2015/06}path"
# Extensions that give or change an object's shape, by the element that shows their use.
_UNREAD = {
    "beamlattice": "beam lattices",
    "booleanshape": "Boolean shapes",
    "displacementmesh": "displaced meshes",
    "levelset": "implicit shapes",
}


def read_3mf(path: Path, options: ReadOptions) -> Assembly:
    package = _Package(path)
    try:
        main = package.main_model()
        model = package.model(main)
        package.read_settings(main)
        items = [package.instance(item, main, 0) for item in model.iterfind("{*}build/{*}item")]
    except (LookupError, ValueError, OverflowError) as error:
        raise InputError.at(path, f"the 3MF model is damaged, at {error}"[:200]) from None
    try:
        scale = millimetres_per(options.unit or model.get("unit", "millimeter"))
    except InputError as error:
        raise InputError.at(path, f"{error}, with --unit") from None
    for item in items:
        item.matrix = scaling(scale) @ item.matrix
    if len(items) == 1 and (only := items[0].product).bodies:
        only.split = None
        only.bodies = [
            replace(body, shape=piece.shape)
            for body in only.bodies
            for piece in separate_bodies(body.shape, path)
        ]
    notices = [
        Notice("left-out", f"3MF's {what} are not read, and are missing from: {listed(names)}.")
        for what, names in package.unread.items()
    ]
    root = Product("", children=items)
    return assemble(root, path, options.split_solids, notices=notices, files=[path])


class _Package:
    def __init__(self, path: Path) -> None:
        self._path, self._archive = path, Archive(path)
        self._models: dict[str, Element] = {}
        self._resources: dict[tuple[str, str | None], Element] = {}
        self._products: dict[tuple[str, str], Product] = {}
        self._volumes: dict[tuple[str, str], list[slicers.Volume]] = {}
        self._stored = {unquote(name).casefold(): name for name in self._archive.names}
        self.unread: dict[str, list[str]] = {}

    def read_settings(self, main: str) -> None:
        for name in slicers.SETTINGS:
            if name.casefold() in self._stored:
                for owner, volumes in slicers.volumes_in(self._xml(name)).items():
                    self._volumes[main, owner] = volumes

    def _xml(self, name: str) -> Element:
        stored = self._stored.get(unquote(name).casefold(), name)
        return parse_xml(self._archive.read(stored), f"{self._path}/{name}")

    def main_model(self) -> str:
        if "_rels/.rels" in self._archive.names:
            for relation in parse_xml(self._archive.read("_rels/.rels"), self._path):
                if relation.get("Type", "").endswith("/3dmodel"):
                    return relation.attrib["Target"].lstrip("/")
        return "3D/3dmodel.model"

    def model(self, name: str) -> Element:
        if name not in self._models:
            self._models[name] = self._xml(name)
            for resource in self._models[name].iterfind("{*}resources/*"):
                self._resources[name, resource.get("id")] = resource
        return self._models[name]

    def instance(self, element: Element, home: str, depth: int) -> Instance:
        check_limit(self._path, depth, MAX_NESTING, "levels of nesting; does it contain itself?")
        home = element.get(_PATH, home).lstrip("/")
        self.model(home)
        key = (home, element.attrib["objectid"])
        if key not in self._products:
            self._products[key] = self._product(self._resources[key], home, depth)
        matrix = np.eye(4)
        if numbers := element.get("transform", "").split():
            matrix[:3] = np.array(numbers, dtype=np.float64).reshape(4, 3).T
            check_coordinates(matrix, self._path)
        owner = self._resources[key]
        is_support = owner.get("type", "model").endswith("support")
        hidden = slicers.SUPPORT if is_support else slicers.cura_hides(owner)
        return Instance(self._products[key], matrix, hidden=hidden)

    def _product(self, element: Element, home: str, depth: int) -> Product:
        product = Product(element.get("name", ""))
        volumes = self._volumes.get((home, element.attrib["id"]), [])
        for tag, what in _UNREAD.items():
            if element.find(f"{{*}}{tag}") is not None or element.find(f"*/{{*}}{tag}") is not None:
                self.unread.setdefault(what, []).append(product.name or element.attrib["id"])
        waiting = volumes[:]  # one mesh may serve several volumes, which then come in order
        for component in element.iterfind("{*}components/{*}component"):
            child = self.instance(component, home, depth + 1)
            if own := next((v for v in waiting if v.component == component.get("objectid")), None):
                waiting.remove(own)
                child.product = replace(child.product, title=body_name(own.name))
                child.hidden = own.hidden
            product.children.append(child)
        vertices = element.findall("{*}mesh/{*}vertices/{*}vertex")
        if not (triangles := element.findall("{*}mesh/{*}triangles/{*}triangle")):
            return product
        points = np.array([[float(vertex.attrib[axis]) for axis in "xyz"] for vertex in vertices])
        corners = np.array(
            [[int(each.attrib[v]) for v in ("v1", "v2", "v3")] for each in triangles]
        )
        for volume in volumes or [slicers.Volume("", "", None, None)]:
            run = volume.triangles or range(len(corners))
            if run.start < 0 or run.stop > len(corners):
                raise ValueError(f"the triangles of the volume {volume.name}")
            if shape := mesh_shape(points, corners[run], self._path):
                product.bodies.append(Body(shape, volume.name, hidden=volume.hidden))
        material = [body for body in product.bodies if not body.hidden]
        product.split = len(material) > 1
        product.title = body_name(material[0].name) if len(material) == 1 else ""
        group, index = element.get("pid"), element.get("pindex", "0")
        product.colour = self._colour(
            home, triangles[0].get("pid", group), triangles[0].get("p1", index)
        )
        return product

    def _colour(self, home: str, group: str | None, index: str) -> Vector | None:
        for entry in list(self._resources.get((home, group), ()))[int(index) :][:1]:
            if code := entry.get("displaycolor") or entry.get("color"):
                red, green, blue = (value / 255 for value in bytes.fromhex(code[1:7]))
                return red, green, blue
        return None
