import json
import struct
import zipfile

import numpy as np
import pytest
import trimesh
from support.cad_files import bounds, box_mesh, model_3mf, notices, volumes, write_3mf

from kumitate import InputError, load
from kumitate.formats.cad.step_writer import step_bytes
from kumitate.formats.common import limits
from kumitate.formats.mesh.glb import glb_bytes

BASE, LID = ((0, 0, 0), (20, 10, 5)), ((2, 2, 5), (8, 8, 9))


def folder_of(folder, *boxes, ending="stl"):
    for number, corners in enumerate(boxes):
        box_mesh(*corners).export(folder / f"part {number}.{ending}")
    return folder


@pytest.mark.parametrize("ending", ["stl", "STL", "obj", "ply"])
def test_folder_gives_a_part_for_each_mesh_and_ignores_other_files(tmp_path, ending):
    (folder_of(tmp_path, BASE, LID, ending=ending) / "notes.txt").write_text("hello")
    assembly = load(tmp_path)
    assert bounds(assembly) == pytest.approx(np.array([BASE, LID]))
    assert assembly.unitless
    assert not assembly.notices
    assert bounds(load(tmp_path, unit="in")) == pytest.approx(25.4 * np.array([BASE, LID]))


def test_inside_out_mesh_is_turned_outward_and_an_open_one_is_named(tmp_path):
    inverted, holed = box_mesh(*BASE), box_mesh(*LID)
    inverted.invert()
    holed.faces = holed.faces[:-1]
    (tmp_path / "a.stl").write_text(trimesh.exchange.stl.export_stl_ascii(inverted), "utf-16")
    holed.export(tmp_path / "torn.stl")
    assembly = load(tmp_path)
    assert volumes(assembly)[0] == pytest.approx(1000)
    assert "torn" in notices(assembly, "open-mesh")


def test_one_mesh_file_is_parted_by_shell_and_keeps_its_cavity(tmp_path):
    cavity = box_mesh((1, 1, 1), (3, 3, 3))
    cavity.invert()
    trimesh.util.concatenate([box_mesh(*BASE), cavity, box_mesh(*LID)]).export(tmp_path / "a.stl")
    assert sorted(volumes(load(tmp_path / "a.stl"))) == pytest.approx([144, 992])


def test_obj_objects_are_parts_and_a_notched_face_is_not_filled(tmp_path):
    ring = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf -6 -5 -4 -3 -2 -1\n"
    (tmp_path / "a.obj").write_text(f"o left\n{ring}o right\n{ring}")
    parts = load(tmp_path / "a.obj").parts
    assert [(p.name, p.shape.mesh.areas.sum()) for p in parts] == [("left", 3), ("right", 3)]


@pytest.mark.parametrize(
    ("boxes", "why"),
    [
        ([BASE], "single part"),
        ([((15 * k, 0, 0), (15 * k + 9, 9, 3 + k)) for k in range(3)], "print bed"),
        ([((0, 0, 0), size) for size in ((9, 8, 7), (7, 9, 8), (8, 7, 9))], "at the origin"),
    ],
)
def test_file_that_is_not_assembled_says_why(tmp_path, boxes, why):
    assert why in notices(load(folder_of(tmp_path, *boxes)), "not-assembled")


def test_twin_and_buried_solids_are_all_kept_for_the_planner_to_report():
    meshes = [box_mesh(*BASE), box_mesh(*BASE), box_mesh((1, 1, 1), (2, 2, 2))]
    assert volumes(load(meshes)) == pytest.approx([1000, 1000, 1])


def test_nan_and_truncation_are_refused(tmp_path):
    data = box_mesh(*BASE).export(file_type="stl")
    for damaged, cause in (
        (data[:96] + struct.pack("<f", np.nan) + data[100:], "NaN"),
        (data[:300], "cut short"),
    ):
        (tmp_path / "a.stl").write_bytes(damaged)
        with pytest.raises(InputError, match=f"a.stl: .*{cause}"):
            load(tmp_path)


def test_3mf_units_colours_and_a_mirrored_component(tmp_path):
    assembly = load(write_3mf(tmp_path / "a.3mf", model_3mf()))
    expected = 25.4 * np.array([[[0, 0, 2], [1, 1, 3]], [[-1, 0, 2], [0, 1, 3]]])
    assert bounds(assembly) == pytest.approx(expected)
    assert volumes(assembly) == pytest.approx([25.4**3] * 2)
    assert [np.linalg.det(part.pose.rotation) for part in assembly.parts] == pytest.approx([1, 1])
    assert assembly.parts[0].colour == (1, 0, 0)


def test_3mf_that_contains_itself_or_declares_entities_is_refused(tmp_path):
    looped = model_3mf().replace('<component objectid="1"/>', '<component objectid="2"/>')
    for model, cause in (
        (looped, "contain itself"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
    ):
        with pytest.raises(InputError, match=cause):
            load(write_3mf(tmp_path / "a.3mf", model))


def test_gltf_is_metres_and_y_up_unless_its_numbers_are_clearly_not(tmp_path):
    trimesh.Scene([box_mesh((0, 0, 0), (0.1, 0.2, 0.3))]).export(tmp_path / "small.glb")
    trimesh.Scene([box_mesh((0, 0, 0), (100, 200, 300))]).export(tmp_path / "large.glb")
    for name in ("small", "large"):
        assembly = load(tmp_path / f"{name}.glb")
        assert bounds(assembly)[0] == pytest.approx(
            np.array([[0, -300, 0], [100, 0, 200]]), abs=1e-4
        )
        assert assembly.unitless == bool(notices(assembly, "unit")) == (name == "large")


def test_parts_glb_shares_meshes_is_exact_far_from_the_origin_and_reads_back(tmp_path):
    far = box_mesh((1e6, 0, 0), (1e6 + 0.123, 1, 1))
    far.visual.face_colors = (255, 102, 0, 255)
    scene = trimesh.Scene()
    scene.add_geometry(far, node_name="Bolt <1>", geom_name="far")
    scene.graph.update(
        "assembly", matrix=trimesh.transformations.translation_matrix((0, 1, 0)), geometry="far"
    )
    first = load(scene)
    (tmp_path / "parts.glb").write_bytes(data := glb_bytes(first))
    assert len(json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])["meshes"]) == 1
    other = trimesh.load_scene(tmp_path / "parts.glb", process=False)
    for part in first.parts:
        matrix, key = other.graph.get(part.id, "assembly")
        placed = other.geometry[key].copy().apply_transform(matrix)
        assert placed.bounds == pytest.approx(part.bounds, abs=1e-6, rel=0)
    again = load(tmp_path / "parts.glb")
    assert bounds(again) == pytest.approx(bounds(first), abs=1e-6, rel=0)
    assert [(p.id, p.name, p.path, p.colour) for p in again.parts] == [
        (p.id, p.name, p.path, (1, 0.4, 0)) for p in first.parts
    ]


def test_mesh_written_as_step_is_a_solid_of_the_same_volume(tmp_path):
    (tmp_path / "a.step").write_bytes(step_bytes(load([box_mesh(*BASE), box_mesh(*LID)])))
    assert volumes(load(tmp_path / "a.step")) == pytest.approx([1000, 144])


def test_object_of_an_unknown_kind_is_refused():
    with pytest.raises(InputError, match="type int"):
        load(3)


def test_zip_is_read_like_its_folder_within_the_limits(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, corners in (("a", BASE), ("b", LID)):
            archive.writestr(f"meshes/{name}.stl", box_mesh(*corners).export(file_type="stl"))
    assert volumes(load(path)) == pytest.approx([1000, 144])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("../outside.stl", "x")
    with pytest.raises(InputError, match="outside the archive"):
        load(path)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes when unpacked"):
        load(path)
