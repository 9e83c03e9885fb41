import gzip
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from OCP.BRep import BRep_Builder
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakeSphere
from OCP.IGESControl import IGESControl_Writer
from OCP.TopAbs import TopAbs_FACE
from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid
from support.cad_files import (
    block,
    bounds,
    notices,
    shift,
    stacked_step,
    together,
    volumes,
    write_step,
)

from kumitate import InputError, load
from kumitate.formats.cad import worker
from kumitate.formats.cad.files import brep_shapes
from kumitate.formats.cad.occ.bodies import bodies_of
from kumitate.formats.cad.occ.topology import explore, to_bytes
from kumitate.formats.cad.step_writer import step_bytes
from kumitate.formats.common.reading import ReadOptions

STACK = np.array([[[0, 0, 0], [20, 10, 5]], [[0, 0, 5], [10, 10, 10]]])


@pytest.fixture
def clean(tmp_path):
    return stacked_step(tmp_path / "clean.step")


def test_each_unit_gives_millimetres_and_does_not_affect_the_next_file(tmp_path):
    for unit, word in (("INCH", "INCH"), ("M", "$,.METRE."), ("CM", ".CENTI."), ("MM", ".MILLI.")):
        path = stacked_step(tmp_path / f"{unit}.stp", unit=unit)
        assert word in path.read_text()
        assert bounds(load(path)) == pytest.approx(STACK)


def test_mixed_units_in_one_file(clean):
    before, _, after = clean.read_text().rpartition("SI_UNIT(.MILLI.,.METRE.)")
    clean.write_text(f"{before}SI_UNIT(.CENTI.,.METRE.){after}")
    assert volumes(load(clean)) == pytest.approx([1000, 500_000])


def test_subassembly_placed_twice_gives_each_occurrence_its_own_place(tmp_path):
    pin = block()
    pair = [("pin", pin, (0, 0, 0)), ("pin", pin, (10, 0, 0))]
    assembly = load(write_step(tmp_path / "a.stp", [("pair", pair, (0, y, 0)) for y in (0, 10)]))
    assert [part.id for part in assembly.parts] == ["pin-1", "pin-2", "pin-3", "pin-4"]
    assert assembly.parts[2].path == ("pair:2", "pin:1")
    assert bounds(assembly)[:, 0, :2].tolist() == [[0, 0], [10, 0], [0, 10], [10, 10]]
    assert len({part.shape for part in assembly.parts}) == 1


def test_generic_and_empty_names_come_from_the_level_above(tmp_path):
    members = [
        ("wheel", [("SOLID", block(), (0, 0, 0))], (0, 0, 0)),
        ("axle", [("NONE", block(), (0, 0, 0))], (10, 0, 0)),
    ]
    assert [p.name for p in load(write_step(tmp_path / "a.stp", members)).parts] == [
        "wheel",
        "axle",
    ]


def test_a_numbered_body_keeps_its_name_rather_than_take_the_roots(tmp_path):
    path = stacked_step(tmp_path / "a.stp", ("body_001", "cap_001"))
    assert [part.name for part in load(path).parts] == ["body_001", "cap_001"]


def test_the_assembly_remembers_that_every_solid_was_asked_for(clean):
    notes = clean.with_name("notes.yaml")
    notes.write_text("kumitate: 1\nsource: clean.step\nsplit_solids: true\n")
    assert load(clean, split_solids=True).solids_split
    assert load(notes).solids_split
    assert not load(clean).solids_split
    assert not load(notes, split_solids=False).solids_split


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("表示ソケット", "cp932"), ("轴承座", "gb18030"), ("Крышка", "cp1251"), ("Gehäuse", "cp1252")],
)
def test_legacy_names_are_guessed_with_a_warning_and_settled_by_an_option(clean, name, encoding):
    clean.write_bytes(clean.read_text().replace("'lid'", f"'{name}'").encode(encoding))
    guessed, told = load(clean), load(clean, encoding=encoding)
    assert guessed.parts[1].name == told.parts[1].name == name
    assert "--encoding" in notices(guessed, "encoding")
    assert not told.notices


@pytest.mark.parametrize("written", ["\\X2\\84CB\\X0\\", "蓋"])
def test_unicode_names(clean, written):
    clean.write_text(clean.read_text().replace("'lid'", f"'{written}'"), encoding="utf-8")
    assert load(clean).parts[1].name == "蓋"


def test_awkward_names_stay_text_through_step_and_get_safe_ids(tmp_path):
    names = ('../a/b? it\'s "x" 蓋', "=<script>")
    first = load(stacked_step(tmp_path / "a.stp", names))
    (tmp_path / "b.stp").write_bytes(written := step_bytes(first))
    again = load(tmp_path / "b.stp")
    assert written.isascii()
    assert tuple(part.name for part in again.parts) == names
    assert all(re.fullmatch(r"\w[\w-]*", part.id) for part in again.parts)
    assert bounds(again) == pytest.approx(STACK)


@pytest.mark.parametrize("folder", ["../cad", "../cad/../cad", "../here/../cad/."])
def test_part_files_are_found_from_a_path_that_climbs(tmp_path, monkeypatch, folder):
    for name in ("cad", "here"):
        (tmp_path / name).mkdir()
    stacked_step(tmp_path / "cad" / "whole.stp", separate=True)
    monkeypatch.chdir(tmp_path / "here")
    assert bounds(load(f"{folder}/whole.stp")) == pytest.approx(STACK)


def test_part_files_beside_the_assembly_are_loaded_and_a_missing_one_is_named(tmp_path):
    path = stacked_step(tmp_path / "whole.stp", separate=True)
    assembly = load(path)
    assert bounds(assembly) == pytest.approx(STACK)
    assert len(assembly.files) == 3
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for file in tmp_path.glob("*.stp"):
            archive.write(file, file.name)
    assert bounds(load(tmp_path / "all.zip")) == pytest.approx(STACK)
    (tmp_path / "lid.stp").unlink()
    assembly = load(path)
    assert [part.name for part in assembly.parts] == ["base"]
    assert "lid.stp" in notices(assembly, "missing-file")


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("組立 図.STEP", bytes),
        ("a.stpZ", gzip.compress),
        ("a.step.gz", gzip.compress),
        ("bom.stp", lambda data: b"\xef\xbb\xbf" + data),
        ("crlf.stp", lambda data: data.replace(b"\n", b"\r\n")),
        ("wide.stp", lambda data: data.decode().encode("utf-16")),
        ("no-ending", bytes),
    ],
)
def test_ways_of_saving_give_the_same_result(clean, name, saved):
    (path := clean.with_name(name)).write_bytes(saved(clean.read_bytes()))
    assert bounds(load(path)) == pytest.approx(STACK)


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("a.stp", lambda data: b"", "empty"),
        ("a.stp", lambda data: data[: len(data) // 2], "cut short"),
        ("a.stp", lambda data: b"<html>Not found</html>", "not a STEP file"),
        ("a.stp", lambda data: data.replace(b"(0.,0.,0.)", b"(NaN,0.,0.)"), "NaN"),
        ("a.stl", bytes, "content is STEP"),
        ("a.stpz", lambda data: gzip.compress(data)[:300], "cut short"),
        ("a.igs", lambda data: b"words", "not an IGES file"),
        ("a.SLDASM", bytes, "export it as STEP"),
    ],
)
def test_bad_file_gets_one_line_with_its_name_and_the_cause(clean, name, damage, cause):
    (path := clean.with_name(name)).write_bytes(damage(clean.read_bytes()))
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}.*{cause}[^\n]*$"):
        load(path)


def test_iges_of_loose_faces_is_sewn(tmp_path):
    writer = IGESControl_Writer("MM", 0)
    for face in [
        *explore(block(), TopAbs_FACE),
        *explore(block((4, 4, 4), (2, 2, 10)), TopAbs_FACE),
    ]:
        writer.AddShape(face)
    writer.Write(str(tmp_path / "a.igs"))
    assert sorted(volumes(load(tmp_path / "a.igs"))) == pytest.approx([64, 1000])


def test_iges_that_stays_open_either_way_is_read_and_named(tmp_path):
    writer = IGESControl_Writer("MM", 0)
    for face in list(explore(block(), TopAbs_FACE))[:4]:
        writer.AddShape(face)
    writer.Write(str(tmp_path / "a.igs"))
    assembly = load(tmp_path / "a.igs")
    assert assembly.parts[0].shape.mesh.areas.sum() == pytest.approx(400)
    assert "surface-body" in [own.kind for own in assembly.notices]


def test_surface_body_and_empty_product_are_named_and_the_rest_carries_on():
    sheet = next(explore(block(), TopAbs_FACE))
    assembly = load({"body": block(), "label": sheet, "ghost": together()})
    assert [part.id for part in assembly.parts] == ["body", "label"]
    assert "label" in notices(assembly, "surface-body")
    assert "ghost" in notices(assembly, "empty-product")


def test_several_solids_are_split_by_evidence_and_the_options_override_it(tmp_path):
    frame = together(*(block((30, 10, 10), (30 * k, 0, 0)) for k in range(3)))
    motor = together(block((8, 8, 8)), block((2, 2, 4), (3, 3, 8)))
    path = write_step(
        tmp_path / "a.stp", [("frame", frame, (0, 0, 0)), ("motor", motor, (0, 0, 10))]
    )
    chosen = load(path)
    assert volumes(chosen) == pytest.approx([3000, 3000, 3000, 528])
    assert {part.path[0] for part in chosen.parts[:3]} == {"frame"}
    assert "motor (2)" in notices(chosen, "multi-solid")
    assert len(load(path, split_solids=True).parts) == 5
    assert volumes(load(path, split_solids=False)) == pytest.approx([9000, 528])


@pytest.mark.parametrize("tolerance", [0.15, 0.03])
def test_facets_stay_within_a_fifth_of_the_tolerance(tolerance):
    mesh = load(BRepPrimAPI_MakeSphere(8).Shape(), tolerance=tolerance).parts[0].shape.mesh
    centres = mesh.vertices[mesh.triangles].mean(axis=1)
    assert tolerance / 50 < (8 - np.linalg.norm(centres, axis=1)).max() < tolerance / 5


def test_patches_lead_to_the_exact_surfaces():
    placed = BRepPrimAPI_MakeCylinder(4, 10).Shape().Moved(shift(7, 0, 0))
    (shape,) = brep_shapes([to_bytes(placed)], "test", ReadOptions())
    ((patch, wall),) = [(k, face) for k, face in shape.faces.items() if face.kind == "cylinder"]
    points = shape.mesh.vertices[shape.mesh.triangles[shape.mesh.patches == patch]]
    assert (wall.radius, wall.point[0]) == (4, 7)
    assert np.hypot(points[..., 0] - 7, points[..., 1]) == pytest.approx(4)


def test_opencascade_stays_out_of_the_callers_process_and_output(clean):
    script = "import sys, kumitate; kumitate.load(sys.argv[1]); print('OCP' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, clean], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("False\n", "")


def test_worker_that_does_not_answer_becomes_a_message_and_is_replaced(clean, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(worker, "PATIENCE_SECONDS", 0.0)
        with pytest.raises(InputError, match="did not finish"):
            worker.call("documents:read_step", clean, clean, None, ReadOptions(), source=clean)
    assert len(load(clean).parts) == 2


def test_solids_that_lie_apart_are_separate_parts_whatever_their_name():
    pair = together(block((2, 2, 2), (0, 0, 10)), block((2, 2, 2), (6, 0, 10)))
    assert volumes(load({"base": block(), "bearings": pair})) == pytest.approx([1000, 8, 8])


def solid_of_faces(faces):
    builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    builder.MakeSolid(solid)
    for face in faces:
        builder.Add(shell, face)
    builder.Add(solid, shell)
    return solid


def test_lumps_that_share_one_shell_become_solids():
    lumps = together(block(), block((4, 4, 4), (20, 0, 0)))
    found = bodies_of(to_bytes(solid_of_faces(explore(lumps, TopAbs_FACE))), 0.03, raw=True)
    assert sorted(own.shape.mesh.volume for own in found) == pytest.approx([64, 1000])


@pytest.mark.parametrize("turned", [{0}, {1}, {0, 1, 2}])
def test_faces_that_look_inward_are_turned_out(turned):
    faces = explore(BRepPrimAPI_MakeCylinder(10, 5).Shape(), TopAbs_FACE)
    solid = solid_of_faces(f.Reversed() if n in turned else f for n, f in enumerate(faces))
    (only,) = bodies_of(to_bytes(solid), 0.03, raw=True)
    assert only.shape.mesh.volume == pytest.approx(np.pi * 500, rel=0.01)
