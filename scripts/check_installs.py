"""Installs Kumitate as its users do, each way in a new environment, and tries it there.

    ./dev python scripts/check_installs.py FOLDER [wheel] [git] [cadquery] [build123d]

FOLDER gets the environments. With no way named, all are tried. `git` installs the last commit.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# CadQuery brings OpenCascade 7, on which nothing else is tested.
OF_OPENCASCADE = ["formats/reading/test_cad.py", "formats/reading/test_step_properties.py"]


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


def environment(folder, *installs):
    """Each install is resolved on its own, as a user's would be. Gives the programs' folder."""
    run("uv", "venv", "--quiet", "--clear", "--python", sys.executable, folder)
    for install in installs:
        run("uv", "pip", "install", "--quiet", "--python", folder, *install)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def plans_step(folder, package):
    kumitate = environment(folder, ["--compile-bytecode", package]) / "kumitate"
    shutil.copy(ROOT / "examples/drill.yaml", folder)
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    outside = {"cwd": folder, "env": alone, "stdout": subprocess.DEVNULL}
    run(kumitate, "solve", "drill.yaml", "-o", "drill.step", **outside)
    run(kumitate, "plan", "drill.step", "-o", "plan", **outside)
    if not (folder / "plan/guide.html").stat().st_size:
        sys.exit("The guide is empty.")
    run(kumitate, "manual", "drill.step", "-o", "manual.pdf", **outside)


def lives_beside(folder, wheel, library):
    # The checkout's sources are tested, since each installed copy would compile its kernels anew.
    checkout = {"cwd": ROOT / "tests", "env": os.environ | {"PYTHONPATH": str(ROOT / "src")}}
    for first, second in ((library, wheel), (wheel, library)):
        python = environment(folder, [first], [second, "pytest"]) / "python"
        run(python, "-c", f"import {library}")  # or its tests would be skipped
        more = OF_OPENCASCADE if first == "cadquery" else []
        run(python, "-m", "pytest", "-q", "systems/test_cad_libraries.py", *more, **checkout)
    shutil.rmtree(folder, ignore_errors=True)


def main(scratch, ways):
    # By way of the source archive, which shows that it holds all that the wheel needs.
    run("uv", "build", "--quiet", "--clear", "--out-dir", scratch / "dist", ROOT)
    (wheel,) = scratch.glob("dist/*.whl")
    for way in ways:
        print(f"Installing: {way}", flush=True)
        if way in ("wheel", "git"):
            plans_step(scratch / way, wheel if way == "wheel" else f"git+{ROOT.as_uri()}")
        else:
            lives_beside(scratch / way, wheel, way)


if __name__ == "__main__":
    known = ["wheel", "git", "cadquery", "build123d"]
    if not sys.argv[1:] or set(sys.argv[2:]) - set(known):
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), sys.argv[2:] or known)
