"""Work that holds the interpreter's lock, done on another core in a copy of this process."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO, NoReturn, TypeVar

from kumitate.geometry import kernels
from kumitate.geometry.cores import core_count

Item = TypeVar("Item")
Job = TypeVar("Job")

_FIRST_PID = os.getpid()
_SET_PARENT_DEATH_SIGNAL = 1
_PIPE_BYTES = 1 << 20  # so that a fork can run well ahead of its reader


def is_fork() -> bool:
    return os.getpid() != _FIRST_PID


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
            self._pid = -1


def ahead(items: Iterator[Item], count: int) -> Iterator[Item]:
    """So many items, begun at once in a fork. If that fails, they are worked out here instead."""
    return _delivered(Fork(lambda: items), items, count) if _has_spare_core() else items


@contextlib.contextmanager
def in_case(work: Callable[[Job], Item], jobs: Sequence[Job]) -> Iterator[Iterator[Item]]:
    """Like `ahead`, for results that may turn out not to be needed. The block ends the fork."""
    if not (jobs and _has_spare_core()):
        yield map(work, jobs)
        return
    with contextlib.closing(Fork(lambda: map(work, jobs))) as fork:
        yield _delivered(fork, map(work, jobs), len(jobs))


def _has_spare_core() -> bool:
    """A host program or a server may have threads that hold locks, so neither is forked."""
    alone = threading.current_thread() is threading.main_thread() and not is_fork()
    return kernels.sole_user and alone and may_fork() and core_count() > 1


def _delivered(fork: Fork, items: Iterator[Item], count: int) -> Iterator[Item]:
    done = 0
    with contextlib.closing(fork):
        for item in fork:
            done += 1
            yield item
    yield from islice(items, done, None) if done < count else ()


def _deliver(items: Callable[[], Iterable[object]], inlet: int) -> NoReturn:
    try:
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        with os.fdopen(inlet, "wb") as answers:
            for item in items():
                pickle.dump(item, answers, pickle.HIGHEST_PROTOCOL)
                answers.flush()
    finally:
        os._exit(0)
