"""Settings that suit a short-lived process, and that a library must not impose on its host."""

import atexit
import gc
import os
import sys

from kumitate.geometry import kernels


def tune_process() -> None:
    # The matrices are tiny, and idle BLAS threads spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A plan makes millions of small objects and next to no cycles, so collecting finds little.
    gc.set_threshold(200_000, 30, 100)
    # A thread that returns from a kernel should not wait the usual 5 ms for its turn.
    sys.setswitchinterval(0.0005)
    kernels.sole_user = True
    atexit.register(gc.freeze)
