"""3MF: objects, components (in other model files too), units and colours."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from kumitate.formats.common.limits import MAX_NESTING, Archive, check_limit, parse_xml
from kumitate.formats.common.reading import ReadOptions, millimetres_per
from kumitate.formats.common.scene import Body, Instance, Product, assemble
from kumitate.formats.common.shapes import check_coordinates, mesh_shape, scaling
from kumitate.formats.mesh.meshes import separate_bodies
from kumitate.model.arrays import Vector
from kumitate.model.assembly import Assembly
from kumitate.model.errors import InputError

_PATH = "{http://schemas.microsoft.com/3dmanufacturing/production/2015/06}path"


def read_3mf(path: Path, options: ReadOptions) -> Assembly:
    package = _Package(path)
    try:
        main = package.main_model()
        model = package.model(main)
        items = [package.instance(item, main, 0) for item in model.iterfind("{*}build/{*}item")]
    except (KeyError, ValueError, OverflowError) as error:
        raise InputError.at(path, f"the 3MF model is damaged, at {error}"[:200]) from None
    scale = options.scale if options.unit else millimetres_per(model.get("unit", "millimeter"))
    for item in items:
        item.matrix = scaling(scale) @ item.matrix
    if len(items) == 1 and (only := items[0].product).bodies:
        only.bodies = separate_bodies(only.bodies[0].shape, path)
    return assemble(Product("", children=items), path, options.split_solids, files=[path])


class _Package:
    def __init__(self, path: Path) -> None:
        self._path, self._archive = path, Archive(path)
        self._models: dict[str, Element] = {}
        self._resources: dict[tuple[str, str | None], Element] = {}
        self._products: dict[tuple[str, str], Product] = {}

    def main_model(self) -> str:
        if "_rels/.rels" in self._archive.names:
            for relation in parse_xml(self._archive.read("_rels/.rels"), self._path):
                if relation.get("Type", "").endswith("/3dmodel"):
                    return relation.attrib["Target"].lstrip("/")
        return "3D/3dmodel.model"

    def model(self, name: str) -> Element:
        if name not in self._models:
            stored = next((n for n in self._archive.names if n.casefold() == name.casefold()), name)
            self._models[name] = parse_xml(self._archive.read(stored), f"{self._path}/{name}")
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
        return Instance(self._products[key], matrix)

    def _product(self, element: Element, home: str, depth: int) -> Product:
        product = Product(element.get("name", ""))
        for component in element.iterfind("{*}components/{*}component"):
            product.children.append(self.instance(component, home, depth + 1))
        vertices = element.findall("{*}mesh/{*}vertices/{*}vertex")
        triangles = element.findall("{*}mesh/{*}triangles/{*}triangle")
        points = [[float(vertex.attrib[axis]) for axis in "xyz"] for vertex in vertices]
        corners = [[int(triangle.attrib[v]) for v in ("v1", "v2", "v3")] for triangle in triangles]
        is_support = element.get("type", "model").endswith("support")
        if not is_support and (shape := mesh_shape(points, corners, self._path)):
            product.bodies = [Body(shape)]
            group = triangles[0].get("pid", element.get("pid"))
            product.colour = self._colour(
                home, group, triangles[0].get("p1", element.get("pindex", "0"))
            )
        return product

    def _colour(self, home: str, group: str | None, index: str) -> Vector | None:
        for entry in list(self._resources.get((home, group), ()))[int(index) :][:1]:
            if code := entry.get("displaycolor") or entry.get("color"):
                red, green, blue = (value / 255 for value in bytes.fromhex(code[1:7]))
                return red, green, blue
        return None
