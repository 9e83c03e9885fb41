import json
from xml.etree import ElementTree

import pytest
from support.blocks import assembly, box
from support.paper import EXAMPLE_1, drawing, example_3

import kumitate
from kumitate.cli.main import main
from kumitate.formats.drawing.sheet import sheet_svg
from kumitate.formats.results.direction_figures import directions_svg
from kumitate.model.plan import Move, Plan, Step

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def explain(tmp_path, capsys):
    source = tmp_path / "example.json"
    parts = {name: {"shape": {"polygon": corners}} for name, corners in EXAMPLE_1.items()}
    source.write_text(json.dumps({"kumitate": 1, "parts": parts}))

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["explain", str(source), *map(str, arguments)])
        printed = capsys.readouterr()
        return ended.value.code, printed.out, printed.err

    return run


def test_json_has_closed_ranges_and_the_blocking_graph(explain):
    code, out, _ = explain("--json", "--direction", "0,-1,0")
    data = json.loads(out)
    name = {part["id"]: part["name"] for part in data["parts"]}
    found = {name[e["base"]] + name[e["part"]]: e["directions"] for e in data["equations"]}
    angles = {"AB": 0, "AC": 270, "BC": 270, "BA": 180, "CA": 90, "CB": 90}
    assert (code, found) == (0, {pair: [[angle, angle]] for pair, angle in angles.items()})
    blocked = {name[k]: "".join(name[o] for o in v) for k, v in data["blocked_by"].items()}
    assert blocked == {"A": "BC", "B": "AC", "C": ""}


def test_part_is_told_what_must_go_first(explain):
    code, out, _ = explain("--part", "B")
    assert code == 0
    assert "b cannot come out yet" in out.lower()
    assert "along 0° it is stopped at once by c." in out.lower()
    assert "C can be freed now: remove A and B" in explain("--part", "C")[1]


@pytest.mark.parametrize("direction", ["0,0,0", "up", "1", "nan,0,0", "0,0,1"])
def test_bad_direction_is_one_line(explain, direction):
    code, out, err = explain("--direction", direction)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "direction" in err


def test_fan_has_a_dot_for_each_pair(explain, tmp_path):
    explain("-o", tmp_path / "fan.svg")
    assert len(ElementTree.parse(tmp_path / "fan.svg").findall(f".//{SVG}circle")) == 3


def test_cube_marks_a_direction_on_an_edge_in_both_faces():
    picture = ElementTree.fromstring(directions_svg(kumitate.explain(example_3())))
    assert [len(panel.findall(f"{SVG}circle")) for panel in picture.findall(f"{SVG}g")] == [
        2,
        1,
        1,
        2,
        2,
        1,
    ]


def test_blocking_graph_reaches_past_the_contacts():
    solids = {name: box((0, 0, z), (10, 10, z + 5)) for name, z in (("a", 0), ("b", 5), ("c", 90))}
    found = kumitate.explain(assembly(solids), direction=(0, 0, 7))
    assert found.blocked_by == {"a": ("b", "c"), "b": ("c",), "c": ()}


def test_sheet_has_a_panel_for_each_move_and_keeps_names_as_text():
    model = drawing({"<b>&": EXAMPLE_1["A"], "B": EXAMPLE_1["B"]})
    moves = (Move(("B",), (8.0, 0.0, 0.0)), Move(("B",), (0.0, 30.0, 0.0)))
    sheet = ElementTree.fromstring(sheet_svg(Plan(model, 0.1, (Step(("B",), ("<b>&",), moves),))))
    words = [element.text for element in sheet.iter(f"{SVG}text")]
    assert {"1.1 Move B by 8 along 0°", "1.2 Remove B along 90°", "<b>&"} <= set(words)
    assert len(sheet.findall(f"{SVG}g")) == 2
