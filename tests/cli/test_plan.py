import csv
import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from kumitate.cli.main import main

TRAY = """\
kumitate: 1
parts:
  tray:
    shape: {difference: [{box: [40, 30, 20]}, {box: [20, 10, 15], at: [10, 10, 5]}]}
  core:
    name: "=1+1 </script><b>"
    shape: {box: [20, 10, 5], at: [10, 10, 5]}
  plug:
    shape: {box: [20, 10, 12], at: [10, 10, 10]}
"""
SEALED = """\
kumitate: 1
parts:
  shell: {shape: {difference: [{box: [30, 30, 30]}, {box: [10, 10, 10], at: [10, 10, 10]}]}}
  cube: {shape: {box: [10, 10, 10], at: [10, 10, 10]}}
"""
DRAWING = """\
kumitate: 1
parts:
  fork:
    shape: {polygon: [[0, 0], [30, 0], [30, 20], [20, 20], [20, 10], [10, 10], [10, 20], [0, 20]]}
  key: {shape: {polygon: [[10, 10], [20, 10], [20, 25], [10, 25]]}}
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"tray": TRAY, "sealed": SEALED, "drawing": DRAWING}.items():
        (tmp_path / f"{name}.yaml").write_text(text)

    def command(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        return stop.value.code, *capsys.readouterr()

    return command


def test_it_prints_a_numbered_sequence_either_way(run, tmp_path):
    code, apart, _ = run("plan tray.yaml")
    assert code == 0
    assert "1. Lift the plug" in apart
    assert {"plan.json", "parts.glb", "guide.html"} <= {
        p.name for p in (tmp_path / "tray-plan").iterdir()
    }
    together = run("plan tray.yaml --assemble")[1]
    assert together.index("=1+1") < together.index("plug")


def test_json_is_all_that_goes_to_standard_output(run, tmp_path):
    _, printed, _ = run("plan tray.yaml --json -o out --target core --removed plug")
    plan = json.loads(printed)
    assert plan == json.loads((tmp_path / "out/plan.json").read_text())
    assert [part["id"] for part in plan["parts"]] == ["tray", "core"]
    assert plan["targets"] == plan["steps"][0]["remove"] == ["core"]


def test_a_locked_group_is_still_a_plan_but_not_a_route(run):
    code, printed, _ = run("plan sealed.yaml")
    assert code == 0
    assert "Locked: shell, cube" in printed
    code, _, error = run("plan sealed.yaml --target cube")
    assert code == 1
    assert "no way was found to cube" in error


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--target cor", "nearest: core"),
        ("--target core --removed core", "both a target and removed"),
        ("--tolerance -1", "above zero"),
        ("--time-limit 0", "above zero"),
        ("-o tray.yaml", "this is a file"),
        ("--times tray.yaml", "not an action"),
    ],
)
def test_a_bad_option_gets_one_line(run, options, cause):
    code, printed, error = run(f"plan tray.yaml {options}")
    assert (code, printed, error.count("\n")) == (2, "", 1)
    assert cause in error


@pytest.mark.parametrize("content", ["", "ISO-10303-21;\nHEADER;", "solid x\nfacet normal"])
def test_a_broken_file_leaves_the_earlier_output_as_it_was(run, tmp_path, content):
    run("plan tray.yaml -o out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    (tmp_path / "broken.step").write_text(content)
    code, _, error = run("plan broken.step -o out")
    assert (code, error.count("\n")) == (2, 1)
    assert "broken.step" in error
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_names_stay_text_in_the_reports(run, tmp_path):
    (tmp_path / "times.csv").write_text("Action;Seconds\nPart;2,5\n")
    run("plan tray.yaml -o out --all-plans --times times.csv")
    for picture in ("net.svg", "plans.svg"):
        assert not list(
            ElementTree.parse(tmp_path / "out" / picture).iter("{http://www.w3.org/2000/svg}b")
        )
    assert "</script><b>" in "".join(
        ElementTree.parse(tmp_path / "out/net.svg").getroot().itertext()
    )
    with (tmp_path / "out/service.csv").open(encoding="utf-8-sig") as file:
        core = next(row for row in csv.DictReader(file) if row["id"] == "core")
    assert (core["name"], core["steps"], core["seconds"]) == ("'=1+1 </script><b>", "2", "5.0")
    assert json.loads((tmp_path / "out/plans.json").read_text())["sequences"] == 2


def test_a_later_plan_leaves_no_file_of_an_earlier_one(run, tmp_path):
    run("plan drawing.yaml -o out --all-plans")
    assert (tmp_path / "out/steps.svg").exists()
    (tmp_path / "out/notes.txt").write_text("mine")
    run("plan tray.yaml -o out")
    left = {path.name for path in (tmp_path / "out").iterdir()}
    assert left & {"steps.svg", "plans.json", "plans.dot", "plans.svg", "notes.txt"} == {
        "notes.txt"
    }


def test_a_stored_plan_is_an_input_and_is_not_overwritten(run):
    run("plan tray.yaml -o out")
    assert run("plan out/plan.json -o again --target core")[0] == 0
    code, _, error = run("plan out/plan.json -o out")
    assert code == 2
    assert "is an input" in error


def test_check_confirms_or_refuses_an_order(run, tmp_path):
    (tmp_path / "good.txt").write_text("plug\ncore\ntray\n")
    (tmp_path / "bad.txt").write_text("core\nplug\n")
    assert run("check tray.yaml --order good.txt")[:2] == (
        0,
        "The order works: each of its 2 steps was checked.\n",
    )
    code, printed, _ = run("check tray.yaml --order bad.txt --json")
    assert (code, json.loads(printed)["step"], json.loads(printed)["blockers"]) == (1, 1, ["plug"])


def test_ctrl_c_leaves_no_output_and_no_traceback(tmp_path):
    (tmp_path / "tray.yaml").write_text(TRAY)
    script = (
        "import os, signal; from kumitate.cli.main import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "  # a background job ignores it
        "os.fsync = lambda _: signal.raise_signal(signal.SIGINT); "
        "main(['plan', 'tray.yaml', '-o', 'out'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 128 + signal.SIGINT
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.glob("out/*"))


def test_verify_replays_a_stored_plan_and_names_the_step_and_the_pair_that_fail(run, tmp_path):
    assert run("plan tray.yaml -o out")[0] == 0
    assert run("verify out/plan.json")[:2] == (0, "2 steps replayed; every motion holds.\n")

    stored = json.loads((tmp_path / "out/plan.json").read_text())
    stored["steps"][0]["moves"][0]["translate"] = [30, 0, 0]
    (tmp_path / "out/plan.json").write_text(json.dumps(stored))
    code, out, _ = run("verify out --json")
    (fault,) = json.loads(out)["faults"]
    assert (code, fault["step"], fault["parts"]) == (1, 1, ["plug", "tray"])
    assert run("verify out")[1].startswith("Step 1: plug goes more than 0.15 deep into tray.")
