"""Paths that Windows would refuse for their length."""

import ntpath
import sys
from pathlib import Path

_LONGEST = 247  # MAX_PATH, less the room that Windows keeps in a folder for a short name
_EXTENDED = "\\\\?\\"


def reachable(path: Path, spare: int = 0) -> Path:
    """The path, in a form that still opens with `spare` more characters at its end."""
    if sys.platform == "win32" and len(whole := ntpath.abspath(path)) + spare > _LONGEST:
        return Path(extended(whole))
    return path


def extended(whole: str) -> str:
    """An absolute Windows path in the form that has no limit."""
    if whole.startswith(_EXTENDED):
        return whole
    return _EXTENDED + (f"UNC{whole[1:]}" if whole.startswith("\\\\") else whole)
