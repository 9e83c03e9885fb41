"""Why OpenCascade does not load, and what to do about it."""

import re
from importlib import metadata

# Both write the folder OCP. CadQuery asks for the first, and build123d for the second.
_PACKAGES = ("cadquery-ocp", "cadquery-ocp-novtk")
_OLDEST, _TOO_NEW = (7, 9), (9,)
_DEBIAN = {"libGL": "libgl1", "libX11": "libx11-6", "libXrender": "libxrender1"}


def failure(error: str) -> str:
    return f"OpenCascade cannot be loaded ({error}); {_remedy(error, _installed())}"


def _installed() -> dict[str, str]:
    found = {name: next(iter(metadata.distributions(name=name)), None) for name in _PACKAGES}
    return {name: package.version for name, package in found.items() if package}


def _remedy(error: str, installed: dict[str, str]) -> str:
    missing = re.match(r"(lib\w+)[\w.+-]*: cannot open shared object", error)
    if missing and not missing[1].startswith(("libTK", "libvtk")):  # those come in the wheels
        packages = " ".join(_DEBIAN.values()) if missing[1] in _DEBIAN else ""
        return f"the system lacks {missing[1]}" + (
            packages and f" (on Debian and Ubuntu: apt install {packages})"
        )
    if re.search(r"GLIBC(XX)?_[\d.]+' not found", error):
        return "the system's C or C++ library is older than it needs"
    if not installed:
        return f"it is not installed: pip install {_PACKAGES[0]}"
    releases = {tuple(map(int, re.findall(r"\d+", v)[:3])) for v in installed.values()}
    found = " and ".join(f"{name} {version}" for name, version in installed.items())
    name, version = next(iter(installed.items()))
    if not all(_OLDEST <= release < _TOO_NEW for release in releases):
        cause, version = f"Kumitate needs version 7.9 or 8, and found {found}", "8.*"
    elif len(releases) > 1:
        cause = f"{found} have overwritten each other's files"
    elif "DLL load failed" in error:
        cause = "install Microsoft's Visual C++ Redistributable, or if it is there, mend OCP"
    else:
        cause = f"files of {found} are missing or damaged, as after removing another OCP package"
    return f'{cause}: pip uninstall -y {" ".join(_PACKAGES)}, then pip install "{name}=={version}"'
