import numpy as np
import pytest
import trimesh
from support.simscape import AXLE, GAP, mate, side, simscape_file

import kumitate


def test_distance_and_sense_come_from_the_stored_pose(tmp_path):
    assembly = kumitate.load(simscape_file(tmp_path, AXLE + GAP))
    hub = kumitate.solve(assembly, scramble=1).poses["hub-1"]
    assert (*hub.position, hub.rotation[2, 2]) == pytest.approx((10, 0, 30, -1))
    found = kumitate.mechanism(assembly)
    assert [(pair.parts, pair.kind) for pair in found.pairs] == [(("base-1", "hub-1"), "revolute")]
    assert [link.name for link in found.links] == ["base-1", "wheel-1/hub-1"]


def test_flexible_subassembly_keeps_its_own_mates(tmp_path):
    own = mate(
        "Concentric", "ball", side("sphere", "hub-1", "2 0 0"), side("sphere", "rim-1", "0 0 0")
    )
    found = kumitate.mechanism(simscape_file(tmp_path, AXLE + GAP, rigid="false", own=own))
    assert ([joint.kind for joint in found.joints], found.mobility) == (
        ["revolute", "spherical"],
        4,
    )


@pytest.mark.parametrize(("kind", "height"), [("Coincident", 3), ("Distance", 1)])
def test_two_circles_on_one_axis_make_a_hinge(tmp_path, kind, height):
    rims = side("circle", "base-1", f"1 0 {height}"), side("circle", "wheel-1 hub-1", "0 0 0")
    found = kumitate.mechanism(simscape_file(tmp_path, mate(kind, "insert", *rims)))
    assert (found.pairs[0].kind, found.assembly.parts[1].pose.position[2]) == ("revolute", 30)


def test_shapes_and_masses_are_in_their_own_units(tmp_path):
    path = simscape_file(tmp_path, AXLE)
    assert [notice.kind for notice in kumitate.load(path).notices] == ["missing-file"]
    trimesh.creation.box().export(tmp_path / "block.stl")
    part = kumitate.load(path).parts[0]
    np.testing.assert_allclose(np.ptp(part.bounds, axis=0), 25.4)
    assert (part.inertia.mass, part.inertia.centre[0], part.inertia.tensor[1, 2]) == pytest.approx(
        (0.5, 10, 0.1)
    )


def test_mate_that_is_not_understood_is_named(tmp_path):
    cam = mate("Cam", "Cam1", side("plane", "base-1", "0 0 0"), side("plane", "wheel-1", "0 0 0"))
    lost = mate(
        "Parallel", "Parallel7", side("plane", "base-1", "0 0 0"), side("plane", "gone-1", "0 0 0")
    )
    said = [
        n.message
        for n in kumitate.load(simscape_file(tmp_path, cam + lost)).notices
        if n.kind == "mate-left-out"
    ]
    assert ['"Cam1"' in said[0], '"Parallel7"' in said[1]] == [True, True]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<Translation>1 0 3", "<Translation>1 0", "has 2 numbers"),
        ("<Translation>1 0 3", "<Translation>1 0 nan", "not a number"),
        ("<Rotation>1 0 0 0 -1", "<Rotation>1 0 0 0 -3", "not a rotation"),
        ("DataUnits", "Units", "<DataUnits>"),
        ("</Parts>", "", "not well-formed"),
        ("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "entities"),
    ],
)
def test_damaged_file_is_refused(tmp_path, old, new, cause):
    path = simscape_file(tmp_path, AXLE)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(kumitate.InputError, match=rf"a\.xml.*{cause}"):
        kumitate.load(path)


@pytest.mark.parametrize(
    ("kind", "forms", "pair", "freedoms"),
    [
        ("Concentric", ("cone", "cylinder"), "cylindrical", 2),
        ("Coincident", ("cone", "cone"), "revolute", 1),
        ("Coincident", ("line", "line"), "cylindrical", 2),
        ("Coincident", ("circle", "plane"), "planar", 3),
        ("Coincident", ("sphere", "sphere"), "spherical", 3),
        ("Concentric", ("cylinder", "sphere"), "other", 4),
        ("Parallel", ("plane", "plane"), "other", 4),
    ],
)
def test_each_geometry_leaves_its_freedoms(tmp_path, kind, forms, pair, freedoms):
    sides = side(forms[0], "base-1", "1 0 3"), side(forms[1], "wheel-1 hub-1", "0 0 0")
    found = kumitate.mechanism(simscape_file(tmp_path, mate(kind, "m", *sides)))
    assert (found.pairs[0].kind, found.mobility) == (pair, freedoms)


def test_angle_comes_from_the_stored_pose_and_stops_a_hinge(tmp_path):
    arms = side("plane", "base-1", "0 0 0", "1 0 0"), side("plane", "wheel-1", "0 0 0", "0.6 0.8 0")
    assembly = kumitate.load(simscape_file(tmp_path, AXLE + GAP + mate("Angle", "set", *arms)))
    assert assembly.mates[-1].value == pytest.approx(np.degrees(np.arccos(0.6)))
    assert kumitate.mechanism(assembly).pairs[0].kind == "fixed"


def test_unknown_unit_of_a_part_costs_only_its_shape(tmp_path):
    path = simscape_file(tmp_path, AXLE)
    path.write_text(path.read_text().replace('"inch"', '"cubit"'))
    said = " ".join(notice.message for notice in kumitate.load(path).notices)
    assert 'block has no shape, since unknown unit "cubit"' in said
