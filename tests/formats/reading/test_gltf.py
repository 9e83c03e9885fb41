"""glTF 2.0 and its extensions. With the unit mm, a point (x, y, z) is read as (x, -z, y)."""

import base64
import json

import DracoPy
import meshopt
import numpy as np
import pytest
from support.cad_files import CASES, bounds, box_mesh, names, notices, volumes

from kumitate import InputError, load

CUBE = box_mesh((0, 0, 0), (1, 1, 1))
TYPES = {"int8": 5120, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}
QUARTER_ABOUT_Z = [0, 0, 0.5**0.5, 0.5**0.5]


class Gltf:
    """Mesh 0 is a unit cube."""

    def __init__(self, path):
        self.path = path
        self.root = {"asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": []}
        self.cube = {"attributes": {"POSITION": self.accessor(CUBE.vertices)}}
        self.cube["indices"] = self.accessor(CUBE.faces.ravel(), "uint32")
        self.root["meshes"] = [{"primitives": [self.cube]}]

    def add(self, section, entry):
        self.root[section].append(entry)
        return len(self.root[section]) - 1

    def stored(self, data):
        buffer = self.add("buffers", {"uri": f"data:;base64,{base64.b64encode(data).decode()}"})
        return {"buffer": buffer, "byteLength": len(data)}

    def accessor(self, rows, kind="float32", **more):
        view = self.add("bufferViews", self.stored(np.array(rows, kind).tobytes()))
        entry = {"bufferView": view, "componentType": TYPES[kind], "count": len(rows), **more}
        return self.add("accessors", entry)

    def load(self, *nodes, **more):
        self.path.write_text(json.dumps({**self.root, "nodes": nodes, **more}))
        return load(self.path, unit="mm")


@pytest.fixture
def gltf(tmp_path):
    return Gltf(tmp_path / "a.gltf")


def test_instances_stand_in_place_of_the_plain_copy():
    assembly = load(CASES / "gltf-instancing.gltf")
    assert names(assembly) == ["base", "block", "block", "block"]
    assert bounds(assembly)[1:, 0] == pytest.approx(np.array([[x, -15, 5] for x in (5, 25, 45)]))


def test_instance_is_placed_within_its_node_and_children_stay_single(gltf):
    attributes = {
        "TRANSLATION": gltf.accessor([[5, 0, 0], [9, 0, 0], [0, 0, 0]]),
        "ROTATION": gltf.accessor(
            [[0, 0, 90, 90], [0, 0, 0, 127], [0, 0, 0, 127]], "int8", normalized=True
        ),
        "SCALE": gltf.accessor([[2, 1, 1], [1, 1, 1], [0, 0, 0]]),
    }
    copies = {"extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}}
    peg = {"name": "peg", "mesh": 0, "rotation": QUARTER_ABOUT_Z, "children": [1], **copies}
    assembly = gltf.load(peg, {"name": "child", "mesh": 0})
    assert names(assembly) == ["peg", "peg", "child"]
    expected = [[[-2, -1, 4], [0, 0, 5]], [[-1, -1, 9], [0, 0, 10]], [[-1, -1, 0], [0, 0, 1]]]
    assert bounds(assembly) == pytest.approx(np.array(expected))


def test_zero_scale_hides_a_node():
    assembly = load(CASES / "gltf-zero-scale.gltf")
    assert names(assembly) == ["base", "lid"]
    assert "hidden lid" in notices(assembly, "hidden")


@pytest.mark.parametrize(
    "hiding",
    [
        {"scale": [0, 0, 0]},
        {"matrix": [0] * 15 + [1]},
        {"extensions": {"KHR_node_visibility": {"visible": False}}},
    ],
)
def test_hidden_node_takes_its_children_along(gltf, hiding):
    nodes = [{"name": name, "mesh": 0} for name in ("shown", "child")]
    assembly = gltf.load(*nodes, {"name": "group", "children": [1], **hiding})
    assert names(assembly) == ["shown"]
    assert "child" in notices(assembly, "hidden")


def test_nameless_lone_child_is_called_like_its_node(gltf):
    assert names(gltf.load({"name": "lid", "children": [1]}, {"mesh": 0})) == ["lid"]


def test_flattened_node_is_named(gltf):
    with pytest.raises(InputError, match="decal squashes it flat"):
        gltf.load({"name": "decal", "mesh": 0, "scale": [1, 0, 1]})


def test_morph_target_is_applied_at_the_nodes_weight_or_else_the_meshs(gltf):
    gltf.cube["targets"] = [{"POSITION": gltf.accessor(CUBE.vertices * [4, 0, 0])}]
    gltf.root["meshes"][0]["weights"] = [0.5]
    assert volumes(gltf.load({"mesh": 0}, {"mesh": 0, "weights": [1]})) == pytest.approx([3, 5])


def test_what_is_skipped_is_named(gltf):
    gltf.add("meshes", {"name": "wire", "primitives": [{**gltf.cube, "mode": 1}]})
    assembly = gltf.load(
        {"name": "glove", "mesh": 0, "skin": 0},
        {"mesh": 1},
        {"name": "variant", "mesh": 0},
        scenes=[{"nodes": [0, 1]}, {"nodes": [2]}],
        extensionsRequired=["KHR_texture_basisu", "ACME_voxels"],
    )
    said = notices(assembly, "left-out")
    assert names(assembly) == ["glove"]
    assert all(word in said for word in ("glove", "wire", "variant", "ACME_voxels"))
    assert "basisu" not in said


def with_draco(gltf, damage=bytes):
    view = gltf.add("bufferViews", gltf.stored(damage(DracoPy.encode(CUBE.vertices, CUBE.faces))))
    packed = {"bufferView": view, "attributes": {"POSITION": 0}}
    gltf.cube["extensions"] = {"KHR_draco_mesh_compression": packed}
    for accessor in gltf.root["accessors"]:
        del accessor["bufferView"]


def with_meshopt(gltf, damage=bytes, name="EXT_meshopt_compression", version=0):
    points = meshopt.encode_filter_exp(CUBE.vertices, 12)
    streams = (
        (points, {"count": 8, "byteStride": 12, "mode": "ATTRIBUTES", "filter": "EXPONENTIAL"}),
        (CUBE.faces.astype("uint32"), {"count": 36, "byteStride": 4, "mode": "TRIANGLES"}),
    )
    for view, (rows, packed) in zip(gltf.root["bufferViews"], streams, strict=True):
        data = damage(meshopt.encode_gltf_buffer(rows, packed["mode"], version))
        view["extensions"] = {name: packed | gltf.stored(data)}
        del gltf.root["buffers"][view["buffer"]]["uri"]


def with_newer_meshopt(gltf, damage=bytes):
    with_meshopt(gltf, damage, "KHR_meshopt_compression", 1)


@pytest.mark.parametrize("pack", [with_draco, with_meshopt, with_newer_meshopt])
def test_packed_mesh_is_unpacked(gltf, pack):
    pack(gltf)
    assembly = gltf.load({"mesh": 0, "scale": [2, 3, 4]})
    assert volumes(assembly) == pytest.approx([24])
    assert bounds(assembly)[0] == pytest.approx(np.array([[0, -4, 0], [2, 0, 3]]))


@pytest.mark.parametrize(("pack", "name"), [(with_draco, "Draco"), (with_meshopt, "meshopt")])
def test_damaged_packing_is_named(gltf, pack, name):
    pack(gltf, lambda data: data[:20])
    with pytest.raises(InputError, match=f"a.gltf: its {name} data is damaged"):
        gltf.load({"mesh": 0})
