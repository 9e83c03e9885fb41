"""Damaged mates, orders and tables give a result or our own one-line error, and nothing else."""

import os
import random
import zipfile
from pathlib import Path

import pytest
from support import freecad, onshape, simscape
from support.mates import four_bar
from support.mechanisms import gear_train, snake
from support.mutations import mutated

import kumitate
from kumitate.formats.results.order_file import read_order
from kumitate.formats.robot.motion_tables import read_joint_values, read_tool_path

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", "40"))
MATED = b"""kumitate: 1
parts:
  a:
    fixed: true
    features:
      p: {plane: {point: [0, 0, 1], normal: [0, 0, 1], outline: [[0, 0, 1], [9, 0, 1], [0, 6, 1]]}}
      h: {hole: {point: [2, 1, 1], axis: [0, 0, 1], radius: 1, length: 1}}
  b:
    features:
      s: {shaft: {point: [0, 0, -1], axis: [0, 0, -1], radius: 1}}
      f: {frame: {point: [0, 0, 0], axis: [0, 0, 1], across: [1, 0, 0]}}
      q: {point: [3, 0, 0]}
mates:
  - {fits: [b.s, a.h], name: pin, joint: j, turn: [-10, 20], sense: opposed}
  - {distance: [a.p, b.q], value: 0}
  - {screw: [a.h, b.f], lead: 2}
"""


def survives(path, sample, use, write=Path.write_bytes):
    outcomes = set()
    for seed in range(ROUNDS):
        write(path, mutated(sample, random.Random(seed)))
        try:
            use(path)
            outcomes.add("result")
        except kumitate.KumitateError as error:
            outcomes.add("error" if path.name in str(error) and "\n" not in str(error) else error)
    assert outcomes == {"result", "error"}


def kinematic_step(folder, mechanism, ap214):
    kumitate.export(mechanism, folder / "a.stp", ap214=ap214)
    return folder / "a.stp"


def mated_file(folder):
    (folder / "a.yaml").write_bytes(MATED)
    return folder / "a.yaml"


FILES = {
    "assembly file": mated_file,
    "Simscape": lambda folder: simscape.simscape_file(folder, simscape.AXLE + simscape.GAP),
    "Onshape": lambda folder: onshape.onshape_file(folder, [onshape.on_base("REVOLUTE")]),
    "AP242": lambda folder: kinematic_step(
        folder, snake(("screw", "universal", "other"), shapes=False), False
    ),
    "AP214": lambda folder: kinematic_step(folder, gear_train(shapes=False), True),
}


@pytest.mark.parametrize("name", FILES)
def test_mutated_mates(tmp_path, name):
    path = FILES[name](tmp_path)
    survives(path, path.read_bytes(), kumitate.mechanism)


def test_mutated_freecad_document(tmp_path):
    def write(path, document):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("Document.xml", document)

    slider = freecad.joint("Slider", *freecad.TOPS, LengthMax=9, EnableLengthMax="true")
    path = freecad.freecad_file(tmp_path, {"J": slider})
    with zipfile.ZipFile(path) as archive:
        sample = archive.read("Document.xml")
    survives(path, sample, kumitate.mechanism, write)


def test_mutated_tables_and_orders(tmp_path):
    path, linkage = tmp_path / "a.csv", kumitate.mechanism(four_bar().assembly())
    joints = b'Run 1\ntime;crank [deg]\n0;"1,5"\n1;2\n'
    survives(path, joints, lambda path: read_joint_values(path, linkage))
    survives(path, b"x,y,z,i,j,k\n1,2,3,0,0,1\n4,5,6,0,1,1\n", read_tool_path)
    order = b"step,part\n1,crank + rocker\n2,coupler\n"
    survives(path, order, lambda path: read_order(path, linkage.assembly))
