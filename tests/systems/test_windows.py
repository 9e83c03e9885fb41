"""What Windows and macOS do differently: drives, long paths, code pages, and no fork."""

import json
import ntpath
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.cad_files import block, bounds, stacked_step, volumes

import kumitate
from kumitate.cli.main import main
from kumitate.formats.cad import worker
from kumitate.formats.cad.occ import bodies, parallel
from kumitate.formats.cad.occ.documents import products_of
from kumitate.formats.common.reading import ReadOptions
from kumitate.model.paths import extended, reachable

NAMES = ("台座 Ø×°", "крышка 🔩")
CODE_PAGES = pytest.mark.parametrize("code_page", ["cp932", "cp1252", "cp437"])


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("consoles")
    return stacked_step(folder / "a.stp", NAMES).rename(folder / "組立 ü.stp")


def run(*arguments, code_page="utf-8", before="pass"):
    script = f"import os, sys; {before}; from kumitate.cli.main import main; main()"
    return subprocess.run(
        [sys.executable, "-c", script, *arguments],
        env=os.environ | {"PYTHONIOENCODING": code_page},
        capture_output=True,
    )


@CODE_PAGES
def test_json_reads_the_same_in_the_code_page_as_in_utf8(model, tmp_path, code_page):
    printed = run("plan", model, "-o", tmp_path, "--json", code_page=code_page).stdout
    plan = json.loads(printed.decode(code_page))
    assert tuple(part["name"] for part in plan["parts"]) == NAMES
    assert plan == json.loads(printed) == json.loads((tmp_path / "plan.json").read_bytes())


@CODE_PAGES
def test_console_gets_what_its_code_page_holds(model, tmp_path, code_page):
    terminal = "sys.stdout.isatty = sys.stderr.isatty = lambda: True"
    done = run("plan", model, "-o", tmp_path, code_page=code_page, before=terminal)
    assert done.returncode == 0
    assert NAMES[1].encode(code_page, "replace") in done.stdout
    assert run("--help", code_page=code_page, before=terminal).returncode == 0


def test_redirected_errors_are_utf8(model):
    done = run("explain", model, "--part", "蓋", code_page="cp1252")
    assert done.returncode == 2
    assert 'no part is called "蓋"' in done.stderr.decode()


def test_long_paths_in_any_script(tmp_path):
    deep = tmp_path.joinpath(*["設計 données конструкция"] * 12)
    reachable(deep).mkdir(parents=True)
    stacked_step(tmp_path / "a.stp", separate=True)
    for file in tmp_path.glob("*.stp"):
        file.rename(reachable(deep / file.name))
    assert len(str(deep)) > 260
    with pytest.raises(SystemExit, match="0"):
        main(["plan", str(deep / "a.stp"), "-o", str(deep / "out")])
    assert len(kumitate.load_plan(deep / "out").steps) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere every name is Unicode")
def test_folder_whose_name_is_in_a_legacy_code_page(tmp_path):
    (folder := tmp_path / "plain").mkdir()
    stacked_step(folder / "a.stp", separate=True)
    folder = folder.rename(tmp_path / os.fsdecode("設計".encode("cp932")))
    assert volumes(kumitate.load(folder / "a.stp")) == pytest.approx([1000, 500])


@pytest.mark.parametrize(
    ("path", "expected"),
    [(r"C:\a", r"\\?\C:\a"), (r"\\host\share\a", r"\\?\UNC\host\share\a"), (r"\\?\C:\a",) * 2],
)
def test_long_form_of_a_path(path, expected):
    assert extended(path) == expected


def test_part_file_on_another_drive_is_copied(tmp_path, monkeypatch):
    stacked_step(tmp_path / "case.stp")
    (tmp_path / "a.yaml").write_text("kumitate: 1\nparts: {case: {shape: {file: case.stp}}}")
    assembly = kumitate.load(tmp_path / "a.yaml")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda *_, real=ntpath.relpath: real("D:/a", "C:/b"))
        kumitate.export(assembly, tmp_path / "out/posed.yaml")
    (tmp_path / "case.stp").unlink()
    assert bounds(kumitate.load(tmp_path / "out/posed.yaml")) == pytest.approx(bounds(assembly))


def test_reader_does_not_stay_in_the_callers_folder(tmp_path, monkeypatch):
    import psutil

    monkeypatch.chdir(tmp_path)
    kumitate.load(stacked_step(Path("a.stp"), ("only", "here")))
    assert tmp_path not in [Path(child.cwd()) for child in psutil.Process().children()]


@pytest.mark.parametrize("patience", [worker.PATIENCE_SECONDS, -1], ids=["sound", "killed"])
def test_without_fork_new_processes_mesh_and_their_failures_are_made_good(monkeypatch, patience):
    here, meshed = [], bodies._meshed
    monkeypatch.delattr(os, "fork", raising=False)
    monkeypatch.setenv("KUMITATE_CACHE_MB", "0")
    monkeypatch.setattr(parallel, "BYTES_PER_SPAWN", 1)
    monkeypatch.setattr(parallel, "core_count", lambda: 2)
    monkeypatch.setattr(worker, "PATIENCE_SECONDS", patience)
    monkeypatch.setattr(bodies, "_meshed", lambda *job: here.append(job) or meshed(*job))
    worker.end_idle()
    products = products_of([block((side,) * 3) for side in (1, 2, 3)], ReadOptions())
    assert [p.bodies[0].shape.mesh.volume for p in products] == pytest.approx([1, 8, 27])
    assert len(here) == (3 if patience < 0 else 0)


def test_plan_where_no_process_can_fork(tmp_path, monkeypatch):
    lacking = ("fork", "sched_getaffinity", "O_NONBLOCK")
    site = f"import os\nfor name in {lacking}: vars(os).pop(name, None)"
    (tmp_path / "sitecustomize.py").write_text(site)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("KUMITATE_CACHE_MB", "0")
    path, check = stacked_step(tmp_path / "a.stp"), "assert not hasattr(os, 'fork')"
    done = run("plan", path, "-o", tmp_path / "out", "--json", before=check)
    assert len(json.loads(done.stdout)["steps"]) == 1
