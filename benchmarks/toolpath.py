"""Inverse kinematics of the example machine along a long path that crosses the pole.

    python benchmarks/toolpath.py [POINTS]

For scale, the same run times forward kinematics on the result, the sweep for collisions, and
the same motion read from G-code.
"""

import runpy
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import kumitate

EXAMPLE = Path(__file__).parents[1] / "examples" / "five-axis"


def main(count):
    machine = kumitate.mechanism(EXAMPLE / "machine.yaml")
    path = runpy.run_path(str(EXAMPLE / "rose.py"))["rose"](count)
    values = kumitate.simulate(machine, toolpath=path[:10]).values  # loads the compiled kernels
    unit = None
    folder = TemporaryDirectory()
    program = Path(folder.name) / "rose.nc"
    for title in ("inverse", "forward", "inverse with collisions", "G-code with collisions"):
        motion = {"joints": values} if title == "forward" else {"toolpath": path}
        if title.startswith("G-code"):
            rows = np.column_stack([path[:, :3], values["A"], values["C"]])
            blocks = (f"G1 X{x:.4f} Y{y:.4f} Z{z:.4f} A{a:.4f} C{c:.4f}" for x, y, z, a, c in rows)
            program.write_text("\n".join(("G21 G90 G43.4", *blocks)))
            motion = {"toolpath": program}
        began = time.perf_counter()
        found = kumitate.simulate(machine, **motion, collisions=title.endswith("collisions"))
        seconds, values = time.perf_counter() - began, found.values
        unit = unit or seconds
        miss = np.abs(found.trace[list(found.rows)] - path[:, :3]).max()
        took = f"{seconds:7.3f} s  × {seconds / unit:<6.1f}"
        print(f"{title:24}{count} points {took}tip within {miss:.0e} mm")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
