"""Couplings found in bare solids, against the ratios of their teeth, leads and radii."""

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from support.blocks import box, rod
from support.robots import bearing, found, gear, holes, pegged

import kumitate


def rates(mechanism, driven):
    """How far each link moves, along or about +z or +x, for one unit of the driven one."""
    values = kumitate.simulate(mechanism, joints={driven: [1.0]}, collisions=False).values
    signed = {axis.name: values[axis.name][0] * sum(axis.motion.axis) for axis in mechanism.axes}
    return {name: value / signed[driven] for name, value in signed.items()}


def test_meshing_gears_turn_against_each_other_as_their_teeth_say():
    train = found(
        {
            "base": pegged([(0, 0), (45, 0)]),
            "small": gear(15, 0, 6),
            "large": gear(30, 0, 6, (45, 0), 0.5),
        }
    )
    assert (train.mobility, rates(train, "small")["large"]) == (1, pytest.approx(-1 / 2))
    assert [axis.limits for axis in train.axes] == [(None, None)] * 2


def test_pinion_moves_its_rack_by_its_pitch_radius():
    pitch = 2 * np.pi
    tooth = CrossSection(
        [[(-0.3 * pitch, -22.6), (0.3 * pitch, -22.6), (0.1 * pitch, -18.2), (-0.1 * pitch, -18.2)]]
    )
    teeth = (tooth.extrude(6).translate(((n + 0.5) * pitch, 0, 0)) for n in range(-5, 5))
    rack = sum(teeth, box((-35, -32, -4), (35, -22.5, 6)))
    base = pegged([(0, 0)], size=((-120, -50), (120, 50))) - box((-121, -32, -4), (121, -22.5, 1))
    drive = found({"base": base, "pinion": gear(20, 0, 6), "rack": rack})
    # The rack is on the side of -y, which a positive turn carries towards +x.
    assert rates(drive, "pinion")["rack"] == pytest.approx(np.radians(20), rel=2e-3)


def test_belt_turns_its_pulleys_the_same_way_as_their_radii_say():
    def wrap(extra):
        return Manifold.batch_hull([rod(10 + extra, 1, 7), rod(30 + extra, 1, 7, (80, 0))])

    solids = {
        "base": pegged([(0, 0), (80, 0)]),
        "small pulley": rod(10, 0, 8) - rod(3, -1, 9),
        "large pulley": rod(30, 0, 8, (80, 0)) - rod(3, -1, 9, (80, 0)),
        "belt": wrap(1.2) - wrap(0),
    }
    assert rates(found(solids), "small pulley")["large pulley"] == pytest.approx(1 / 3, rel=0.02)


@pytest.mark.parametrize("side", [1, -1])
def test_belt_carries_the_carriage_that_grips_one_of_its_strands(side):
    def wrap(extra):
        return Manifold.batch_hull([rod(12 + extra, 1, 7), rod(12 + extra, 1, 7, (200, 0))])

    def across(x, low, high, z):
        return box(
            (x[0], min(side * low, side * high), z[0]), (x[1], max(side * low, side * high), z[1])
        )

    groove = across((-41, 241), 13.2, 40, (-4, 1))
    solids = {
        "base": pegged([(0, 0), (200, 0)], size=((-40, -50), (240, 50))) - groove,
        **{f"pulley {x}": rod(12, 0, 8, (x, 0)) - rod(3, -1, 9, (x, 0)) for x in (0, 200)},
        "belt": wrap(1.2) - wrap(0),
        "car": across((80, 120), 13.2, 40, (-4, 9)),
    }
    assert rates(found(solids), "pulley 0")["car"] == pytest.approx(
        -side * np.radians(12), rel=0.06
    )


@pytest.mark.parametrize(
    ("name", "lead", "sure"),
    [("lead screw Tr8x2", 2, "medium"), ("spindle", 8, "low"), ("lead screw T8x200", 8, "low")],
)
def test_lead_screw_ties_a_slide_to_a_turn_and_is_no_joint_itself(name, lead, sure):
    guides = [(-30, 0), (30, 0)]
    solids = {
        "base": box((-50, -25, 0), (50, 25, 15))
        - holes(guides, -1, 16, 4)
        - rod(6, -1, 16)
        - rod(11, 8, 16),
        "bearing": bearing(8),
        name: rod(4, 0, 200),
        "car": box((-45, -15, 80), (45, 15, 100)) - holes(guides, 79, 101, 4) - rod(4, 79, 101),
        **{f"rod {n}": rod(4, 0, 200, at, 24) for n, at in enumerate(guides)},
    }
    lift = found(solids)
    assert (sorted(joint.kind for joint in lift.joints), lift.mobility) == (
        ["prismatic", "revolute"],
        1,
    )
    # A right-handed screw that turns about +z draws its nut towards -z.
    assert rates(lift, name)["car"] == pytest.approx(-lead / 360)
    assert lift.couplings[0].evidence.confidence == sure
