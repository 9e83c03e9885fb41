"""Flexible parts and bought units, recognised from their shapes and treated as a person would."""

from dataclasses import replace

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from support.blocks import assembly, box, rod
from support.hardware import ring, torus
from support.replay import order, replay

from kumitate import plan


def waivers(found):
    return [[waiver.kind for waiver in step.waivers] for step in found.steps]


def test_a_circlip_comes_off_before_the_wheel_that_it_keeps_on():
    shaft = rod(6, 0, 40) + rod(16, -30, 0) - ring(11, 13, 20, 21)
    clip = ring(11, 16, 20, 21) - box((0, -1, 19), (9, 1, 22))
    found = plan(assembly({"shaft": shaft, "wheel": ring(12, 30, 0, 20), "clip": clip}))
    replay(found)
    assert (order(found), waivers(found)) == (["clip", "wheel"], [["flexible"], []])


def test_an_o_ring_leaves_its_bore_on_its_piston_and_is_then_stretched_off():
    piston = rod(10, 0, 30) - ring(16, 21, 9, 11)
    solids = {
        "cylinder": rod(20, -10, 25) - rod(10, 0, 26),
        "piston": piston,
        "seal": torus(9, 2, 10),
    }
    found = plan(assembly(solids))
    replay(found)
    assert (order(found), waivers(found)) == (["piston seal", "seal"], [[], ["flexible"]])


def test_a_belt_is_stretched_over_the_flanges_of_its_pulleys():
    wheel = rod(12, 0, 10) + rod(14, 0, 2) + rod(14, 8, 10) - rod(3, -1, 11)
    inner = CrossSection.batch_hull(
        [CrossSection.circle(12, 48).translate((x, 0)) for x in (0, 80)]
    )
    frame = box((-20, -20, -20), (100, 20, 0)) + rod(3, 0, 12) + rod(3, 0, 12, (80, 0))
    solids = {"frame": frame, "left": wheel, "right": wheel.translate((80, 0, 0))}
    found = plan(
        assembly({**solids, "loop": (inner.offset(1.2) - inner).extrude(6).translate((0, 0, 2))})
    )
    replay(found)
    assert order(found)[0] == "loop"
    assert set(waivers(found)[0]) == {"flexible"}


def test_a_long_thin_tube_between_two_rollers_is_no_belt():
    rollers = {f"roller-{x}": ring(6, 20, 0, 40).translate((x, 0, 0)) for x in (-22.5, 22.5)}
    found = plan(assembly({"tube": ring(23, 25, 0, 800), **rollers}))
    assert not any(hardware.flexible for hardware in found.hardware.values())


@pytest.fixture(scope="module")
def bearing_in_a_block():
    track = torus(10, 5, 4)
    angles = np.arange(7) * 2 * np.pi / 7
    balls = {
        f"ball-{n}": Manifold.sphere(2.45, 24).translate((10 * np.cos(a), 10 * np.sin(a), 4))
        for n, a in enumerate(angles)
    }
    block = box((-30, -30, -5), (30, 30, 8)) - rod(15, 0, 9)
    races = {"outer": ring(23, 30, 0, 8) - track, "inner": ring(10, 17, 0, 8) - track}
    return assembly({"block": block, **races, **balls})


def test_a_bearing_leaves_whole_and_stays_whole(bearing_in_a_block):
    found = plan(bearing_in_a_block)
    assert [len(step.remove) for step in found.steps] == [9]
    assert [(len(group.parts), group.cause) for group in found.locked] == [(9, "unit")]


def test_a_step_that_opens_a_unit_says_so():
    solids = {"case": box((0, 0, 0), (30, 30, 30)) - rod(3, 5, 31).translate((15, 15, 0))}
    solids |= {"rotor": rod(3, 5, 40).translate((15, 15, 0)), "bed": box((0, 0, -5), (90, 90, 0))}
    drawn = assembly(solids)
    parts = (replace(p, path=("motor", *p.path)) if p.id != "bed" else p for p in drawn.parts)
    drawn = replace(drawn, parts=tuple(parts))
    assert [group.cause for group in plan(drawn).locked] == ["unit"]
    assert [caution.kind for caution in plan(drawn, targets="rotor").steps[-1].cautions] == [
        "unit-opened"
    ]


def test_a_bearing_is_never_forced_apart(bearing_in_a_block):
    found = plan(replace(bearing_in_a_block, solids_split=True))
    assert not any(waivers(found))
    assert found.locked[0].reason.startswith("They are a bought unit.")
