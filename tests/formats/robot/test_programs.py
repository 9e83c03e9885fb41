"""G-code and APT on the example machine, whose table tilts about x and turns about z."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.mechanisms import EXAMPLES, machine, run

import kumitate
from kumitate import Pose


def simulated(folder, text, name="a.nc", model=None):
    (folder / name).write_text(text)
    return kumitate.simulate(model or machine(), toolpath=folder / name, collisions=False)


def tips(simulation):
    return simulation.trace[list(simulation.rows)]


def test_modes_and_units_carry_on_from_line_to_line(tmp_path):
    text = "%\nO12 (demo; one)\nN5 g21 G90 G54 G0 X1 Y2 Z30 ; rapid\n"
    text += "G1X5F200\n/G91 Y-1\nG20 Z.5\nG4 X2\nG90 X1.\nM30\nX9\n"
    found = simulated(tmp_path, text)
    expected = [(1, 2, 30), (5, 2, 30), (5, 1, 30), (5, 1, 42.7), (25.4, 1, 42.7)]
    np.testing.assert_allclose(tips(found), expected, atol=1e-9)
    assert found.lines == (3, 4, 5, 6, 8)


@pytest.mark.parametrize(
    ("arc", "centre", "length", "passes"),
    [
        ("G3 X0 Y10 I-10", (0, 0, 40), 0.25, (7.0711, 7.0711, 40)),
        ("G2 X0 Y10 I-10", (0, 0, 40), 0.75, (-10, 0, 40)),
        ("G3 X0 Y10 R10", (0, 0, 40), 0.25, (7.0711, 7.0711, 40)),
        ("G3 X0 Y10 R-10", (10, 10, 40), 0.75, (20, 10, 40)),
        ("G90.1 G2 I0 J0 P2", (0, 0, 40), 2, (0, -10, 40)),
        ("G18 G3 X-10 I-10", (0, 0, 40), 0.5, (0, 0, 30)),
        ("G19 G3 Y20 J10", (10, 10, 40), 0.5, (10, 10, 30)),
    ],
)
def test_arc_goes_its_way_round_its_centre(tmp_path, arc, centre, length, passes):
    trace = simulated(tmp_path, f"G0 X10 Y0 Z40\n{arc}").trace
    np.testing.assert_allclose(np.linalg.norm(trace - centre, axis=1), 10, atol=0.006)
    assert np.linalg.norm(np.diff(trace, axis=0), axis=1).sum() == pytest.approx(
        20 * np.pi * length, rel=1e-3
    )
    assert np.linalg.norm(trace - passes, axis=1).min() < 0.4


def test_helix_rises_evenly(tmp_path):
    x, y, z = simulated(tmp_path, "G0 X10 Y0 Z40\nG3 Z46 I-10").trace.T
    np.testing.assert_allclose(z, 40 + 6 * np.unwrap(np.arctan2(y, x)) / (2 * np.pi), atol=1e-9)


def test_tip_stays_on_its_line_under_tip_control_and_the_slides_stay_still_without(tmp_path):
    moves = "G0 X10 Y0 Z40 A0 C0\nG1 A30 C90"
    held, free = simulated(tmp_path, f"G43.4 H1\n{moves}"), simulated(tmp_path, moves)
    np.testing.assert_allclose(held.trace, [(10, 0, 40)] * len(held.trace), atol=1e-9)
    assert len(held.trace) > 90
    assert [np.ptp(free.values[name]) for name in "XYZAC"] == pytest.approx([0, 0, 0, 30, 90])
    assert [held.values[name][-1] for name in "AC"] == [30, 90]


def test_machine_stays_where_it_is_when_tip_control_is_switched(tmp_path):
    found = simulated(tmp_path, "G0 X10 Y5 Z40 A30 C45\nG43.4\nG91 X0\nG49\nZ0")
    assert np.ptp(found.frames, axis=0).max() < 1e-9


def test_unnamed_rotary_axes_count_as_the_tool_turns_about_the_workpiece(tmp_path):
    mates = tuple(replace(m, joint=m.joint and f"axis {m.joint}") for m in machine().assembly.mates)
    model = kumitate.mechanism(replace(machine().assembly, mates=mates))
    found = simulated(tmp_path, "G43.4\nG0 X1 Y2 Z40 A30 C20", model=model)
    way = (Pose.about((0, 0, 1), 20) @ Pose.about((1, 0, 0), 30)).turn((0, 0, 1))
    path = kumitate.simulate(model, toolpath=[(1, 2, 40, *way)], collisions=False)
    np.testing.assert_allclose(found.frames, path.frames, atol=1e-9)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("G41 D1 X5", "G41 offsets the path"),
        ("G28 Z0", "G28 goes to a home position"),
        ("G68.2 X0", "G68.2 is not known"),
        ("G81 Z-5 R2", "G81 is not known"),
        ("G5.1 X5 I1 J1", "G5.1 as a spline"),
        ("G50 X0", "G50 with coordinates"),
        ("G55", "G55 is a second work offset"),
        ("M98 P100", "M98 calls"),
        ("X#101", "variables and macros"),
        ("U5", "the word U is not known"),
        ("G1 X5 R2", "R on a straight move"),
        ("B10", "the machine has no B axis"),
        ("X1 X2", "X is given twice"),
        ("X1.2.3", "not a finite number"),
        ("G2 X30 I5", "starts 5 mm from its centre, but ends 25 mm"),
        ("G2 X30 R5", "cannot span 30 mm"),
        ("G2 X30", "needs either R"),
        ("G2 I5 P99999999", "too long to follow"),
    ],
)
def test_word_that_may_change_the_motion_is_refused_with_its_line(tmp_path, line, cause):
    with pytest.raises(kumitate.InputError, match=f"a.nc:2: .*{cause}"):
        simulated(tmp_path, f"G54 G0 X0 Y0 Z40\n{line}")


def test_unknown_switch_and_tool_change_are_named(tmp_path):
    notices = simulated(tmp_path, "T1 M6\nG0 X0 Y0 Z40 M51\nT2 M6\nX1").notices
    assert ["a.nc:3" in notices[1].message, "M51" in notices[0].message] == [True, True]


APT = """PARTNO demo, part $
UNITS/INCHES
$$ a comment
LOADTL/1
RAPID
GOTO / 1, 0, 2, $
  0, 0.6, 0.8
FEDRAT/MMPM,100
GOTO/0.5,0,2
0.5, 0.5, 2, 0, 0, 1
GODLTA/0.5
FINI
GOTO/9,9,9
"""


def test_apt_gives_what_the_same_rows_do(tmp_path):
    rows = np.array(
        [
            (1, 0, 2, 0, 0.6, 0.8),
            (0.5, 0, 2, 0, 0.6, 0.8),
            (0.5, 0.5, 2, 0, 0, 1),
            (0.5, 0.5, 2.5, 0, 0, 1),
        ]
    )
    expected = kumitate.simulate(
        machine(), toolpath=rows * np.repeat([25.4, 1], 3), collisions=False
    )
    found = simulated(tmp_path, APT, "a.txt")
    np.testing.assert_allclose(found.frames, expected.frames, atol=1e-9)
    assert found.lines == (6, 9, 10, 11)


def test_apt_circle_is_right_handed_about_its_axis(tmp_path):
    trace = simulated(
        tmp_path, "GOTO/10,0,40\nCIRCLE/0,0,40,0,0,-1,10,.01,.5,8,0\nGOTO/0,10,40", "a.cls"
    ).trace
    np.testing.assert_allclose(np.hypot(*trace.T[:2]), 10, atol=0.006)
    assert trace[:, 0].min() == pytest.approx(-10, abs=0.01)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("CYCLE/DRILL,5", "is not known"),
        ("CUTCOM/LEFT", "is not known"),
        ("GOTO/1,2", "needs 3 or 6 numbers, not 2"),
        ("GOTO/1,2,3,0,0,0", "no length"),
        ("GOTO/1,2,nan", "not a finite number"),
        ("CIRCLE/0,0,0,0,0,1,5", "no GOTO to end the arc"),
    ],
)
def test_apt_statement_that_may_change_the_motion_is_refused_with_its_line(tmp_path, line, cause):
    with pytest.raises(kumitate.InputError, match=f"a.apt:2: .*{cause}"):
        simulated(tmp_path, f"GOTO/0,0,40\n{line}", "a.apt")


def test_incidents_name_the_programs_lines(tmp_path, capsys):
    (tmp_path / "a.txt").write_text("(start)\nG0 X0 Y0 Z120\n\nA70\nA0\n")
    options = "--toolpath", tmp_path / "a.txt", "--no-collisions", "--json", "-o", tmp_path / "out"
    out = run(capsys, "simulate", EXAMPLES / "five-axis" / "machine.yaml", *options)[1]
    (incident,) = json.loads(out)["incidents"]
    assert (incident["lines"], incident["message"][:28]) == ([4, 5], "Lines 4 to 5: A reaches 70°,")
    table = (tmp_path / "out" / "axes.csv").read_text("utf-8-sig").split()
    assert [row.split(",")[-1] for row in table] == ["line", "2", "4", "5"]
