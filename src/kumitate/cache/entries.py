"""One file of the cache: written whole or not at all, and believed only if it is intact."""

import contextlib
import os
import stat
import struct
import sys
import zlib
from pathlib import Path

import platformdirs

_CHECK = struct.Struct("<I")


def user_folder() -> Path:
    """Kumitate's place among the user's caches."""
    chosen = Path(os.environ.get("XDG_CACHE_HOME", ""))  # on Windows too, unlike platformdirs
    try:
        return (chosen if chosen.is_absolute() else platformdirs.user_cache_path()) / "kumitate"
    except RuntimeError:  # a user with no home gets a place that can be neither read nor written
        return Path(os.devnull, "kumitate")


def read(path: Path, label: str) -> memoryview | None:
    """What was written under this label, if only we could have written it."""
    try:
        # Without O_NONBLOCK, a named pipe in the file's place would hang the run.
        flags = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
        with os.fdopen(os.open(path, flags), "rb") as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode) or not is_ours(status):
                return None
            head, content = file.read(len(label) + _CHECK.size), file.read()
    except OSError:
        return None
    return memoryview(content) if head == _head(label, content) else None


def write(path: Path, label: str, content: bytes) -> bool:
    """False if the folder cannot be written, which only costs time."""
    staged = path.with_name(f"{path.name}.{os.urandom(6).hex()}.tmp")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(staged, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(_head(label, content))
            file.write(content)
        staged.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            staged.unlink()
        return False
    return True


def is_ours(status: os.stat_result) -> bool:
    if sys.platform == "win32":
        return True  # the profile's own access list keeps other users out
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _head(label: str, content: bytes) -> bytes:
    return label.encode() + _CHECK.pack(zlib.crc32(content))
