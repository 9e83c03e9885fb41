"""When OpenCascade does not load, the message names the true cause."""

import pytest
from support.cad_files import stacked_step

import kumitate
from kumitate.formats.cad import installation, worker

SOUND = {"cadquery-ocp": "8.0.1.0.0"}
MIXED = {"cadquery-ocp": "7.9.3.1.1", "cadquery-ocp-novtk": "8.0.1.0.0"}
ABSENT = ": cannot open shared object file: No such file or directory"


@pytest.mark.parametrize(
    ("error", "installed", "remedy"),
    [
        (f"libGL.so.1{ABSENT}", SOUND, "apt install libgl1"),
        (f"libfontconfig.so.1{ABSENT}", SOUND, "the system lacks libfontconfig"),
        (f"libTKernel-1a2b.so.8.0{ABSENT}", SOUND, "missing or damaged"),
        ("version `GLIBC_2.31' not found", SOUND, "C or C++ library is older"),
        ("No module named 'OCP'", {}, "it is not installed"),
        ("No module named 'OCP'", SOUND, "after removing another"),
        ("undefined symbol: x", MIXED, "overwritten each other's files: pip uninstall"),
        ("cannot import name 'x'", {"cadquery-ocp": "7.7.2"}, "found cadquery-ocp 7.7.2"),
        ("DLL load failed while importing OCP", SOUND, "Visual C++"),
    ],
)
def test_remedy_fits_the_cause(monkeypatch, error, installed, remedy):
    monkeypatch.setattr(installation, "_installed", lambda: installed)
    message = installation.failure(error)
    assert remedy in message
    assert ("apt install" in message) == ("libGL" in error)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("raise ImportError('undefined symbol')", "undefined symbol"),
        ("import os; os._exit(7)", "code 7"),
    ],
)
def test_broken_installation_is_not_blamed_on_the_file(tmp_path, monkeypatch, source, cause):
    path = stacked_step(tmp_path / "a.stp", ("never", "read"))
    (tmp_path / "OCP.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    worker.end_idle()
    with pytest.raises(kumitate.KumitateError, match=f"^OpenCascade cannot be loaded .*{cause}"):
        kumitate.load(path)
    worker.end_idle()
