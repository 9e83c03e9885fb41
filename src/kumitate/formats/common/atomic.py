"""Writing files so that a kill or a full disk leaves none half-written and no set mismatched."""

import contextlib
import os
import secrets
import stat
import sys
import time
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from kumitate.model.errors import InputError
from kumitate.model.paths import reachable

_SPARE = 16  # characters that a hidden name adds
_PAUSES = (0.02, 0.1, 0.3)  # seconds; a virus scanner holds a new file for a moment


def write_files(
    contents: Mapping[Path, bytes | str],
    inputs: Iterable[str | Path] = (),
    stale: Collection[Path] = (),
) -> None:
    """Write a set of files that belong together, never over one of `inputs`.

    All are written in full under hidden names before any old file is touched. Then the old ones
    are set aside and the new ones take their names. If that fails, as it does on Windows for a
    file that another program has open, the old ones are put back. A kill in that instant can
    leave some of one set, but never some of each. The first file appears last: if it is there,
    the rest are too. `stale` names files that an earlier set may have had; they go too.
    """
    places = {target: reachable(target, _SPARE) for target in (*contents, *stale)}
    check_targets(places.values(), inputs)
    staged: dict[Path, Path] = {}
    aside: dict[Path, Path] = {}
    moves: list[tuple[Path, Path]] = []
    try:
        for target, content in contents.items():
            places[target].parent.mkdir(parents=True, exist_ok=True)
            staged[target] = _hidden(places[target], "tmp")
            _write(staged[target], content)
        for target, place in places.items() if len(places) > 1 or stale else ():
            if place.exists():
                aside[target] = _hidden(place, "old")
                _move(place, aside[target], moves)
        for target in reversed(staged):
            _move(staged[target], places[target], moves)
    except BaseException as error:
        whole = len(places) == 1 or _undo(moves)
        _remove(staged.values())
        if not isinstance(error, OSError):
            raise
        cause = f"cannot be written: {error.strerror}"
        if isinstance(error, PermissionError) and places[target].exists():
            cause += "; if another program has it open, close it there"
        if not whole:
            cause += "; the earlier files are beside it, under names that end in .old"
        raise InputError.at(target, cause) from None
    _remove(aside.values())


def _hidden(place: Path, ending: str) -> Path:
    return place.with_name(f".{place.name[:60]}.{secrets.token_hex(4)}.{ending}")


def _write(path: Path, content: bytes | str) -> None:
    with path.open("xb") as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def _move(source: Path, place: Path, moves: list[tuple[Path, Path]]) -> None:
    moves.append((source, place))  # beforehand, since Ctrl+C may come just after the move
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            source.replace(place)
            return
        time.sleep(pause)
    source.replace(place)


def _undo(moves: list[tuple[Path, Path]]) -> bool:
    """It stops at a failure, or it would mix the two sets."""
    try:
        for source, place in reversed(moves):
            if not source.exists():
                _move(place, source, [])
    except OSError:
        return False
    return True


def _remove(files: Iterable[Path]) -> None:
    for file in files:
        with contextlib.suppress(OSError):
            if sys.platform == "win32":  # which deletes no file that is marked read-only
                file.chmod(stat.S_IWRITE)
            file.unlink()


def check_targets(targets: Iterable[Path], inputs: Iterable[str | Path]) -> None:
    """Refuse a target that is an input under any name, or that is not a plain file."""
    existing = [target for target in targets if target.exists()]
    given = (reachable(Path(file)) for file in inputs if existing)
    protected = {_identity(file) for file in given if file.exists()}
    for target in existing:
        if _identity(target) in protected:
            raise InputError.at(
                target, "this is an input and is not overwritten; choose another -o"
            )
        if not target.is_file():
            raise InputError.at(target, "cannot be written: it is not a plain file")


def _identity(path: Path) -> object:
    """Some network drives give every file the number zero."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
