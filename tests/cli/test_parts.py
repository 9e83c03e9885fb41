import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import kumitate
from kumitate.cli.app import build_app

CASES = Path(__file__).parents[1] / "recognition" / "cases"
SCREWS = CASES / "two-screw-lengths-one-name.yaml"
ROWS = [
    ["Item No.", "Part Name", "Qty.", "Part Number", "Make/Buy"],
    [10, "Body", 1, "KB-100", "machined"],
    [20, "Cover", 2, "KB-101", "buy"],
    [30, "Socket screw M4x25", 1, "", "buy"],
    [40, "Grease", 1, "", "buy"],
]


def materials(case, folder):
    kumitate.save(kumitate.plan(CASES / case), folder)
    with (folder / "materials.csv").open(encoding="utf-8-sig") as file:
        return [(row["name"], int(row["count"])) for row in csv.DictReader(file)]


def test_mirror_images_are_two_rows(tmp_path):
    rows = materials("mirrored-brackets.step", tmp_path)
    assert {("bracket", 1), ("mirrored bracket", 1)} <= set(rows)


def test_numbered_copies_are_one_row_and_one_instruction(tmp_path):
    assert ("spacer", 3) in materials("numbered-spacer-copies.step", tmp_path)
    assert "the three spacers" in (tmp_path / "instructions.md").read_text(encoding="utf-8")


def test_screws_of_one_name_go_by_their_lengths(tmp_path):
    assert {("M4 × 10 screw", 1), ("M4 × 25 screw", 1)} <= set(materials(SCREWS.name, tmp_path))


def test_a_shell_is_a_name(tmp_path):
    materials("part-named-shell.yaml", tmp_path)
    assert "the lid off the shell." in (tmp_path / "instructions.md").read_text(encoding="utf-8")


def test_an_inch_screw_is_ordered_in_inches():
    items = kumitate.parts(CASES / "number-10-inch-socket-screw.yaml").items
    assert "#10-24 × 1/2 in screw" in [item.name for item in items]


def test_json_lists_what_is_not_drawn_and_csv_the_same(tmp_path):
    file = tmp_path / "open.yaml"
    file.write_text(SCREWS.read_text(encoding="utf-8").split("  s0:")[0], encoding="utf-8")
    words = ["parts", str(file), "--json", "-o", str(tmp_path / "list.csv")]
    items = json.loads(CliRunner().invoke(build_app(), words).stdout)["items"]
    assert [(i["quantity"], i["parts"], i["drawn"]) for i in items] == [
        (1, ["body"], True),
        (1, ["cover"], True),
        (2, [], False),
    ]
    assert items[2]["size"] == "M4"
    assert len((tmp_path / "list.csv").read_text(encoding="utf-8-sig").splitlines()) == 4


def written(rows, file):
    if file.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(file)
    else:
        text = "\r\n".join(";".join(map(str, row)) for row in rows)
        file.write_text(text, encoding="utf-8-sig", newline="")
    return file


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
@pytest.mark.parametrize("title", [[], [["Parts list, issue B"], []]])
def test_the_users_list_gives_numbers_and_is_compared(ending, title, tmp_path):
    found = kumitate.parts(SCREWS, bom=written([*title, *ROWS], tmp_path / f"bom{ending}"))
    items = {item.parts[0]: item for item in found.items}
    assert [
        (items[p].number, items[p].part_number, items[p].bought) for p in ("body", "cover")
    ] == [
        ("10", "KB-100", False),
        ("20", "KB-101", True),
    ]
    assert items["s1"].number == "30"
    assert [(notice.kind, notice.parts) for notice in found.notices] == [
        ("bom-quantity", ("cover",)),
        ("bom-not-drawn", ()),
        ("bom-not-listed", ("s0",)),
    ]
    assert f"row {5 + len(title)}" in found.notices[1].message


@pytest.mark.parametrize(
    ("typed", "number"), [("10.0", "10"), ("10,00", "10"), ("2.10", "2.10"), ("1.2.0", "1.2.0")]
)
def test_a_whole_item_number_loses_its_decimals(typed, number, tmp_path):
    rows = [["Item No.", "Name", "Qty"], [typed, "body", 1]]
    found = kumitate.parts(SCREWS, bom=written(rows, tmp_path / "bom.csv"))
    assert [item.number for item in found.items if item.parts == ("body",)] == [number]


def test_a_plan_keeps_the_list_that_it_was_made_with(tmp_path):
    model = kumitate.load(SCREWS, bom=written(ROWS, tmp_path / "bom.csv"))
    kumitate.save(kumitate.plan(model), tmp_path / "plan")
    (tmp_path / "bom.csv").unlink()
    assert kumitate.parts(tmp_path / "plan" / "plan.json").items[0].number == "10"


def test_a_file_that_is_no_list_is_named(tmp_path):
    file = Path(shutil.copy(SCREWS, tmp_path / "bom.csv"))
    with pytest.raises(kumitate.InputError, match=r"bom\.csv.*headings"):
        kumitate.parts(SCREWS, bom=file)
