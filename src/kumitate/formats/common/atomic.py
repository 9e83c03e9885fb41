"""Writing files so that a kill or a full disk leaves none half-written and no set mismatched."""

import contextlib
import os
import secrets
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from kumitate.model.errors import InputError


def write_files(
    contents: Mapping[Path, bytes | str],
    inputs: Iterable[str | Path] = (),
    stale: Collection[Path] = (),
) -> None:
    """Write a set of files that belong together, never over one of `inputs`.

    All are written in full under hidden names before any old file is touched. Then the old
    ones go and the new ones take their names, so a kill in that instant can leave some of one
    set, but never some of each. The first file appears last: if it is there, the rest are too.
    `stale` names files that an earlier set may have had and this one has not; they go too.
    """
    check_targets([*contents, *stale], inputs)
    staged: dict[Path, Path] = {}
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.tmp")
            with staged[target].open("xb") as file:
                file.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                file.flush()
                os.fsync(file.fileno())
        for target in [*list(staged)[:-1], *stale]:
            target.unlink(missing_ok=True)
        for target in reversed(staged):
            staged[target].replace(target)
    except OSError as error:
        raise InputError.at(target, f"cannot be written: {error.strerror}") from None
    finally:
        for leftover in staged.values():
            with contextlib.suppress(OSError):
                leftover.unlink()


def check_targets(targets: Iterable[Path], inputs: Iterable[str | Path]) -> None:
    """Refuse a target that is an input under any name, or that is not a plain file."""
    existing = [target for target in targets if target.exists()]
    protected = {_identity(Path(file)) for file in inputs if existing and Path(file).exists()}
    for target in existing:
        if _identity(target) in protected:
            raise InputError.at(
                target, "this is an input and is not overwritten; choose another -o"
            )
        if not target.is_file():
            raise InputError.at(target, "cannot be written: it is not a plain file")


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino
