import numpy as np
import pytest
from support.mates import four_bar

import kumitate
from kumitate.formats.robot.motion_tables import axis_table, read_joint_values, read_tool_path

LINKAGE = kumitate.mechanism(four_bar().assembly())


@pytest.mark.parametrize(
    "text",
    [
        "x,y,z,i,j,k\n1.5,2,3,0,0,1\n",
        "1.5,2,3,0,0,1\r\n\r\n",
        "x,y,z,i,j,k\nmm,[mm],(mm),-,,\n1.5,2,3,0,0,1\n",
        "```csv\nx,y,z,i,j,k\n1.5,2,3,0,0,1\n```\n",
        "Pass 1\nK;X (mm);Y;Z;I;J\n1;1,5;2;3;0;0\n",
    ],
)
def test_tool_path_is_read_however_it_was_saved(tmp_path, text):
    (tmp_path / "p.csv").write_text(text, encoding="utf-8-sig")
    assert read_tool_path(tmp_path / "p.csv")[0].tolist() == [[1.5, 2, 3, 0, 0, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x;y;z\n1.200,5;2.400;3\n", ':2: "2.400" under "y" may be a decimal or thousands'),
        ("x,y,z\nin,in,in\n1,2,3\n", ':2: "in" under "x" is not a number'),
        ("x,y,z\n1,2,3\n1,5,2,3\n", ":3: this row has 4 cells, but line 1 heads only 3"),
        ("x,y,z\n#N/A,#N/A,#N/A\n1,2,3\n", ':2: "#N/A"'),
        ("\n```\nx,y,z\n1,oops,3\n```", ':4: "oops"'),
        ("x,y,z\n1,2,3\n1,\x1b[32m2,3\n", r':3: "\\x1b\[32m2"'),
        ("x,y,z,X\n1,2,3,4\n", "two columns are headed x"),
        ("x,y,z,i\n1,2,3,0\n", "needs the columns"),
        ("x,y,z,i,j,k\n1,2,3,0,0,1\n1,2,3,0,0,0\n", ":3: the tool axis has no length"),
        ("x,y,z\n1,2,3\n1,oops,3\n", ':3: "oops"'),
    ],
)
def test_bad_tool_path_is_refused(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(kumitate.InputError, match=cause):
        read_tool_path(tmp_path / "p.csv")


def test_spaces_may_group_thousands(tmp_path):
    (tmp_path / "p.csv").write_text("x;y;z\n1\xa0200,5;2 400;3,125\n", encoding="utf-8")
    assert read_tool_path(tmp_path / "p.csv")[0].tolist() == [[1200.5, 2400, 3.125]]


@pytest.mark.parametrize(
    "text",
    [
        "crank,\n0,\n1.5,\n30,\n",
        "crank;;\n0;;\n1,5;;\n30;;\n",
        "crank,\n0\n1.5,,\n30\n",
        "crank\n0\n1,5\n30\n",
        "Run 3\n,crank (deg),\n,0,\n,1.5,\n,30,\n",
    ],
)
def test_a_lone_column_may_have_spare_separators_or_decimal_commas(tmp_path, text):
    (tmp_path / "j.csv").write_text(text)
    assert read_joint_values(tmp_path / "j.csv", LINKAGE)[0]["crank"].tolist() == [0, 1.5, 30]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("crank\nn/a\n15\n30\n", ':2: "n/a" under "crank" is not a number'),
        ("Run 3\ncrank\n?\n?\n30\n", ':3: "[?]" under "crank"'),
        ("time,crank\nstart,n/a\n1,15\n", ':2: "n/a" under "crank"'),
        ("time,crank\n0\n1,15\n2,30\n", ':2: the cell under "crank" is empty'),
        ("crank\nn/a\n", ':2: "n/a"'),
        ("n/a\n15\n30\n", 'the headings are "n/a"'),
    ],
)
def test_a_bad_first_value_is_not_taken_for_the_heading(tmp_path, text, cause):
    (tmp_path / "j.csv").write_text(text)
    with pytest.raises(kumitate.InputError, match=cause):
        read_joint_values(tmp_path / "j.csv", LINKAGE)


def test_gaps_in_a_lone_column_are_told(tmp_path):
    (tmp_path / "j.csv").write_text('Run 3\n\ncrank\n""\n15\n\n30\n\n')
    columns, (notice,) = read_joint_values(tmp_path / "j.csv", LINKAGE)
    assert columns["crank"].tolist() == [15, 30]
    assert notice.message.endswith("skipped: 4, 6.")


def test_columns_that_name_no_axis_are_told(tmp_path):
    (tmp_path / "j.csv").write_text("time,Crank [deg],roker\n0,30,1\n")
    columns, (notice,) = read_joint_values(tmp_path / "j.csv", LINKAGE)
    assert (list(columns), "roker" in notice.message) == (["crank"], True)
    (tmp_path / "j.csv").write_text("elbow\n30\n")
    with pytest.raises(kumitate.InputError, match="the axes are: crank"):
        read_joint_values(tmp_path / "j.csv", LINKAGE)


def test_written_values_drive_the_same_motion(tmp_path):
    first = kumitate.simulate(LINKAGE, joints={"crank": [0, 1, 2]})
    (tmp_path / "axes.csv").write_bytes(axis_table(first))
    again = kumitate.simulate(LINKAGE, joints=tmp_path / "axes.csv")
    assert not again.incidents
    np.testing.assert_allclose(again.frames, first.frames, atol=1e-9)


def test_coarse_table_of_every_axis_round_a_loop_is_followed(tmp_path):
    first = kumitate.simulate(LINKAGE, joints={"crank": [90, 180, 270]})
    again = kumitate.simulate(LINKAGE, joints=first.values)
    assert not again.incidents
    np.testing.assert_allclose(again.values["knee"], first.values["knee"], atol=1e-6)
