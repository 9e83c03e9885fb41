import math

import ezdxf
import numpy as np
import pytest
from support.cad_files import bounds, notices

from kumitate import InputError, load


def rectangle(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


@pytest.fixture
def space():
    return ezdxf.new(setup=True, units=4).modelspace()


@pytest.fixture
def read(space, tmp_path):
    def saved_and_loaded(**options):
        space.doc.saveas(tmp_path / "a.dxf")
        return load(tmp_path / "a.dxf", **options)

    return saved_and_loaded


def areas(assembly):
    """By the shoelace formula, which also checks that holes run the other way."""
    return [
        sum(
            (r[:, 0] @ np.roll(r[:, 1], -1) - r[:, 1] @ np.roll(r[:, 0], -1)) / 2
            for r in part.shape.outline
        )
        for part in assembly.parts
    ]


def test_bulges_splines_holes_and_a_pin_in_its_hole(space, read):
    space.add_lwpolyline([(0, 0, 0), (40, 0, 1), (40, 20, 0), (0, 20, 0)], "xyb", close=True)
    space.add_circle((20, 10), 5)
    space.add_circle((20, 10), 5)
    space.add_open_spline([(0, 20), (10, 50), (20, 20)], degree=2)
    space.add_line((0, 20), (20, 20))
    assembly = read()
    assert assembly.planar
    assert areas(assembly) == pytest.approx([800 + 25 * math.pi, 25 * math.pi, 200], rel=3e-3)
    heights = bounds(assembly)[:, 1, 2]
    assert [p.shape.mesh.volume for p in assembly.parts] == pytest.approx(heights * areas(assembly))


def test_mirrored_block_with_an_arc(space, read):
    jaw = space.doc.blocks.new("jaw")
    jaw.add_arc((0, 0), 10, -90, 90)
    jaw.add_line((0, -10), (0, 10))
    space.add_blockref("jaw", (5, 0))
    space.add_blockref("jaw", (5, 0), {"xscale": -1})
    assembly = read()
    assert [part.id for part in assembly.parts] == ["jaw-1", "jaw-2"]
    assert bounds(assembly)[:, :, 0] == pytest.approx(np.array([[5, 15], [-5, 5]]))
    assert areas(assembly) == pytest.approx([50 * math.pi] * 2, rel=3e-3)


def test_loose_lines_with_small_gaps_and_a_shared_edge(space, read):
    for start, end in [
        ((0, 0), (30, 0)),
        ((30, 1e-4), (30, 10)),
        ((30, 10), (0, 10)),
        ((0, 10), (0, 0)),
        ((10, 1e-4), (10, 10)),
    ]:
        space.add_line(start, end)
    assembly = read()
    assert sorted(areas(assembly)) == pytest.approx([100, 200], rel=1e-3)
    assert "--drawing-parts" in notices(assembly, "drawing")


def test_frozen_layers_dimensions_and_the_border_are_left_out_and_said_to_be(space, read):
    space.doc.layers.add("old").freeze()
    space.add_lwpolyline(rectangle(-50, -50, 200, 150), close=True)
    space.add_lwpolyline(rectangle(0, 0, 10, 10), close=True)
    space.add_lwpolyline(rectangle(10, 0, 20, 10), close=True)
    space.add_text("蓋").set_placement((15, 5))
    space.add_circle((5, 5), 2, {"layer": "old"})
    space.add_line((-5, 5), (35, 5), {"linetype": "CENTER"})
    space.add_linear_dim((0, -5), (0, 0), (10, 0)).render()
    assembly = read()
    assert areas(assembly) == pytest.approx([100, 200])
    assert assembly.parts[1].name == "蓋"
    for word in ("frozen on layer old", "dimension", "centre line", "sheet border"):
        assert word in notices(assembly, "left-out")


def test_layers_as_parts_and_inches(space, read):
    space.doc.units = 1
    for layer, x in (("frame", 0), ("slide", 1), ("frame", 2)):
        space.add_lwpolyline(rectangle(x, 0, 1, 1), close=True, dxfattribs={"layer": layer})
    assert len(read().parts) == 3
    assert areas(read(drawing_parts="layer")) == pytest.approx([2 * 25.4**2, 25.4**2])
    assert areas(read(layers=["Slide"], unit="mm")) == pytest.approx([1])
    with pytest.raises(InputError, match="there are: frame, slide"):
        read(layers=["rail"])


def test_drawing_with_no_outline_says_what_it_had(space, read):
    space.add_line((0, 0), (1, 1))
    with pytest.raises(InputError, match=r"no closed outline.*1 × line"):
        read()


def test_broken_lines_are_no_outlines_in_any_language_or_by_block(space, read):
    document = space.doc
    document.linetypes.add("MITTE", [12, 8, -1.5, 1, -1.5])
    document.linetypes.add("VERDECKT", [3, 2, -1])
    document.layers.add("Achsen", linetype="MITTE")
    for outline in (rectangle(0, 0, 60, 20), rectangle(10, 20, 40, 10)):
        space.add_lwpolyline(outline, close=True)
    space.add_circle((30, 15), 40, {"layer": "Achsen"})
    ghost = document.blocks.new("ghost")
    for owner, linetype in ((space, "VERDECKT"), (ghost, "BYBLOCK")):
        owner.add_lwpolyline(rectangle(20, 10, 20, 16), close=True).dxf.linetype = linetype
    space.add_blockref("ghost", (0, 0), {"linetype": "HIDDEN"})
    assembly = read()
    assert areas(assembly) == pytest.approx([60 * 20, 40 * 10])
    assert "3 × dashed or centre line" in notices(assembly, "left-out")


@pytest.mark.parametrize(
    ("linetype", "pattern", "parts"),
    [("破線", [3, 2, -1], 1), ("BORDERLINE", [0], 2), ("SOLID", [2, 2], 2), ("HIDDEN9", None, 1)],
)
def test_pattern_tells_a_broken_line_and_only_failing_that_its_name(
    space, read, linetype, pattern, parts
):
    if pattern:
        space.doc.linetypes.add(linetype, pattern)
    space.add_lwpolyline(rectangle(0, 0, 4, 2), close=True)
    space.add_lwpolyline(rectangle(0, 2, 2, 2), close=True, dxfattribs={"linetype": linetype})
    assert len(read().parts) == parts


def test_linetype_by_block_passes_through_nested_blocks_from_a_layer(space, read):
    by_block = {"linetype": "ByBlock"}
    space.doc.layers.add("phantom", linetype="DASHED")
    space.doc.blocks.new("inner").add_circle((0, 0), 1, dxfattribs=by_block)
    space.doc.blocks.new("outer").add_blockref("inner", (0, 0), dxfattribs=by_block)
    space.add_blockref("outer", (0, 0), dxfattribs={"layer": "phantom"})
    space.add_blockref("outer", (5, 0))
    assert bounds(read())[:, 0, 0] == pytest.approx([4], abs=0.01)


def test_layer_that_is_off_hides_only_its_own_share_of_a_block(space, read):
    space.doc.layers.add("off").off()
    block = space.doc.blocks.new("pair")
    block.add_lwpolyline(rectangle(0, 0, 4, 2), close=True, dxfattribs={"layer": "shown"})
    block.add_lwpolyline(rectangle(0, 2, 2, 2), close=True)
    space.add_blockref("pair", (0, 0), dxfattribs={"layer": "off"})
    assert areas(read()) == pytest.approx([8])


def test_other_drawings_and_paper_space_are_named(space, read):
    space.add_lwpolyline(rectangle(0, 0, 4, 2), close=True)
    space.doc.add_xref_def("motor.dwg", "motor")
    space.add_blockref("motor", (0, 0))
    space.doc.paperspace().add_circle((0, 0), 1)
    said = notices(read(), "left-out")
    assert "motor.dwg" in said
    assert "1 × in paper space" in said


@pytest.mark.parametrize(
    ("code", "length"),
    [
        (1, 25.4),
        (8, 0.0000254),
        (9, 0.0254),
        (10, 914.4),
        (13, 0.001),
        (14, 100),
        (21, 304.8006096),
        (22, 25.4000508),
    ],
)
def test_every_unit_is_exact(space, read, code, length):
    space.doc.header["$INSUNITS"] = code
    space.add_lwpolyline(rectangle(0, 0, 1e5, 1e5), close=True)
    assert bounds(read())[0, 1, 0] == pytest.approx(1e5 * length, rel=1e-9)
