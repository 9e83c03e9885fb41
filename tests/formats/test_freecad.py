import numpy as np
import pytest
from support.freecad import TOPS, TYPES, freecad_document, freecad_file, group, joint, placement

import kumitate


@pytest.mark.parametrize(
    ("written", "kind"),
    list(
        zip(
            TYPES,
            ("fixed", "revolute", "cylindrical", "prismatic", "spherical", "planar", "screw"),
            strict=False,
        )
    ),
)
def test_joint_with_opposed_axes_holds_as_stored_and_makes_its_pair(tmp_path, written, kind):
    assembly = kumitate.load(
        freecad_file(tmp_path, {"J": joint(written, *TOPS, Distance=2 * (kind == "screw"))})
    )
    found = kumitate.mechanism(assembly)
    assert [pair.kind for pair in found.pairs] == [kind]
    np.testing.assert_allclose(
        found.assembly.parts[1].bounds, [(0, 0, 10), (10, 10, 20)], atol=1e-9
    )


def test_only_enabled_limits_and_active_joints_count(tmp_path):
    slider = joint("Slider", *TOPS, LengthMin=-4, LengthMax=9, EnableLengthMax="true")
    joints = {
        "J": slider,
        "Off": joint("Fixed", *TOPS, Suppressed="true"),
        "Odd": joint("Wobble", *TOPS),
    }
    found = kumitate.mechanism(freecad_file(tmp_path, joints))
    assert [axis.limits for axis in found.axes] == [(None, 9)]
    assert ['"Odd"' in notice.message for notice in found.assembly.notices] == [True]


def test_loop_whose_heights_do_not_add_up_is_eased_with_a_warning(tmp_path):
    corners = [
        ("A", "B", (0, 0, 0)),
        ("B", "C", (20, 20, 0)),
        ("C", "D", (90, 60, 0)),
        ("D", "A", (100, 0, 0)),
    ]
    joints = {
        one + other: joint(
            "Revolute",
            (one, "", placement(at)),
            (other, "", placement((*at[:2], 2 * (one == "D")))),
        )
        for one, other, at in corners
    }
    assembly = kumitate.load(freecad_file(tmp_path, joints, dict.fromkeys("ABCD", placement())))
    assert ["conflict by 2 mm" in notice.message for notice in assembly.notices] == [True]
    assert kumitate.mechanism(assembly).mobility == 1


def test_hidden_shape_that_another_was_cut_from_is_no_part(tmp_path):
    shape = {"Shape": '<Part file="cube.brp"/>'}
    objects = {
        "Blank": ("Part::Box", shape | {"Visibility": '<Bool value="false"/>'}),
        "Cut": ("Part::Cut", shape | {"Base": '<Link value="Blank"/>'}),
        "Assembly": ("Assembly::AssemblyObject", {"Group": group("Blank", "Cut")}),
    }
    assert [
        p.name for p in kumitate.load(freecad_document(tmp_path / "a.FCStd", objects)).parts
    ] == ["Cut"]


def test_missing_linked_file_is_named(tmp_path):
    path = freecad_file(tmp_path, {"J": joint("Fixed", *TOPS)})
    (tmp_path / "cube.FCStd").unlink()
    with pytest.raises(kumitate.InputError, match=r"cube\.FCStd is missing"):
        kumitate.load(path)


@pytest.mark.parametrize(
    ("written", "degrees", "freedoms"),
    [("Parallel", 180, 4), ("Perpendicular", 90, 5), ("Angle", 30, 5)],
)
def test_joints_of_direction_turn_the_part(tmp_path, written, degrees, freedoms):
    solution = kumitate.solve(freecad_file(tmp_path, {"J": joint(written, *TOPS, Angle=30)}))
    tilt = np.degrees(np.arccos(solution.assembly.parts[1].pose.rotation[2, 2]))
    assert (tilt, solution.freedoms) == (pytest.approx(degrees), freedoms)


@pytest.mark.parametrize(
    ("written", "carried", "factor"),
    [("Gears", "Revolute", -0.5), ("Belt", "Revolute", 0.5), ("RackPinion", "Slider", np.pi / 18)],
)
def test_couplings_leave_one_freedom_of_two(tmp_path, written, carried, factor):
    first, second = placement(), placement((30, 0, 0))
    joints = {
        "One": joint(carried, ("A", "", first), ("B", "", first)),
        "Two": joint("Revolute", ("A", "", second), ("C", "", second)),
        "Mesh": joint(written, ("B", "", first), ("C", "", second), Distance=10, Distance2=20),
    }
    found = kumitate.mechanism(freecad_file(tmp_path, joints, dict.fromkeys("ABC", placement())))
    made = found.couplings[0].factor
    assert (found.mobility, abs(made) if carried == "Slider" else made) == (
        1,
        pytest.approx(factor),
    )


def test_loop_that_cannot_close_in_its_plane_is_not_eased(tmp_path):
    joints = {
        one + other: joint("Revolute", (one, "", placement((x, 0, 0))), (other, "", placement()))
        for one, other, x in (("A", "B", 10), ("B", "C", 10), ("C", "A", 50))
    }
    assembly = kumitate.load(freecad_file(tmp_path, joints, dict.fromkeys("ABC", placement())))
    assert (assembly.notices, kumitate.solve(assembly).conflicts) == ((), ("AB", "BC", "CA"))
