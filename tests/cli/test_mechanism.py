import json
from dataclasses import replace

from support.mechanisms import EXAMPLES, run
from support.robots import found, hinge_with_stop

import kumitate
from kumitate.guide.text.mechanics import mechanism_lines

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


def test_report_cuts_each_path_to_the_name_that_tells_it_apart():
    paths = {
        "frame": ("Stand v2:1", "1/4 plate:1"),
        "crank": ("Drive v7:1", "bar:1"),
        "coupler": ("Bridge v1:1", "bar:1"),
        "rocker": ("Stand v2:1", "rocker:3"),
    }
    assembly = kumitate.load(LINKAGE)
    parts = tuple(replace(part, path=paths[part.id]) for part in assembly.parts)
    model = kumitate.mechanism(replace(assembly, parts=parts))
    report = "\n".join(mechanism_lines(model, False, False))
    links = report.split("\n\n")[1].split("\n  ")[1:]
    assert sorted(links) == ["1/4 plate", "Bridge v1", "Drive v7", "rocker"]
    assert "Stand v2" not in report
    assert model.links[0].name == "Stand v2:1/1/4 plate:1"


def test_report_says_that_a_joint_was_tried_and_its_evidence_keeps_its_words():
    model = found(hinge_with_stop())
    report = "\n".join(mechanism_lines(model, False, False))
    assert "it is free to move when tried" in " ".join(report.split())
    assert max(map(len, report.splitlines())) <= 100
    assert "it was moved" in model.joints[0].evidence.reason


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


def test_motion_that_is_too_long_names_its_file(capsys, tmp_path):
    (tmp_path / "j.csv").write_text("crank\n0\n9000000\n")
    code, _, err = run(capsys, "simulate", LINKAGE, "--joints", tmp_path / "j.csv", "-o", tmp_path)
    assert (code, "j.csv: the motion is too long" in err) == (2, True)
