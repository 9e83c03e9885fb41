"""Runs a command in the project's own environment, .venv, and sets that up first if need be.

`dev` and `dev.cmd` call this. It uses only the standard library.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON, UV = (PROGRAMS / (name + ".exe" * (os.name == "nt")) for name in ("python", "uv"))


def run(*command):
    """Standard output is kept for the user's own command."""
    subprocess.run([str(word) for word in command], cwd=ROOT, stdout=sys.stderr, check=True)


def sources():
    """The pages are bundled at install time, so a change under web/ needs a new install too."""
    files = [ROOT / "pyproject.toml"]
    for folder, folders, names in os.walk(ROOT / "web"):
        folders[:] = sorted(set(folders) - {"node_modules"})
        files += [Path(folder, name) for name in sorted(names)]
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()


def create():
    print("Setting up .venv; this takes a minute or two, once.", file=sys.stderr)
    run(sys.executable, "-m", "venv", VENV)
    run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv")


def install(group):
    # No CadQuery lives here, so OpenCascade can come without the 700 MB of VTK that it needs.
    (VENV / "lean.txt").write_text("cadquery-ocp; sys_platform == 'none'\n")
    options = "--quiet --compile-bytecode --overrides .venv/lean.txt --reinstall-package kumitate"
    wanted = ["--editable", ".", "cadquery-ocp-novtk>=8,<9", *(["--group", group] if group else [])]
    run(UV, "pip", "install", "--python", PYTHON, *options.split(), *wanted)
    # uv skips an editable source, which under PYTHONDONTWRITEBYTECODE every run would then compile.
    run(PYTHON, "-m", "compileall", "-q", "src")


def install_system_packages(group):
    """OpenCascade links to libGL and libX11, which a bare server may lack."""
    loads = subprocess.run([PYTHON, "-c", "import OCP"], capture_output=True).returncode == 0
    missing = [] if loads else ["libgl1", "libx11-6", "libxrender1"]
    if group and not (shutil.which("chromium") and shutil.which("pdftotext")):
        missing += ["chromium", "poppler-utils"]
    if group and not (shutil.which("check_urdf") and any(Path("/usr/include").glob("sdformat*"))):
        missing += ["liburdfdom-tools", "libsdformat-dev", "pkg-config", "g++"]
    if missing and os.geteuid() == 0 and shutil.which("apt-get"):
        run("apt-get", "update", "-qq")
        run("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq", *missing)
    elif missing:
        print("Please install these system packages:", *missing, file=sys.stderr)


def main(command):
    if not command:
        sys.exit("Usage: ./dev COMMAND, such as: ./dev kumitate plan examples/drill.yaml")
    group = "" if command[0] == "kumitate" else "dev"
    stamp, digest = VENV / f"installed{group}", sources()
    try:
        if not UV.exists():
            create()
        if not stamp.exists() or stamp.read_text() != digest:
            install(group)
            if sys.platform == "linux":
                install_system_packages(group)
            stamp.write_text(digest)
    except subprocess.CalledProcessError as error:
        sys.exit(f"The set-up failed at: {' '.join(error.cmd)}")
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    if not (program := shutil.which(command[0])):
        sys.exit(f"There is no command {command[0]}.")
    if os.name != "nt":
        os.execv(program, command)
    # Windows cannot replace a process. Ctrl+C reaches the command too, which decides what to do.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([program, *command[1:]]))


if __name__ == "__main__":
    main(sys.argv[1:])
