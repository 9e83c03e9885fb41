import csv
import json
import subprocess
import sys
import time

import pytest
from distributed import Client, LocalCluster
from support.cad_files import box_mesh, stacked_step

from kumitate.api import batch_job
from kumitate.api.batch import Batch
from kumitate.api.batch_job import Job, carry_out
from kumitate.formats.catalogue import assemblies_in
from kumitate.model.errors import InputError


def stack(count):
    rows = [
        f"  p{k}: {{shape: {{box: [9, 9, 2]}}, pose: {{position: [0, 0, {2 * k}]}}}}"
        for k in range(count)
    ]
    return "\n".join(["kumitate: 1", "parts:", *rows, ""])


def meshes(folder, count):
    folder.mkdir(parents=True)
    for k in range(count):
        box_mesh((0, 0, 2 * k), (9, 9, 2 * k + 2)).export(folder / f"p{k}.stl")


def command(folder, output, *more):
    return [sys.executable, "-m", "kumitate", "batch", str(folder), "-o", str(output), *more]


def summary(output):
    with (output / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["input"]: row for row in csv.DictReader(file)}


def test_no_result_is_lost_when_a_worker_is_killed_midway(tmp_path):
    sizes = range(2, 7)
    for count in sizes:
        meshes(tmp_path / "in" / f"stack{count}", count)
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scratch = tmp_path / "workers"
    with (
        LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        address = cluster.scheduler_address
        start = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads=1"]
        start += ["--host=127.0.0.1", "--no-nanny", "--no-dashboard"]
        start += ["--dashboard-address=127.0.0.1:0"]
        started = [
            subprocess.Popen([*start, f"--name={name}", f"--local-directory={scratch / name}"])
            for name in ("doomed", "spared")
        ]
        try:
            client.wait_for_workers(2, timeout=60)
            batch = subprocess.Popen(
                command(tmp_path / "in", tmp_path / "out", "--scheduler", address)
            )
            started.append(batch)
            # A job's files in the worker's own folder show that it is in the middle of one.
            while not list(scratch.glob("doomed/**/kumitate-*/in")):
                assert batch.poll() is None
                time.sleep(0.02)
            started[0].kill()
            assert batch.wait(timeout=180) == 0
            assert len(client.nthreads()) == 1
        finally:
            for process in started:
                process.kill()
                process.wait()
    rows = summary(tmp_path / "out")
    for count in sizes:
        plan = json.loads((tmp_path / "out" / f"stack{count}" / "plan.json").read_text())
        assert len(plan["steps"]) == int(rows[f"stack{count}"]["steps"]) == count - 1


def test_a_bad_file_is_named_and_a_second_run_does_only_what_changed(tmp_path):
    folder, output = tmp_path / "in", tmp_path / "in" / "plans"
    folder.mkdir()
    stacked_step(folder / "whole.stp", separate=True)
    (folder / "=cut.step").write_text("ISO-10303-21;\nHEADER;")
    run = subprocess.run(command(folder, output), capture_output=True, text=True, timeout=180)
    assert run.returncode == 1
    assert "Traceback" not in run.stderr
    rows = summary(output)
    assert {name: row["status"] for name, row in rows.items()} == {
        "'=cut.step": "refused",
        "whole.stp": "planned",
    }
    assert "=cut.step: the STEP file is cut short" in run.stdout
    assert rows["whole.stp"]["parts"] == "2"

    def settled(options=(), retry=False):
        batch = Batch(folder, output, options, 900.0)
        batch.resume(retry=retry)
        return {item.name for item in batch.rows}

    assert settled() == {"=cut.step", "whole.stp"}
    assert settled(retry=True) == {"whole.stp"}
    assert settled(["--split-solids"]) == set()
    with (folder / "lid.stp").open("a") as part:
        part.write("\n")
    assert settled() == {"=cut.step"}
    (output / "whole" / "batch.json").write_text('{"format": "kumitate-batch/2"}')
    with pytest.raises(InputError, match="upgrade"):
        settled()


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("import time; time.sleep(60)", "timed out"),
        ("import os; os.kill(os.getpid(), 9)", "crashed"),
    ],
)
def test_a_plan_that_hangs_or_dies_costs_only_its_own_row(monkeypatch, fault, status):
    monkeypatch.setattr(batch_job, "_START", fault)
    row, files = carry_out(Job("a.yaml", {"a.yaml": stack(2).encode()}, (), 2.0))
    assert (row.status, files) == (status, {})


def test_order_that_the_editor_remembers_travels_with_its_assembly_file(tmp_path):
    meshes(tmp_path / "parts", 2)
    (tmp_path / "kit.kumitate.yaml").write_text("kumitate: 1\nsource: parts\n")
    (tmp_path / "kit.kumitate.memory").write_text("{}")
    (item,) = Batch(tmp_path, tmp_path / "out", (), 60).items
    assert "kit.kumitate.memory" in [file.name for file in item.files]


def test_files_that_belong_to_another_travel_with_it(tmp_path):
    meshes(tmp_path / "loose", 2)
    meshes(tmp_path / "kit" / "my parts", 2)
    (tmp_path / "kit" / "kit.yaml").write_text("kumitate: 1\nsource: my parts  # meshes\n")
    (tmp_path / "settings.json").write_text('{"colour": "red"}')
    found = {
        entry.relative_to(tmp_path).as_posix(): [file.name for file in files]
        for entry, files in assemblies_in(tmp_path, tmp_path / "out").items()
    }
    assert found == {
        "kit/kit.yaml": ["kit.yaml", "p0.stl", "p1.stl"],
        "loose": ["p0.stl", "p1.stl"],
    }
