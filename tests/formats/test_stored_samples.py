"""Files of earlier releases must keep opening, with the same meaning."""

from pathlib import Path

import pytest

import kumitate
from kumitate.api.guiding import manual_of

STORED = Path(__file__).parents[1] / "stored"


def test_assembly_file_of_version_1():
    found = kumitate.mechanism(STORED / "assembly-1" / "hinge.yaml")
    assembly, (axis,) = found.assembly, found.axes
    base, flap, stop = assembly.parts
    assert (axis.name, axis.limits, found.mobility) == ("swing", (-45, 90), 1)
    assert flap.pose.position == pytest.approx((20, 30, 11))
    assert (flap.name, assembly.label(flap)) == ("Flap (left)", "moving/flap")
    assert (base.declared.mass, base.declared.note) == (0.4, "Do not drop")
    screw = stop.declared
    assert (screw.role, screw.size, screw.pitch, screw.engages) == ("screw", "M6", 1, ("base",))
    assert (screw.tool.kind, screw.cost) == ("spanner", 3)
    assert (assembly.rules.before, assembly.rules.costs) == ((("stop", "flap"),), {"screw": 2})


def test_edits_with_their_memory_and_an_export_that_has_since_renamed_a_part():
    plan = kumitate.plan(STORED / "edits-1" / "kit.kumitate.yaml")
    assert not plan.notices and plan.assembly.by_id["battery_v2"].name == "battery"
    inner, outer, lamp, own, radio = (said for _, said in manual_of(plan).instructions(True))
    assert (set(inner.subjects), set(outer.parts)) == ({"battery_v2", "foam"},) * 2
    assert (lamp.parts, own.sentence) == (("lamp",), "Switch it on.")
    assert (radio.sentence, radio.cautions) == ("Push the radio home.", ("It is fragile.",))
    (remark,) = radio.remarks
    assert (remark.note, remark.torque, remark.uses) == ("Aerial first.", 0.5, ("grease",))
    assert (remark.photo.width, radio.view.eye) == (16, pytest.approx((0.577, -0.577, 0.577), 1e-2))


@pytest.mark.parametrize("protocol", ["ap242", "ap214"])
def test_step_kinematics(protocol):
    """A boom that slews about (20, 20), and a ram that stands 30 mm along its travel of 50."""
    found = kumitate.mechanism(STORED / "kinematics-1" / f"arm-{protocol}.stp")
    slew, reach = found.joints
    assert [(j.name, j.kind) for j in found.joints] == [
        ("slew", "revolute"),
        ("reach", "prismatic"),
    ]
    assert (*slew.frame.position[:2], *slew.axes[0].limits) == pytest.approx((20, 20, -90, 45))
    assert (*reach.axes[0].motion.axis, *reach.axes[0].limits) == pytest.approx((1, 0, 0, -30, 20))
    volumes = {part.name: part.shape.mesh.volume for part in found.assembly.parts}
    assert volumes == pytest.approx({"base": 16_000, "boom": 6000, "ram": 1000})
