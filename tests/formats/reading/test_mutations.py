"""Damaged input gives a result or our own one-line error, and never anything else."""

import base64
import contextlib
import gzip
import io
import json
import os
import random

import ezdxf
import pytest
import trimesh
from support.cad_files import box_mesh, model_3mf, stacked_step, write_3mf
from support.mutations import mutated

from kumitate import InputError, load
from kumitate.formats.common.csv_table import read_table
from kumitate.formats.mesh.glb import glb_bytes

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", "60"))
SOLIDS = b"""kumitate: 1
units: mm
parts:
  a:
    shape:
      difference: [{box: [9, 9, 3]}, {cylinder: {radius: 2, height: 3}, threaded: true}]
    colour: [1, 0, 0]
  b: &b
    shape: {prism: {sides: 6, radius: 2, height: 3}}
    pose: {position: [4, 4, 0], axis: [0, 0, 1], degrees: 30}
    tool: {kind: spanner, size: 4}
    engages: [a]
  c: {<<: *b, group: g, path: [sub]}
rules: {before: [[b, a]], together: [[a, c]], costs: {nut: 1}, up: [0, 0, 1]}
"""
FLAT = b"""kumitate: 1
parts:
  a: {shape: {polygon: [[0, 0], [9, 0], [9, 9], [0, 9]], holes: [[[1, 1], [2, 1], [2, 2]]]}}
  b: {shape: {sum: [{circle: {radius: 2}, at: [1, 2]}]}, pose: {position: [20, 0], degrees: 5}}
"""


def cube():
    return box_mesh((0, 0, 0), (1, 2, 3))


def gltf(_):
    data = glb_bytes(load({"a": cube()}))
    end = 20 + int.from_bytes(data[12:16], "little")
    document = json.loads(data[20:end])
    document["buffers"][0]["uri"] = "data:;base64," + base64.b64encode(data[end + 8 :]).decode()
    return json.dumps(document).encode()


def dxf(_):
    document = ezdxf.new()
    document.blocks.new("b").add_circle((0, 0), 2)
    space = document.modelspace()
    space.add_blockref("b", (20, 0))
    space.add_lwpolyline([(0, 0, 0.5), (9, 0, 0), (9, 9, 0)], "xyb", close=True)
    space.add_line((0, 0), (0, 9))
    space.add_line((9, 9), (0, 9))
    document.write(stream := io.StringIO())
    text = stream.getvalue()
    return (
        "0\nSECTION\n2\n"
        + text[text.index("BLOCKS") : text.index("OBJECTS")]
        + "X\n0\nENDSEC\n0\nEOF\n"
    ).encode()


SAMPLES = {
    "binary.stl": lambda _: cube().export(file_type="stl"),
    "text.stl": lambda _: trimesh.exchange.stl.export_stl_ascii(cube()).encode(),
    "a.obj": lambda _: cube().export(file_type="obj").encode() + b"\no quad\nf 1 2 4 3\n",
    "a.ply": lambda _: cube().export(file_type="ply", encoding="ascii"),
    "a.stl.gz": lambda _: gzip.compress(cube().export(file_type="stl"), mtime=0),
    "a.glb": lambda _: glb_bytes(load({"a": cube()})),
    "a.gltf": gltf,
    "model.3mf": lambda _: model_3mf().encode(),
    "a.zip": lambda folder: write_3mf(folder / "x", model_3mf()).read_bytes(),
    "a.dxf": dxf,
    "a.step": lambda folder: stacked_step(folder / "x").read_bytes(),
    "solids.yaml": lambda _: SOLIDS,
    "flat.yaml": lambda _: FLAT,
}


@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_file(tmp_path, name):
    sample, path, refusals = SAMPLES[name](tmp_path), tmp_path / name, []
    for seed in range(ROUNDS // 4 if name == "a.step" else ROUNDS):  # a crash costs a restart
        data = mutated(sample, random.Random(seed))
        if name == "model.3mf":
            write_3mf(path, data)
        else:
            path.write_bytes(data)
        try:
            found = load(path)
            assert found.size > 0 or not any(part.shape for part in found.parts)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert [text for text in refusals if name not in text or "\n" in text] == []


def test_mutated_table(tmp_path):
    numbers = []
    for seed in range(5 * ROUNDS):
        (tmp_path / "a.csv").write_bytes(
            mutated(b'Run\ntime;x\n0;"1,5"\n1;2\n', random.Random(seed))
        )
        with contextlib.suppress(InputError):
            table = read_table(tmp_path / "a.csv")
            numbers += [table.number(row, 1) for row in table.rows]
    assert 1.5 in numbers
    assert all(abs(number) < float("inf") for number in numbers)
