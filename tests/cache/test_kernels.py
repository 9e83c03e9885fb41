"""Each run is a new process on a copy of the package, with a tiny kernel for the real ones."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from kumitate.cache.versions import PACKAGE
from kumitate.geometry.kernels import jit

ROUTINE = "from .jit import routine\n@routine\ndef factor():\n    return {}\n"
KERNELS = """
from .factor import factor
from .jit import kernel
@kernel
def times(x):
    return factor() * x
@kernel
def plus(x):
    return factor() + x
"""
RUN = """
import sys, tempfile
def refuse(*, dir, make=tempfile.TemporaryFile):  # permissions would not stop root
    if str(dir).startswith(tuple(sys.argv[1:])):
        raise PermissionError
    return make(dir=dir)
tempfile.TemporaryFile = refuse
from kumitate.geometry.kernels import tiny, warming
warming.core_count = lambda: 1
warming._of_volumes, warming._of_surfaces = lambda: tiny.times(1), lambda: tiny.plus(1)
warming.warm_up()
print(tiny.times(7), tiny.plus(7))
"""
NOTICE = "kumitate: compiling the geometry kernels, which happens once\n"
COMPILED, LOADED = ("14 9\n", NOTICE), ("14 9\n", "")


@pytest.fixture
def kernels(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "kumitate", ignore=shutil.ignore_patterns("__pycache__"))
    folder = tmp_path / "kumitate/geometry/kernels"
    (folder / "factor.py").write_text(ROUTINE.format(2))
    (folder / "tiny.py").write_text(KERNELS)
    return folder


@pytest.fixture
def run(tmp_path, kernels):
    def run(*read_only, before=""):
        done = subprocess.run(
            [sys.executable, "-c", before + RUN, *read_only],
            cwd=tmp_path,
            env={**os.environ, "XDG_CACHE_HOME": str(tmp_path / "user")},
            capture_output=True,
            text=True,
        )
        return done.stdout, done.stderr

    return run


def test_a_change_to_a_routine_in_another_file_replaces_the_machine_code(run, kernels):
    assert [run(), run()] == [COMPILED, LOADED]
    (kernels / "factor.py").write_text(ROUTINE.format(30))
    assert run() == ("210 37\n", NOTICE)
    assert len(list(kernels.glob("__pycache__/kernels-*"))) == 1


def test_kernels_go_to_the_users_cache_where_the_package_is_read_only(run, kernels, tmp_path):
    (kernels / "__pycache__").write_text("no folder can be made here")
    assert [run(), run()] == [COMPILED, LOADED]
    assert len(list(tmp_path.glob("user/kumitate/kernels/**/*.nbc"))) == 2


def test_kernels_compiled_into_a_read_only_package_serve_any_user(run, kernels, tmp_path):
    assert [run(), run(tmp_path), run(kernels)] == [COMPILED, LOADED, LOADED]


@pytest.mark.parametrize("failing", ["os.replace", "os.mkdir"])
def test_a_full_disk_only_costs_the_cache(run, failing):
    full = f"import os\ndef full(*_, **__): raise OSError(28, 'No space left')\n{failing} = full"
    assert [run(before=full), run(), run()] == [COMPILED, COMPILED, LOADED]


def test_damaged_machine_code_or_a_damaged_index_is_compiled_again(run, kernels):
    run()
    (code,) = kernels.glob("__pycache__/**/tiny.times*.nbc")
    data = code.read_bytes()
    code.write_bytes(data[:300] + bytes(2000) + data[2300:])  # within the code, so it unpickles
    assert [run(), run()] == [COMPILED, LOADED]
    (index,) = kernels.glob("__pycache__/**/tiny.plus*.nbi")
    index.write_bytes(b"")
    assert [run(), run()] == [COMPILED, LOADED]


@pytest.mark.skipif(numba.version_info.short not in jit._TRIED_RELEASES, reason="not tried on it")
def test_the_command_line_starts_the_compiler_only_for_what_is_not_kept(run, kernels):
    own = (
        "import atexit, sys; from kumitate.geometry import kernels; kernels.sole_user = True\n"
        "atexit.register(lambda: print('numba.np.linalg' in sys.modules))\n"
    )
    compiled, loaded = ("14 9\nTrue\n", NOTICE), ("14 9\nFalse\n", "")
    assert [run(before=own), run(before=own)] == [compiled, loaded]
    next(kernels.glob("__pycache__/**/tiny.plus*.nbi")).unlink()
    assert run(before=own) == compiled
