import json
import os
import subprocess
import sys

import numpy as np
import pytest
from support.mechanisms import EXAMPLES, run

import kumitate

PINS = EXAMPLES / "two-pins.yaml"


def test_json_has_the_poses_freedoms_and_operations(capsys):
    code, out, _ = run(capsys, "solve", PINS, "--json", "--scramble", 3)
    data = json.loads(out)
    assert (code, data["freedoms"], data["redundant"], data["conflicts"]) == (0, 1, [], [])
    np.testing.assert_allclose(
        np.array(data["poses"]["fork"])[1:3], [(0, 0, -1, 0), (0, 1, 0, 0)], atol=1e-9
    )
    assert data["operations"][0]["relations"][0]["kind"] == "axes-opposed"


@pytest.mark.parametrize("name", ["posed.step", "posed.glb", "posed.yaml"])
def test_posed_assembly_is_written(capsys, tmp_path, name):
    code, out, err = run(capsys, "solve", PINS, "--no-solids", "--compare", "-o", tmp_path / name)
    assert (code, "on block, slides along x" in out, out.count(" solved ")) == (0, True, 3)
    assert f"Wrote {tmp_path / name}" in err
    fork = kumitate.load(tmp_path / name).find("fork")
    assert sorted(np.ptp(fork.bounds, axis=0)) == pytest.approx([20, 33, 50], abs=1e-3)


def test_conflict_exits_with_one_and_writes_nothing(capsys, tmp_path):
    (tmp_path / "a.yaml").write_text(
        PINS.read_text().replace("point: [30, 30, 0]", "point: [30, 31, 0]")
    )
    code, out, err = run(capsys, "solve", tmp_path / "a.yaml", "--json", "-o", tmp_path / "b.glb")
    assert (code, json.loads(out)["conflicts"]) == (1, ["fits-1", "fits-2"])
    assert "conflict" in err
    assert not (tmp_path / "b.glb").exists()


def test_features_of_shapes_are_listed(capsys):
    assert "block.hole-2-back" in run(capsys, "solve", PINS, "--features")[1]


def test_piped_output_is_utf8_in_any_locale(tmp_path):
    (tmp_path / "a.yaml").write_text("kumitate: 1\nparts: {軸: {}}", encoding="utf-8")
    command = [sys.executable, "-m", "kumitate", "solve", tmp_path / "a.yaml", "--json"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert list(json.loads(printed)["poses"]) == ["軸"]


def test_input_is_not_overwritten(capsys, tmp_path):
    (path := tmp_path / "a.yaml").write_text(PINS.read_text())
    assert run(capsys, "solve", path, "--no-solids", "-o", path)[0] == 2
    assert path.read_text() == PINS.read_text()
