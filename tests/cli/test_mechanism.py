import json

from support.mechanisms import EXAMPLES, run

LINKAGE = EXAMPLES / "four-bar" / "linkage.yaml"


def test_json_and_every_export_come_from_one_run(capsys, tmp_path):
    outputs = [word for name in ("m.stp", "m.urdf", "m.xml") for word in ("-o", tmp_path / name)]
    code, out, err = run(capsys, "mechanism", LINKAGE, "--json", *outputs)
    data = json.loads(out)
    assert (code, data["mobility"], [pair["kind"] for pair in data["pairs"]]) == (
        0,
        1,
        ["revolute"] * 4,
    )
    rocker = next(joint for joint in data["joints"] if joint["name"] == "rocker")
    assert (rocker["links"], rocker["point"][:2], rocker["axis"]) == (
        ["frame", "rocker"],
        [100, 0],
        [0, 0, 1],
    )
    assert "cut at" in err
    assert all(path.stat().st_size for path in outputs[1::2])


def test_reduction_is_shown_on_request(capsys):
    out = run(capsys, "mechanism", LINKAGE, "--steps", "--su")[1]
    assert "against-2: (T2, R1) alone, leaving (T0, R1)" in out
    assert "rocker in frame: 100, 0," in out


def test_unknown_ending_writes_nothing(capsys, tmp_path):
    assert (
        run(capsys, "mechanism", LINKAGE, "-o", tmp_path / "m.urdf", "-o", tmp_path / "m.sdf")[0]
        == 2
    )
    assert not list(tmp_path.iterdir())


def test_simulation_writes_a_row_for_each_and_exits_with_one_if_out_of_reach(capsys, tmp_path):
    (tmp_path / "j.csv").write_text("rocker\n5\n170\n")
    options = "--joints", tmp_path / "j.csv", "--no-collisions", "-o", tmp_path / "out"
    code, out, _ = run(capsys, "simulate", LINKAGE, *options)
    rows = [
        line.split(",")
        for line in (tmp_path / "out" / "axes.csv").read_text("utf-8-sig").splitlines()
    ]
    assert (code, "Row 2: out of reach." in out) == (1, True)
    assert [row[2] for row in rows] == ["rocker", "5.0", ""]


def test_motion_that_is_too_long_names_the_mechanism(capsys, tmp_path):
    (tmp_path / "j.csv").write_text("crank\n0\n9000000\n")
    code, _, err = run(capsys, "simulate", LINKAGE, "--joints", tmp_path / "j.csv", "-o", tmp_path)
    assert (code, f"{LINKAGE}: the motion asked of it is too long" in err) == (2, True)
