"""Runs OpenCascade in a child process, where a crash, a hang or its chatter harms nothing."""

import atexit
import contextlib
import faulthandler
import gc
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any

from kumitate.geometry import kernels
from kumitate.model.errors import InputError, KumitateError

PATIENCE_SECONDS = 300.0
PATIENCE_SECONDS_PER_MEGABYTE = 30.0
# After a larger job, giving back the memory is worth more than a warm start.
_REUSE_BYTES = 5_000_000
_CACHE_SETTINGS = ("XDG_CACHE_HOME", "KUMITATE_CACHE_MB")  # a child outlives changes to them
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from kumitate.formats.cad.worker import serve; serve()"
)
# OpenCascade makes millions of small objects, so on Linux its heap grows in large steps. It gets
# no huge pages: a virtual machine that gives free ones back to its host is slow to fetch them.
_LARGE_STEPS = "glibc.malloc.top_pad=16777216"
_FLAGS = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # or a windowed host would show a console
_idle: dict[int, list["subprocess.Popen[bytes]"]] = {}  # by owner, as a fork must not share them
_spent: list[object] = []
_meanwhile: ContextVar[Callable[[], None]] = ContextVar("meanwhile", default=lambda: None)


def start() -> None:
    """Have a child ready for the next call: it takes a second to load OpenCascade."""
    _idle.setdefault(os.getpid(), []).append(_child())


@contextlib.contextmanager
def meanwhile(work: Callable[[], None]) -> Iterator[None]:
    """Within this, the work is done whenever this process would otherwise wait for the child."""
    token = _meanwhile.set(work)
    try:
        yield
    finally:
        _meanwhile.reset(token)


def call(job: str, *arguments: object, source: str | Path, size: int = 0) -> Any:
    """The result of `job`, "module:function" within `formats.cad.occ`, on `size` bytes of input."""
    patience = PATIENCE_SECONDS + PATIENCE_SECONDS_PER_MEGABYTE * size / 1e6
    child, started = _child(), time.monotonic()
    assert child.stdin and child.stdout
    watchdog = threading.Timer(patience, child.kill)
    watchdog.daemon = True
    watchdog.start()
    answered = False
    try:
        settings = {name: os.environ.get(name, "") for name in _CACHE_SETTINGS}
        pickle.dump((job, arguments, str(source), Path.cwd(), settings, patience), child.stdin)
        child.stdin.flush()
        _meanwhile.get()()
        result = pickle.load(child.stdout)
        answered = True
    except (EOFError, OSError, pickle.UnpicklingError):
        hung = time.monotonic() - started >= patience
        if not hung:
            _check_installation()
        fate = f"did not finish within {patience:.0f} s" if hung else "crashed"
        raise InputError.at(source, f"OpenCascade {fate} on this; try exporting it again") from None
    finally:
        watchdog.cancel()
        if answered and size < _REUSE_BYTES:
            _idle.setdefault(os.getpid(), []).append(child)
        else:
            _end(child)
    if isinstance(result, BaseException):
        raise result
    return result


def free_later(*things: object) -> None:
    """In the child: not before the answer has gone, since freeing a file's entities takes long."""
    _spent.extend(things)


def serve() -> None:
    """The child's loop. It ends when the parent closes the pipe, or dies."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    kernels.sole_user = True
    gc.disable()  # it would only walk the many objects of OpenCascade's bindings
    if hasattr(sys, "setdlopenflags"):  # most of its many functions are never called
        sys.setdlopenflags(os.RTLD_LAZY)
    with contextlib.suppress(ImportError):  # the first job reports it
        import_module("kumitate.formats.cad.occ.documents")
    gc.freeze()
    gc.enable()
    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            job, arguments, source, folder, settings, patience = pickle.load(sys.stdin.buffer)
            os.chdir(folder)
            os.environ.update(settings)
            # If the parent is killed, nobody else would end a job that hangs.
            faulthandler.dump_traceback_later(patience + 10, exit=True)
            outcome = _outcome(job, arguments, source)
            os.chdir(folder.anchor)  # Windows deletes no folder in which a process stands
            pickle.dump(outcome, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            _spent.clear()
            faulthandler.cancel_dump_traceback_later()
    os._exit(0)


def _outcome(job: str, arguments: tuple[object, ...], source: str) -> object:
    module, _, function = job.partition(":")
    try:
        return getattr(import_module(f"kumitate.formats.cad.occ.{module}"), function)(*arguments)
    except (KumitateError, MemoryError) as error:
        return error
    except ImportError as error:
        from kumitate.formats.cad.installation import failure

        is_ocp = "OCP" not in sys.modules or (error.name or "").startswith("OCP")
        return KumitateError(failure(str(error)) if is_ocp else f"a library is missing: {error}")
    except Exception as error:  # OpenCascade's exceptions share no narrower base in Python
        traceback.print_exc()
        cause = " ".join(f"{type(error).__name__} {error}".split())[:200]
        return InputError.at(source, f"OpenCascade could not process this ({cause})")


def _check_installation() -> None:
    """A crash is not the file's fault if OpenCascade crashes without one too."""
    from kumitate.formats.cad.installation import failure

    trial = "import sys; sys.path[:] = sys.argv[1:]; import OCP"
    command = [sys.executable, "-P", "-c", trial, *sys.path]
    if code := subprocess.run(command, capture_output=True, creationflags=_FLAGS).returncode:
        raise KumitateError(failure(f"loading it ends Python with code {code}"))


def _child() -> "subprocess.Popen[bytes]":
    with contextlib.suppress(KeyError, IndexError):
        while (child := _idle[os.getpid()].pop()).poll() is not None:
            _end(child)
        return child
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("KUMITATE_DEBUG") else subprocess.DEVNULL,
        env={"GLIBC_TUNABLES": _LARGE_STEPS, **os.environ, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=_FLAGS,
    )
    assert child.stdin
    pickle.dump(sys.path, child.stdin)
    child.stdin.flush()
    return child


def _end(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    with contextlib.suppress(OSError), child:
        pass


def dismiss() -> None:
    """No more is to be read, so the children can give their memory back while work goes on."""
    for child in _idle.pop(os.getpid(), []):
        child.kill()
        threading.Thread(target=_end, args=(child,)).start()  # waiting for it takes a while


@atexit.register
def end_idle() -> None:
    for child in _idle.pop(os.getpid(), []):
        _end(child)
