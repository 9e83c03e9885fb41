"""The command line as users run it, but noting on standard error when each stage begins."""

import sys
import time

from kumitate.cli import terminal
from kumitate.cli.main import command


def stage(_, words, total=None):
    print("stage", words.split()[0], time.time(), file=sys.stderr)
    if words.startswith("Planning"):  # importing the verifier sooner would delay the reading
        from kumitate.planning.verify import Verifier

        Verifier.faults = timed(Verifier.faults)


def timed(faults):
    def replay(*arguments):
        began = time.perf_counter()
        found = faults(*arguments)
        print("verified", time.perf_counter() - began, len(found), file=sys.stderr)
        return found

    return replay


terminal.Progress.stage = stage
command()
