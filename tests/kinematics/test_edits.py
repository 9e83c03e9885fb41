"""`joints` and `base` in the assembly file, over what is found and over mates."""

import numpy as np
import pytest
from support.blocks import assembly, box
from support.mechanisms import EXAMPLES
from support.robots import gear, hinge_with_stop, joints_of, pegged

import kumitate

LID = {"lid": box((70, -40, 0), (110, -10, 4))}


def edited(folder, text, solids=None, source=None):
    if source is None:
        kumitate.export(assembly(solids or hinge_with_stop() | LID), source := folder / "bare.yaml")
    (folder / "a.yaml").write_text(f"kumitate: 1\nsource: {source}\n{text}\n")
    return kumitate.mechanism(folder / "a.yaml")


def test_joint_is_renamed_and_flipped_with_its_limits(tmp_path):
    (before,) = edited(tmp_path, "").axes
    (after,) = edited(tmp_path, "joints: [{between: [lid, arm], name: swing, flip: true}]").axes
    assert (before.motion.axis, after.motion.axis, after.name) == ((0, 0, 1), (0, 0, -1), "swing")
    assert after.limits == (-before.limits[1], -before.limits[0])


def test_joint_is_dropped(tmp_path):
    assert len(edited(tmp_path, "joints: [{between: [base, arm], kind: fixed}]").links) == 1


def test_joint_is_added_between_parts_that_were_one_link_and_is_swept(tmp_path):
    entry = (
        "{between: [base, lid], kind: revolute, axis: [0, 1, 0], point: [110, 0, 0], name: flap}"
    )
    model = edited(tmp_path, f"joints: [{entry}]")
    assert joints_of(model) == {("base", "arm"): "revolute", ("base", "lid"): "revolute"}
    flap = next(joint for joint in model.joints if joint.name == "flap")
    assert flap.evidence.confidence == "certain"
    assert not any("mates place" in own.message for own in model.notices)
    assert flap.axes[0].limits == pytest.approx((0, 90), abs=2)


def test_kind_is_changed_on_the_axis_that_was_found(tmp_path):
    model = edited(
        tmp_path, "units: cm\njoints: [{between: [base, arm], kind: prismatic, travel: [0, 2]}]"
    )
    assert [(axis.motion.kind, axis.motion.axis, axis.limits) for axis in model.axes] == [
        ("slide", pytest.approx((0, 0, 1)), (0, 20))
    ]


def test_base_is_chosen(tmp_path):
    assert joints_of(edited(tmp_path, "base: arm")) == {("arm", "base"): "revolute"}


def test_flipped_gear_keeps_its_true_sense(tmp_path):
    solids = {
        "base": pegged([(0, 0), (45, 0)]),
        "a": gear(15, 0, 6),
        "b": gear(30, 0, 6, (45, 0), 0.5),
    }
    model = edited(tmp_path, "joints: [{between: [base, b], flip: true, name: out}]", solids)
    assert kumitate.simulate(model, joints={"a": [90]}, collisions=False).values[
        "out"
    ] == pytest.approx([45])


def test_edits_hold_when_the_mechanism_is_written_and_read_again(tmp_path):
    first = edited(tmp_path, "base: arm\njoints: [{between: [base, arm], name: swing, flip: true}]")
    kumitate.export(first, tmp_path / "again.yaml")
    again = kumitate.mechanism(tmp_path / "again.yaml")
    assert (again.links[0].name, again.axes[0].name) == ("arm", "swing")
    np.testing.assert_allclose(again.axes[0].motion.axis, first.axes[0].motion.axis, atol=1e-9)
    np.testing.assert_allclose(again.axes[0].limits, first.axes[0].limits)


def test_mated_file_is_edited_too(tmp_path):
    text = "base: table\njoints: [{between: [cradle, table], kind: fixed},"
    text += " {between: [bed, carriage], name: feed}]"
    model = edited(tmp_path, text, source=EXAMPLES / "five-axis" / "machine.yaml")
    assert (set(model.links[0].parts) >= {"table", "cradle"}, model.mobility) == (True, 4)
    assert "feed" in [axis.name for axis in model.axes]


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        (
            "{between: [base, lid], name: x}",
            "a.yaml:3: there is no joint between base and lid; they are in one link",
        ),
        ("{between: [base, lid], kind: revolute}", "a.yaml:3: .*needs `kind`, `axis` and `point`"),
        ("{between: [base, amr]}", 'no part is called "amr"'),
        ("{between: [base, arm], travel: [0, 5]}", "`travel` does not suit a revolute joint"),
        ("{between: [base, arm], kind: fixed, flip: true}", "is fixed, and so cannot have `flip`"),
        (
            "{between: [base, arm], name: x},"
            " {between: [base, lid], kind: prismatic, axis: [0, 0, 1], name: x}",
            'two joints are called "x"',
        ),
    ],
)
def test_edit_that_cannot_be_made_is_refused(tmp_path, entries, cause):
    with pytest.raises(kumitate.InputError, match=cause):
        edited(tmp_path, f"joints: [{entries}]")


@pytest.mark.parametrize(("axis", "warned"), [("[0, -1, 0]", False), ("[1, 0, 0]", True)])
def test_an_axis_that_the_mates_overrule_is_named(tmp_path, axis, warned):
    text = f"joints: [{{between: [bed, carriage], axis: {axis}, point: [7, 8, 9]}}]"
    model = edited(tmp_path, text, source=EXAMPLES / "five-axis" / "machine.yaml")
    assert any("mates place the joint Y" in own.message for own in model.notices) == warned
