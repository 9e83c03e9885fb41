"""How kernels are compiled, and where the machine code is kept.

Numba's cache would miss a change to a routine in another file, so the kernels are cached in a
folder that is named for all their sources.
"""

import atexit
import contextlib
import hashlib
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from kumitate.cache import entries
from kumitate.cache.versions import digest_of
from kumitate.geometry import kernels
from kumitate.model.paths import reachable

Function = TypeVar("Function", bound=Callable[..., Any])

_HERE = Path(__file__).parent
_NOWHERE = Path(os.devnull)
_SPARE = 130  # characters in the names that Numba and the checksums add
_TRIED_RELEASES = {(0, 68)}
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# A routine is compiled anew for each constant that it is given, unless that is made a plain int.
plain = cast(Callable[[int], int], np.int64)
# An index that cannot be negative is not checked for counting from the end.
unsigned = cast(Callable[[int], int], np.uint64)


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    # Numba reads the setting only here, so the host program gets its own back at once.
    hosts, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder())
    try:
        compiled = numba.njit(cache=folder() != _NOWHERE, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # it found no place to write
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = hosts
    if compiled is not function:  # as it is where the user has switched Numba off
        compiled.compile = partial(_even_if_not_kept, compiled.compile)
    return cast(Function, compiled)


def _even_if_not_kept(compile_: Callable[[Any], Any], signature: Any) -> Any:
    """Numba has the machine code before it finds the disk full, and gives it if asked again."""
    try:
        return compile_(signature)
    except OSError:
        return compile_(signature)


def routine(function: Function) -> Function:
    """A piece of a kernel that allocates nothing and that Python never calls.

    With no wrappers and no reference counting, it compiles sooner and runs faster.
    """
    return cast(Function, numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function))


def allocator(function: Function) -> Function:
    """A piece of a kernel that makes arrays, and that Python never calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@cache
def folder() -> Path:
    """Beside the sources, or else in the user's cache, or else for this run alone."""
    stem = f"kernels-{sys.implementation.cache_tag}-"
    name = f"{stem}{numba.__version__}-{digest_of(_HERE.rglob('*.py'))[:16]}"
    beside = reachable(_HERE / "__pycache__" / name, _SPARE)
    installation = hashlib.sha256(bytes(_HERE)).hexdigest()[:12]
    for place in (
        beside,
        reachable(entries.user_folder() / "kernels" / installation / name, _SPARE),
    ):
        with contextlib.suppress(OSError):
            place.mkdir(0o755 if place == beside else 0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
            # Whoever can write beside the sources can change them too, so that place is trusted.
            if place == beside or entries.is_ours(place.stat()):
                for old in set(place.parent.glob(f"{stem}*")) - {place}:
                    shutil.rmtree(old, ignore_errors=True)
                break
    else:
        try:
            place = Path(tempfile.mkdtemp(prefix="kumitate-"))
        except OSError:
            return _NOWHERE
        atexit.register(shutil.rmtree, place, ignore_errors=True)
    # Numba reads only where it can write, so it needs a copy of what a read-only package holds.
    with contextlib.suppress(OSError):
        if not any(place.iterdir()):
            for file in beside.glob("*/*"):
                (place / file.parent.name).mkdir(exist_ok=True)
                shutil.copyfile(file, place / file.relative_to(beside))
    return place


def load_checked(load: Callable[[], None]) -> None:
    """Call `load`, which calls the kernels, so that whatever is damaged is compiled again."""
    # Numba would run damaged code. Code with no sum yet may be that of a run still compiling.
    _drop_unsummed(c for c in folder().glob("*/*.nbc") if any(c.parent.glob(f"{c.name}.*.crc")))
    try:
        with _without_compiler():
            load()
    except Exception:  # a damaged index can raise anything, and a true fault comes again
        _drop_unsummed(folder().glob("*/*.nb?"))
        load()
    for file in folder().glob("*/*.nb?"):
        with contextlib.suppress(OSError):
            _sum_of(file).touch()


@contextlib.contextmanager
def _without_compiler() -> Iterator[None]:
    """Numba starts its compiler even to load machine code, and that takes as long as the loading.

    So it is put off until something is compiled. That leans on Numba's insides, and so is only
    done in a process of our own, and for the releases on which it was tried.
    """
    if not kernels.sole_user or numba.version_info.short not in _TRIED_RELEASES:
        yield
        return
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(context := cpu_target.target_context)
    context.refresh = lambda: None
    restore = partial(vars(context).pop, "refresh", None)
    try:
        with event.install_listener("numba:compile", OnCompile(restore)):
            yield
    finally:
        restore()


def _drop_unsummed(files: Iterable[Path]) -> None:
    for file in files:
        with contextlib.suppress(OSError):
            if not _sum_of(file).exists():
                file.unlink()


def _sum_of(file: Path) -> Path:
    """An empty file with the checksum in its name, so that no other run sees it half written."""
    return file.with_name(f"{file.name}.{zlib.crc32(file.read_bytes()):08x}.crc")


class OnCompile(event.Listener):  # type: ignore[misc]
    """Calls `action` once, when the first kernel turns out not to be in the cache."""

    def __init__(self, action: Callable[[], object]) -> None:
        self._action = cache(action)

    def on_start(self, started: Any) -> None:
        if str(started.data["dispatcher"].py_func.__module__).startswith(__package__):
            self._action()

    def on_end(self, ended: Any) -> None:
        pass


_NOTICE = "kumitate: compiling the geometry kernels, which happens once"
event.register("numba:compile", OnCompile(lambda: print(_NOTICE, file=sys.stderr)))
