import os
import subprocess
import sys

import pytest
from pypdf import PdfReader

from kumitate.cli.main import main

BOX = """\
kumitate: 1
name: Box
parts:
  tray: {shape: {difference: [{box: [40, 30, 20]}, {box: [20, 10, 15], at: [10, 10, 5]}]}}
  core: {shape: {box: [20, 10, 5], at: [10, 10, 5]}}
  plug: {shape: {box: [20, 10, 12], at: [10, 10, 10]}}
"""
SEALED = """\
kumitate: 1
parts:
  shell: {shape: {difference: [{box: [30, 30, 30]}, {box: [10, 10, 10], at: [10, 10, 10]}]}}
  cube: {shape: {box: [10, 10, 10], at: [10, 10, 10]}}
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.yaml").write_text(BOX)
    (tmp_path / "sealed.yaml").write_text(SEALED)

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main(["manual", *words])
        return stop.value.code, "".join(capsys.readouterr())

    return run


def test_another_process_in_another_place_and_time_zone_writes_the_same_bytes(run, tmp_path):
    code, said = run("box.yaml", "--language", "ja")
    assert (code, said.splitlines()[0]) == (0, "Wrote box-manual.pdf.")
    (tmp_path / "other").mkdir()
    command = [sys.executable, "-m", "kumitate", "manual", "../box.yaml", "--language", "ja"]
    changed = {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "7", "KUMITATE_CACHE_MB": "0", "LC_ALL": "C"}
    subprocess.run(command, cwd="other", env=os.environ | changed, check=True)
    one, other = (tmp_path / folder / "box-manual.pdf" for folder in (".", "other"))
    assert one.read_bytes() == other.read_bytes()


def test_the_options_reach_the_pdf(run):
    words = "box.yaml -o a/b.PDF --target plug --job disassembly --paper letter --title Kit"
    assert run(*words.split())[0] == 0
    reader = PdfReader("a/b.PDF")
    assert reader.metadata.title == "Kit – Disassembly manual"
    assert reader.pages[0].mediabox.width == 612
    assert "The way to the plug" in reader.pages[0].extract_text()


def test_a_locked_group_is_named_and_a_target_in_it_gets_no_manual(run, tmp_path):
    code, said = run("sealed.yaml", "--target", "cube", "-o", "out")
    assert (code, "no way was found to cube" in said, (tmp_path / "out").exists()) == (
        1,
        True,
        False,
    )
    assert run("sealed.yaml", "-o", "out")[0] == 0
    assert "sealed inside" in (tmp_path / "out/index.md").read_text("utf-8")


@pytest.mark.parametrize("output", ["box.yaml", "manual.md", "folder.pdf"])
def test_an_output_that_cannot_be_a_manual_is_refused(run, tmp_path, output):
    (tmp_path / "folder.pdf").mkdir()
    code, said = run("box.yaml", "-o", output)
    assert (code, said.startswith(f"kumitate: {output}: ")) == (2, True)
    assert (tmp_path / "box.yaml").read_text() == BOX
