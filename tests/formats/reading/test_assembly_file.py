import itertools
import math
from pathlib import Path

import manifold3d
import numpy as np
import pytest
from PIL import Image
from support.cad_files import bounds, box_mesh, stacked_step, volumes

from kumitate import InputError, export, load
from kumitate.formats.assembly_file.writer import assembly_files
from kumitate.formats.common.atomic import write_files
from kumitate.model.hardware import Tool

DRILL = Path(__file__).parents[3] / "examples" / "drill.yaml"


@pytest.fixture
def read(tmp_path):
    def saved_and_loaded(body, encoding="utf-8"):
        (tmp_path / "a.yaml").write_text(f"kumitate: 1\n{body}\n", encoding=encoding)
        return load(tmp_path / "a.yaml")

    return saved_and_loaded


@pytest.mark.parametrize(
    ("shape", "volume"),
    [
        ("box: [1e1, 20, -3]", 600),
        ("cylinder: {diameter: 20, height: 5}", 500 * math.pi),
        ("cone: {radius: 10, top_radius: 5, height: 6}", 350 * math.pi),
        ("prism: {sides: 6, across_flats: 10, height: 2}", 100 * math.sqrt(3)),
        (
            "prism: {polygon: [[0, 0], [9, 0], [0, 9]], height: 2,"
            " holes: [[[1, 1], [2, 1], [1, 3]]]}",
            79,
        ),
        ("revolve: [[10, 0], [20, 0], [20, 1], [10, 1]]", 300 * math.pi),
        (
            "difference: [{sum: [{box: [4, 4, 4]}, {box: [4, 4, 4], at: [2, 0, 0]}]},"
            " {box: [1, 1, 9]}]",
            92,
        ),
        ("intersection: [{box: [4, 4, 4]}, {box: [9, 2, 9]}, {box: [9, 9, 1]}]", 8),
    ],
)
def test_shapes_have_their_closed_form_volumes(read, shape, volume):
    assert volumes(read(f"parts: {{a: {{shape: {{{shape}}}}}}}")) == pytest.approx(
        [volume], rel=5e-3
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp932"])
def test_names_stay_text_in_any_encoding(read, encoding):
    assembly = read("parts:\r\n  no:\r\n  007:\r\n  1.10:\r\n  ふた板: {Fixed: Yes}", encoding)
    assert [part.name for part in assembly.parts] == ["no", "007", "1.10", "ふた板"]
    assert assembly.parts[3].fixed


def test_units_and_pose(read):
    assembly = read(
        "units: cm\nparts: {a: {shape: {box: [2, 1, 1]}, pose: {position: [5, 0, 0], degrees: 90}}}"
    )
    assert bounds(assembly)[0] == pytest.approx(np.array([[40, 0, 0], [50, 20, 10]]))


def test_fence_is_passed_over_and_an_empty_name_is_the_files(tmp_path):
    (tmp_path / "vice.yaml").write_text('```yaml\nkumitate: 1\nname: ""\nparts: {jaw: {}}\n```\n')
    assembly = load(tmp_path / "vice.yaml")
    assert (assembly.name, assembly.parts[0].id) == ("vice", "jaw")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("parts:\n\ta: {}", ":3: .*tab"),
        ("// by hand\nparts: {a: {}}", ":2: a comment must begin with #"),
        ("parts:\n  a: {}\n  a: {}", ':4: "a" is given twice; the first is on line 3'),
        (
            "parts:\n  a:\n    shape: {box: [1, .nan, 1]}",
            ":4: part a: shape: box needs a finite number",
        ),
        ("parts:\n  a:\n    rol: nut", ':4: part a has no field "rol"'),
        ("parts:\n  a: {role: rivet}", ":3: part a: role .*use one of: part, screw"),
        ("parts:\n  a: {shape: {file: gone.step}}", ":3: .*no such file"),
        (
            "parts:\n  a: {shape: {difference: [{box: [1, 1, 1]}, {box: [2, 2, 2]}]}}",
            ":3: .*no material",
        ),
        ("parts:\n  a: {shape: {polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}}", "crosses itself"),
        ("parts: {a: {}}\nrules: {before: [[a, b]]}", ':3: .*no part is called "b"'),
        ("source: a.yaml", "contains itself"),
        ("parts: &a {b: *a}", "contains itself"),
        (
            "shapes:\n- &a0 [1]\n"
            + "".join(f"- &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(12)),
            "limit",
        ),
    ],
)
def test_errors_give_the_line_and_the_field(read, body, message):
    with pytest.raises(InputError, match=message):
        read(body)


def test_newer_version_gets_a_clear_message(tmp_path):
    (tmp_path / "a.json").write_text('{\n\t"kumitate": 2,\n\t"novel": 1\n}')
    with pytest.raises(InputError, match="upgrade"):
        load(tmp_path / "a.json")


def test_polygons_make_a_drawing(read):
    assembly = read("""parts:
      a: {shape: {polygon: [[0, 0], [0, 9], [9, 9], [9, 0]],
                  holes: [[[1, 1], [2, 1], [2, 2], [1, 2]]]}}
      b: {shape: {polygon: [[0, 0], [1, 0], [1, 1], [0, 1]]}, pose: {position: [1, 1]}}""")
    assert assembly.planar
    assert volumes(assembly) / bounds(assembly)[:, 1, 2] == pytest.approx([80, 1])


def test_source_is_annotated_by_pattern_and_then_by_name(read, tmp_path):
    stacked_step(tmp_path / "cad.step", ("Bolt A", "Bolt B"))
    assembly = read("""source: cad.step
parts:
  "bolt*": {role: bolt, cost: 5, group: pair, colour: "#f00"}
  Bolt B: {cost: 1, tool: {kind: hex key, size: 3}, engages: Bolt A}
rules: {before: [[Bolt B, Bolt A]], costs: {retaining-ring: 4}, up: [0, 2, 0]}""")
    a, b = (part.declared for part in assembly.parts)
    assert (a.role, a.cost, b.role, b.cost) == ("bolt", 5, "bolt", 1)
    assert (b.tool, b.engages) == (Tool("hex-key", 3), ("bolt-a",))
    assert assembly.rules.before == (("bolt-b", "bolt-a"),)
    assert assembly.rules.together == (("bolt-a", "bolt-b"),)
    assert (assembly.rules.costs, assembly.rules.up) == ({"retaining-ring": 4}, (0, 1, 0))
    assert len(assembly.files) == 2


@pytest.mark.parametrize("name", ["out/b.yaml", "b.json"])
def test_written_file_reads_back_the_same(read, tmp_path, name):
    stacked_step(tmp_path / "cad.step", ("no", "蓋: #1"))
    box_mesh((0, 0, 0), (1, 2, 3)).export(tmp_path / "m.stl")
    first = read("""source: cad.step
units: in
parts:
  mesh: {shape: {file: m.stl}, pose: {axis: [1, 2, 3], degrees: 180}, colour: red, path: [sub]}
  pin: {shape: {cylinder: {radius: 1, height: 2}}, tool: a mallet, engages: [], fixed: true}
mates: [{lock: [mesh, pin]}]
rules: {before: [[pin, mesh]], friction: 0.1}""")
    write_files(assembly_files(first, tmp_path / name), first.files)
    again = load(tmp_path / name)
    assert bounds(again) == pytest.approx(bounds(first), abs=0.03)
    assert (again.rules, again.mates[0].parts) == (first.rules, ("mesh", "pin"))
    for one, other in zip(first.parts, again.parts, strict=True):
        for field in ("id", "name", "fixed", "colour", "declared"):
            assert getattr(one, field) == getattr(other, field)


def test_example_drill_has_its_threads_paired_and_no_overlap():
    drill = load(DRILL)
    assert len(drill.parts) >= 25
    assert drill.by_id["switch-nut"].declared.engages == ("switch",)
    screw = drill.by_id["case-screw-1"].declared
    assert (screw.engages, screw.size, screw.pitch) == (("housing",), "M4", 0.7)
    solids = [
        manifold3d.Manifold(
            manifold3d.Mesh(
                p.pose.place(p.shape.mesh.vertices).astype("f4"),
                p.shape.mesh.triangles.astype("u4"),
            )
        )
        for p in drill.parts
    ]
    assert all(len(solid.decompose()) == 1 for solid in solids)
    for one, other in itertools.combinations(solids, 2):
        shared = one ^ other  # where facets of a curved fit cross, it is thinner than their error
        assert 2 * shared.volume() <= 0.03 * shared.surface_area() + 1e-6


def test_pasted_spaces_and_a_stray_byte_do_not_change_the_names(tmp_path):
    text = "kumitate:\xa01\nunits: ｍｍ\nparts:\n\xa0\xa0Gehäuse:\n  Stück:\n"
    (tmp_path / "a.yaml").write_bytes(text.encode() + b"# \xff\n")
    assert [part.name for part in load(tmp_path / "a.yaml").parts] == ["Gehäuse", "Stück"]


def test_unit_of_a_part_may_be_in_any_letter_case(read):
    assembly = read("Unit: cm\nparts: {a: {Unit: motor, pose: {position: [1, 0, 0]}}}")
    assert (assembly.parts[0].declared.unit, assembly.parts[0].pose.position[0]) == ("motor", 10)


def test_written_file_keeps_the_guide_and_names_what_it_lacks(read, tmp_path):
    Image.new("RGB", (16, 8), "red").save(tmp_path / "p.png")
    (tmp_path / "bom.csv").write_text("Name,Quantity\na,1\n")
    parts = (
        f"{name}: {{shape: {{box: [1, 1, 1]}}, pose: {{position: [{n}, 0, 0]}}}}"
        for n, name in enumerate("abc")
    )
    first = read(f"""parts: {{{", ".join(parts)}}}
bom: bom.csv
order: [{{join: [a, b], after: [b, c]}}]
subassemblies: [[b, c]]
steps:
  - {{at: [a, b], text: "Push: hard", torque: 2, uses: [glue], view: [0, 0, 1], merge: false}}
  - {{before: c, text: Clean it., warning: Wet., fasten_apart: true}}
  - {{text: Test it., note: Twice., photo: p.png}}""")
    (lost,) = export(first, tmp_path / "out" / "b.yaml").notices
    assert "b.yaml lacks your bill of materials" in lost.message
    before, after = first.authoring, load(tmp_path / "out" / "b.yaml").authoring
    assert (after.rules, after.remarks[:2]) == (before.rules, before.remarks[:2])
    last = after.remarks[2]
    assert (last.parts, last.text, last.note, last.photo.width) == ((), "Test it.", "Twice.", 16)
