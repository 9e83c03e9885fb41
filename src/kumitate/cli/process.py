"""Settings that suit a short-lived process, and that a library must not impose on its host."""

import atexit
import codecs
import contextlib
import gc
import io
import json
import os
import sys
from collections.abc import Iterator

from kumitate.geometry import kernels


def tune_process() -> None:
    # The matrices are tiny, and idle BLAS threads spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A plan makes millions of small objects and next to no cycles, so collecting finds little.
    gc.set_threshold(1_000_000, 30, 100)
    # A thread that returns from a kernel should not wait the usual 5 ms for its turn.
    sys.setswitchinterval(0.0005)
    kernels.sole_user = True
    atexit.register(gc.freeze)


@contextlib.contextmanager
def quick_exit() -> Iterator[None]:
    """A `SystemExit` within this ends the process without freeing each object, which takes 0.1 s.

    Threads are joined first, and all that asks to be called at exit from here on is called.
    """
    codes: list[int] = []

    def leave() -> None:
        with contextlib.suppress(IndexError, AttributeError, OSError, ValueError):
            sys.stdout.flush()  # if that fails, Python ends as usual and reports it
            sys.stderr.flush()
            os._exit(codes[0])

    atexit.register(leave)
    try:
        yield
    except SystemExit as ending:
        codes += [ending.code] if isinstance(ending.code, int) else []
        raise


def set_encodings(*, as_json: bool) -> None:
    """Files and pipes get UTF-8 whatever the locale. A terminal gets "?" for what it lacks.

    Outside UTF-8, JSON is escaped to ASCII, since PowerShell reads a pipe in its own code page.
    """
    codecs.register_error("json", _escaped)
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if as_json and stream is sys.stdout and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(encoding="ascii", errors="json")
        else:
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _escaped(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end
