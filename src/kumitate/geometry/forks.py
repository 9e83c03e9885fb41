"""Work that holds the interpreter's lock, done on another core in a copy of this process."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, BinaryIO, NoReturn, TypeVar

from kumitate.geometry import kernels
from kumitate.geometry.cores import core_count

Item = TypeVar("Item")

_SET_PARENT_DEATH_SIGNAL = 1
_PIPE_BYTES = 1 << 20  # so that a fork can run well ahead of its reader


def may_fork() -> bool:
    """Windows cannot, and on macOS system libraries are not safe to use after it."""
    return sys.platform == "linux" and hasattr(os, "fork")


class Fork:
    """Works out some items, and delivers them in order. One that fails just delivers fewer."""

    def __init__(self, items: Callable[[], Iterable[object]]) -> None:
        import fcntl  # Windows has none

        outlet, inlet = os.pipe()
        with contextlib.suppress(OSError):
            fcntl.fcntl(inlet, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        try:
            self._pid = os.fork()
        except OSError:
            self._pid = -1
        if self._pid == 0:
            os.close(outlet)
            _deliver(items, inlet)
        os.close(inlet)
        self._answers: BinaryIO = os.fdopen(outlet, "rb")

    def __iter__(self) -> Iterator[Any]:
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                yield pickle.load(self._answers)

    def close(self) -> None:
        self._answers.close()
        if self._pid > 0:
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)


def ahead(items: Iterator[Item], count: int) -> Iterator[Item]:
    """So many items, begun at once in a fork. If that fails, they are worked out here instead.

    Only the command line forks, since a host program may have threads that hold locks.
    """
    if not (kernels.sole_user and may_fork() and core_count() > 1):
        return items
    fork = Fork(lambda: items)

    def delivered() -> Iterator[Item]:
        done = 0
        with contextlib.closing(fork):
            for item in fork:
                done += 1
                yield item
        yield from islice(items, done, None) if done < count else ()

    return delivered()


def _deliver(items: Callable[[], Iterable[object]], inlet: int) -> NoReturn:
    try:
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        with os.fdopen(inlet, "wb") as answers:
            for item in items():
                pickle.dump(item, answers, pickle.HIGHEST_PROTOCOL)
                answers.flush()
    finally:
        os._exit(0)
