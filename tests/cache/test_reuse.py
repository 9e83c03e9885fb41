import math
import subprocess
import sys
from collections import Counter

import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCone, BRepPrimAPI_MakeCylinder
from support.cad_files import block, write_step

import kumitate
from kumitate.cache import store
from kumitate.formats.common.shapes import is_open
from kumitate.geometry import solid


@pytest.fixture(autouse=True)
def kept(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return lambda: Counter(f.name.split("-")[0] for f in tmp_path.glob("kumitate/results/*-*"))


def tower(path, top=3.0):
    members = [
        ("base", BRepPrimAPI_MakeCylinder(200, 5).Shape(), (0, 0, 0)),
        ("middle", BRepPrimAPI_MakeCone(150, 100, 5).Shape(), (0, 0, 5)),
        ("top", BRepPrimAPI_MakeCylinder(90, top).Shape(), (0, 0, 10)),
    ]
    return write_step(path, members)


def test_after_one_part_changes_only_its_work_is_done_again(tmp_path, kept, monkeypatch):
    monkeypatch.setattr(store, "WORTH_SECONDS", 0.0)
    monkeypatch.setattr(solid, "WORTH_KEEPING", 0)
    kumitate.Planner(tower(tmp_path / "a.stp"))
    before = kept()
    assert (before["mesh"], before["solid"]) >= (3, 3)
    kumitate.Planner(tower(tmp_path / "a.stp", top=4.0))
    assert kept() - before == {"step": 1, "mesh": 1, "solid": 1, "pair": 1}


def test_a_repeat_writes_the_same_without_the_planner_and_so_does_a_spoilt_cache(tmp_path):
    path = write_step(tmp_path / "a.stp", [("a", block(), (0, 0, 0)), ("b", block(), (0, 0, 10))])
    script = (
        "import atexit, sys; from kumitate.cli.main import main; "
        "atexit.register(lambda: print('numba' in sys.modules, file=sys.stderr)); main()"
    )

    def run(*more):
        command = [sys.executable, "-c", script, "plan", path, "-o", tmp_path / "out", *more]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        files = {file.name: file.read_bytes() for file in (tmp_path / "out").iterdir()}
        return done.stderr.split()[-1], done.stdout, files

    first, repeat = run(), run()
    assert (first[0], repeat[0]) == ("True", "False")
    assert repeat[1:] == first[1:]
    assert run("--removed", "b")[2] != first[2]
    for file in tmp_path.glob("kumitate/results/*"):
        file.write_bytes(file.read_bytes()[:-5] + b"wrong")
    assert run() == first


def test_a_full_cone_is_meshed_whole_and_closed(tmp_path):
    mesh = kumitate.load(tower(tmp_path / "a.stp")).parts[1].shape.mesh
    assert not is_open(mesh)
    assert mesh.volume == pytest.approx(math.pi * 5 / 3 * (150**2 + 150 * 100 + 100**2), rel=1e-3)
