"""The real CadQuery and build123d, each in an environment of `scripts/check_installs.py`."""

import numpy as np
import pytest
from support.cad_files import bounds, names, volumes

import kumitate

VOLUME = 40 * 40 * 10 + np.pi * 6**2 * 3  # the peg fills the hole, and its head stands proud


def library(name):
    return pytest.importorskip(name, exc_type=ModuleNotFoundError)


def cadquery_pegboard():
    cq = library("cadquery")
    peg = cq.Workplane().circle(3).extrude(-10).union(cq.Workplane().circle(6).extrude(3))
    top = cq.Assembly(name="top", loc=cq.Location((100, 0, 0)))
    top.add(cq.Workplane().box(40, 40, 10).faces(">Z").hole(6), name="base", color=cq.Color("red"))
    below = cq.Assembly(name="sub", loc=cq.Location((0, 0, 5)), color=cq.Color(0.2, 0.4, 0.6))
    return top.add(below.add(peg, name="peg"))


def build123d_pegboard():
    bd = library("build123d")
    base = bd.Box(40, 40, 10) - bd.Cylinder(3, 10)
    peg = bd.Pos(0, 0, -5) * bd.Cylinder(3, 10) + bd.Pos(0, 0, 1.5) * bd.Cylinder(6, 3)
    base.label, base.color, peg.label = "base", bd.Color("red"), "peg"
    below = bd.Compound(label="sub", children=[peg], color=bd.Color(0.2, 0.4, 0.6))
    top = bd.Compound(label="top", children=[base, below.move(bd.Pos(0, 0, 5))])
    return top.move(bd.Pos(100, 0, 0))


@pytest.fixture(params=[cadquery_pegboard, build123d_pegboard])
def pegboard(request):
    return request.param()


def test_assembly_keeps_its_names_places_and_colours(pegboard):
    assembly = kumitate.load(pegboard)
    assert [part.path for part in assembly.parts] == [("base",), ("sub", "peg")]
    expected = [[[80, -20, -5], [120, 20, 5]], [[94, -6, -5], [106, 6, 8]]]
    assert bounds(assembly) == pytest.approx(np.array(expected), abs=0.05)
    colours = np.array([part.colour for part in assembly.parts])
    assert colours == pytest.approx(np.array([[1, 0, 0], [0.2, 0.4, 0.6]]), abs=1e-4)


def test_peg_leaves_upward(pegboard):
    (step,) = kumitate.plan(pegboard).steps
    x, y, z = step.moves[-1].translate
    assert (step.remove, x, y, z > 0) == (("peg",), 0, 0, True)


def test_cadquery_workplanes_and_shapes():
    cq = library("cadquery")
    row = cq.Workplane().pushPoints([(0, 0), (5, 0)]).box(2, 2, 2, combine=False)
    loaded = kumitate.load({"cubes": row, "slab": cq.Solid.makeBox(9, 2, 1, (-1, -1, 1))})
    assert volumes(loaded) == pytest.approx([8, 8, 18])


def test_build123d_builders_lists_and_empty_shapes():
    bd = library("build123d")
    with bd.BuildPart() as builder:
        bd.Box(9, 2, 1)
    cubes = bd.ShapeList(bd.Pos(x, 0, 1.5) * bd.Box(2, 2, 2) for x in (-3, 3))
    loaded = kumitate.load({"slab": builder, "cubes": cubes, "nothing": bd.Part()})
    assert volumes(loaded) == pytest.approx([18, 8, 8])


def read_and_written_again(folder):
    assembly = kumitate.load(folder / "theirs.step")
    assert names(assembly) == ["base", "peg"]
    kumitate.export(assembly, folder / "ours.step")
    return str(folder / "ours.step")


def test_step_files_pass_to_and_from_cadquery(tmp_path):
    cadquery_pegboard().export(str(tmp_path / "theirs.step"))
    ours = library("cadquery").importers.importStep(read_and_written_again(tmp_path))
    assert ours.val().Volume() == pytest.approx(VOLUME)


def test_step_files_pass_to_and_from_build123d(tmp_path):
    bd = library("build123d")
    bd.export_step(build123d_pegboard(), tmp_path / "theirs.step")
    ours = bd.import_step(read_and_written_again(tmp_path))
    assert sum(solid.volume for solid in ours.solids()) == pytest.approx(VOLUME)
