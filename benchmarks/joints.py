"""Saves mated assemblies as plain STEP, and counts the mates' joints that are found again.

    python benchmarks/joints.py FILE...

A joint counts if one of its kind, on its axis, has exactly the same parts on each side.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import kumitate


def sides(mechanism, joint):
    """Parts go by where they are, since STEP does not keep their ids."""
    links = [link for link in mechanism.links if link.name in joint.links]
    parts = ([mechanism.assembly.by_id[part] for part in link.parts] for link in links)
    return {frozenset(tuple(p.pose.matrix.round(2).ravel() + 0.0) for p in own) for own in parts}


def same_axis(one, other):
    arm = (one.frame.position - other.frame.position) * (one.kind != "prismatic")
    return (
        np.abs(np.cross([other.frame.rotation[:, 2], arm], one.frame.rotation[:, 2])).max() < 0.01
    )


def main(files):
    print(f"{'':36}{'mated':>6}{'found':>7}{'proposed':>10}")
    for file in files:
        mated = kumitate.mechanism(file)
        with TemporaryDirectory() as folder:
            kumitate.export(mated.assembly, plain := Path(folder) / "plain.step")
            bare = kumitate.mechanism(plain)
        found = sum(
            any(
                own.kind == true.kind
                and same_axis(true, own)
                and sides(mated, true) == sides(bare, own)
                for own in bare.joints
            )
            for true in mated.joints
        )
        print(
            f"{Path(file).name:36}{len(mated.joints):>6}{found:>7}{len(bare.joints):>10}",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
