import subprocess
import sys

import pytest

ENDING = """
import atexit, sys, threading, time
from kumitate.cli.process import quick_exit
with quick_exit():
    atexit.register(print, "tidied")
    threading.Thread(target=lambda: (time.sleep(0.1), print("joined"))).start()
    sys.stdout.reconfigure(write_through=False, line_buffering=False)
    {}
"""


@pytest.mark.parametrize(("ending", "code"), [("sys.exit(0)", 0), ("sys.exit(2)", 2), ("1 / 0", 1)])
def test_a_quick_exit_loses_no_output_and_keeps_its_code(ending, code):
    command = [sys.executable, "-c", ENDING.format(ending)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (code, ["joined", "tidied"])
