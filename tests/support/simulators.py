"""What the programs that exports are meant for make of them."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import mujoco
import numpy as np
import pytest

LOADER = r"""
#include <iostream>
#include <sdf/Model.hh>
#include <sdf/Root.hh>
int main(int, char **arguments) {
    sdf::Root root;
    auto errors = root.Load(arguments[1]);
    for (auto &error : errors) std::cerr << error << "\n";
    if (root.Model()) std::cout << root.Model()->LinkCount() << "\n";
    return !errors.empty();
}
"""


def needed(found, package):
    """CI installs these, so there it is a failure to lack them."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs Debian's {package}")


def _run(*words):
    return subprocess.run(words, capture_output=True, text=True, check=False)


@cache
def _loader():
    needed(shutil.which("pkg-config") and shutil.which("c++"), "pkg-config and g++")
    packages = _run("pkg-config", "--list-all").stdout.split()
    name = next((word for word in packages if word.startswith("sdformat")), None)
    needed(name, "libsdformat-dev")
    folder = TemporaryDirectory()
    source, program = Path(folder.name) / "load.cpp", Path(folder.name) / "load"
    source.write_text(LOADER)
    flags = _run("pkg-config", "--cflags", "--libs", name).stdout.split()
    built = _run("c++", "-std=c++17", source, "-o", program, *flags)
    assert not built.returncode, built.stderr
    return program, folder


def links_accepted(urdf):
    """How many links libsdformat keeps, once it and check_urdf have found no error."""
    needed(shutil.which("check_urdf"), "liburdfdom-tools")
    checked, loaded = _run("check_urdf", urdf), _run(_loader()[0], urdf)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert not loaded.returncode, loaded.stderr
    assert "Error" not in loaded.stderr
    return int(loaded.stdout.split()[-1])


def jams(path, steps=60):
    """The joints at which two shapes touch, as each goes alone through its range."""
    model = mujoco.MjModel.from_xml_path(str(path))
    model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_FILTERPARENT)
    data, found = mujoco.MjData(model), set()
    assert model.geom_contype.any() or not model.ngeom
    for joint in map(model.joint, range(model.njnt)):
        for value in np.linspace(*(joint.range if joint.limited else (-np.pi, np.pi)), steps):
            data.qpos[:] = 0
            data.qpos[joint.qposadr] = value
            mujoco.mj_forward(model, data)
            found |= {joint.name} if data.ncon else set()
    return found
