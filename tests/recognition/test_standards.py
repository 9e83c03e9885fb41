"""Expected values are those of the ISO and ASME standards that the data files name."""

from pathlib import Path

import pytest
from support.blocks import rod
from support.hardware import hexagon, plate, ring
from support.recognition import recognised

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.geometry.scene import Scene
from kumitate.guide.text.language import language_of
from kumitate.model.hardware import Tool
from kumitate.recognition import standards
from kumitate.recognition.hardware.standards import bearing_name
from kumitate.recognition.resolve import recognise
from kumitate.recognition.standards.heads import heads_of
from kumitate.recognition.standards.threads import coarse_sizes, size_near
from kumitate.recognition.standards.tools import sold, tool_for
from kumitate.recognition.vocabulary import bearing_hint, designation, role_hint

CASES = Path(__file__).with_name("cases")


def product_of(name):
    return recognise(Scene(kumitate.load(CASES / f"{name}.yaml")))


@pytest.mark.parametrize(
    ("case", "size", "pitch", "tool"),
    [
        ("m22-nut", "M22", 2.5, "34 mm spanner"),
        ("metric-28-flats", "M20", 2.5, "28 mm spanner"),
        ("three-quarter-inch-nut", "3/4-10", 2.54, "1-1/8 in spanner"),
        ("odd-hex-socket", "M3", 0.5, "2 mm hex key"),
        ("eighth-inch-key", "#10-24", 1.058, "1/8 in hex key"),
        ("10-32-screw", "#10-32", 0.794, "5/32 in hex key"),
        ("9-16-12-bolt", "9/16-12", 2.117, "13/16 in spanner"),
        ("m8x1-screw", "M8x1", 1, "6 mm hex key"),
        ("m8x1-declared", "M8x1", 1, "6 mm hex key"),
        ("torx-t27", "M6", 1, "T27 Torx driver"),
        ("torx-t60", "M14", 2, "T60 Torx driver"),
    ],
)
def test_fastener_has_its_standard_thread_and_tool(case, size, pitch, tool):
    product = product_of(f"hardware-{case}")
    said = {(item.size, language_of("en").tool(item.tool)) for item in product.hardware.values()}
    assert said == {(size, tool)}
    assert [c.thread.pitch for c in product.connections] == [pytest.approx(pitch, abs=1e-3)]
    assert not product.flaws


def test_inch_screw_is_said_in_inches():
    plan = kumitate.plan(CASES / "number-10-inch-socket-screw.yaml")
    assert plan.hardware["screw"].tool == Tool("hex-key", 5 / 32 * 25.4)
    sentence = manual_of(plan).disassembly[0].instructions[0].sentence
    assert "#10-24 × 1/2 in" in sentence
    assert "5/32 in hex key" in sentence


@pytest.mark.parametrize(
    ("name", "size", "length"),
    [
        ("M8x16", "M8", 16),
        ("M8x1 x 16", "M8x1", 16),
        ("M8 × 1,25 × 20", "M8", 20),
        ("cap screw M3x0.50 x 30", "M3", 30),
        ("M4-0.7x12", "M4", 12),
        ("PHS_M2_5X10", "M2.5", 10),
        ("m3_5mm_screw", "M3", 5),
        ("ST2.9x13", "ST2.9", 13),
        ("#4-40 x 3/8", "#4-40", 9.525),
        ("10-32 x .75 SHCS", "#10-32", 19.05),
        ('1/4"-28 x 1-1/4', "1/4-28", 31.75),
        ("bolt_5_16-18", "5/16-18", None),
        ("1-1/8-7 UNC", "1-1/8-7", None),
        ("1-8 UNC", "1-8", None),
        ("Part 1-8", None, None),
        ("arm3", None, None),
        ("M9", None, None),
    ],
)
def test_name_gives_thread_and_length(name, size, length):
    found = designation(name)
    assert (found.size and found.size.name, found.length) == (size, length)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("motor mount screw", "screw"),
        ("screw cover", None),
        ("bearing retainer", None),
        ("nylon-insert locknut", "nut"),
        ("Passfeder A 5x5x20", "key"),
        ("hex spacer M3", "standoff"),
    ],
)
def test_last_noun_says_what_a_part_is(name, role):
    assert role_hint(name) == role


def screw(shank, length, head, height, socket=0.0):
    solid = rod(shank / 2, 5 - length, 6) + rod(head / 2, 5, 5 + height)
    return solid - hexagon(socket, 5 + height / 2, 20) if socket else solid


def fitted(solid, hole, name=""):
    solids = {"a": solid, "cover": plate(0, 5, 1.15 * hole), "body": plate(-20, 0, hole)}
    return recognised(solids, names={"a": name}).hardware["a"]


def test_name_outranks_a_shank_drawn_oversize():
    item = fitted(screw(2.2, 9.6, 3.8, 2, 1.5), 2.2, "M2x10 self-tapping")
    assert (item.size, item.length, item.style) == ("M2", 10, "self-tapping")


def test_name_does_not_outrank_quite_another_screw():
    item = fitted(screw(6, 16, 10, 6, 5), 6, "M3x8")
    assert (item.size, item.length) == ("M6", 16)


@pytest.mark.parametrize(
    ("figures", "size", "head", "standard"),
    [
        ((4, 12, 7, 4, 3), "M4", "socket", "ISO 4762"),
        ((4, 12, 7.6, 2.2, 2.5), "M4", "button", "ISO 7380"),
        ((4.019, 12, 8.5, 5, 4), "M5", "socket", "ISO 4762"),  # drawn at its root
        ((4.166, 12.7, 6.858, 4.166, 3.572), "#8-32", "socket", "ASME B18.3"),
    ],
)
def test_head_tells_the_standard(figures, size, head, standard):
    item = fitted(screw(*figures), figures[0])
    assert (item.size, item.head, item.standard) == (size, head, standard)


def test_screw_with_no_recess_drawn_takes_its_standard_key():
    assert fitted(screw(5, 12, 8.5, 5), 5, "DIN 912 M5x12").tool == Tool("hex-key", 4)


@pytest.mark.parametrize(("drive", "kind"), [("hex socket", "hex-key"), ("hex", "spanner")])
def test_any_flats_get_a_sold_tool_of_the_threads_system_or_none(drive, kind):
    for size in coarse_sizes():
        given = {tool_for(drive, tenths / 10, size).size for tenths in range(5, 600, 7)}
        assert given <= {None, *sold(kind, size.inch)}
        assert {h.key for h in heads_of(size) if h.drive == drive} <= {*sold(kind, size.inch)}


def test_smallest_inch_keys_go_by_decimals():
    assert language_of("en").tool(Tool("hex-key", 1.27)) == "0.050 in hex key"


def test_every_table_names_its_source():
    for file in Path(standards.__file__).parent.glob("*.toml"):
        tables = standards.table(file.stem)
        assert all(table["source"] for table in tables.get("series", tables.values()))


def test_bearings_go_by_designation():
    assert [bearing_name(*s) for s in ((8, 22, 7), (20, 32, 7), (5, 10, 4))] == ["608", "6804", ""]
    assert [bearing_hint(n) for n in ("F695-2RS", "6082RS", "bearing 12")] == ["F695", "608", ""]
    product = recognised({"b": ring(5, 10, 0, 4)}, names={"b": "bearing"})
    assert product.hardware["b"].size == "MR105"


@pytest.mark.parametrize(("drawn", "name"), [(44.0, None), (44.7, "M45"), (5.8, "M6")])
def test_a_large_thread_is_not_taken_for_a_size_a_millimetre_away(drawn, name):
    size = size_near(drawn, inch=False)
    assert (size and size.name) == name
