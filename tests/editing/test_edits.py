"""Each kind of edit, read back from the saved file as any other command would read it."""

from dataclasses import replace
from itertools import permutations

import pytest
from support.blocks import box
from support.editing import exported, linked_solids, opened, sentences, step_of
from support.mechanisms import run
from support.replay import replay
from support.robots import hinge_with_stop, servo_arm

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.editing.edits.base import RefusalError
from kumitate.editing.edits.joints import AddJoint, ChangeJoint, SetBase
from kumitate.editing.edits.keys import Forget
from kumitate.editing.edits.order import Afresh, Move, Subassembly
from kumitate.editing.edits.parts import Connect, Declare, Group, Infer, Title, Upright
from kumitate.editing.edits.steps import AddStep, DropStep, Merge, Say, Split
from kumitate.editing.questions import questions_of
from kumitate.model.errors import InputError
from kumitate.planning.arranging.arranger import Unmet
from kumitate.planning.planner import Planning


def saved(session):
    """The guide's text from the file alone, which must be what the editor shows."""
    assert sentences(session.file.path) == sentences(session)
    return "\n".join(sentences(session))


def placed(session):
    return [said.subjects[0] for said in session.now.instructions.values() if said.steps]


def test_nothing_is_written_until_something_is_changed(session, cad):
    assert list(cad.parent.iterdir()) == [cad]
    assert sentences(session) == sentences(cad)


def test_a_new_name_changes_the_words_and_nothing_else(session):
    before = "\n".join(sentences(session))
    session.apply(Declare(parts=["horn"], name="lock washer holder"))
    assert saved(session) == before.replace("horn", "lock washer holder")
    assert session.file.path.read_text().partition("seen:")[0].splitlines() == [
        "kumitate: 1",
        "source: station.glb",
        "parts:",
        "  horn: {name: lock washer holder}",
    ]


@pytest.mark.parametrize(
    ("edit", "comes", "goes"),
    [
        (Group(groups=[["lamp", "lens"]], unit="bought"), "the lamp into", "lens"),
        (Declare(parts=["horn"], spare=True), "lamp", "horn"),
        (Connect(pairs=[("lens", "lamp")], joined="glued"), "Glue the lens", "Set the lens"),
        (Connect(pairs=[("body", "horn")], joined="screwed"), "Screw the horn", "Slide the horn"),
        (Infer(joins=[("foot", "body")], screw="none"), "foot", "M4"),
        (Infer(joins=[("foot", "body")], screw="M4x12"), "two M4 × 12 screws", "M4 × 10"),
        (
            Declare(parts=[f"screw-{n}" for n in range(1, 5)], tool={"kind": "spanner", "size": 8}),
            "8 mm spanner",
            "5 mm hex key",
        ),
    ],
    ids=["unit", "spare", "glue", "thread", "rejected", "sized", "tool"],
)
def test_a_correction_reaches_the_guide_and_is_undone_exactly(session, edit, comes, goes):
    before = sentences(session)
    assert goes in "\n".join(before)
    session.apply(edit)
    after = saved(session)
    assert comes in after and goes not in after
    session.step(-1)
    assert saved(session).split("\n") == before
    session.step(1)
    assert saved(session) == after


def test_words_and_undoing_plan_nothing_again_and_read_as_in_a_new_plan(session, monkeypatch):
    session.apply(Connect(pairs=[("lens", "lamp")], joined="glued"))
    edits = (
        Declare(parts=["horn"], name="siren"),
        Declare(parts=["lens"], part_number="L-7", note="Keep it clean."),
        Say(step=step_of(session, "lid"), torque=2),
        Split(step=step_of(session, "lid")),
    )
    for act in (*edits, *[-1] * 5):
        with monkeypatch.context() as patch:
            patch.delattr(Planning, "plan")
            session.step(act) if act == -1 else session.apply(act)
        assert session.now.manual == manual_of(kumitate.plan(session.file.path), "en")


def test_a_unit_is_broken_again(session):
    session.apply(Group(groups=[["lamp", "lens"]], unit="bodies"))
    session.apply(Group(groups=[["lens"]], unit=None))
    assert "the lens in" in saved(session)


def test_up_and_the_title(session):
    assert session.now.manual.title == "test"
    session.apply(Upright(up=(0, -2, 0)))
    session.apply(Title(name="Weather station"))
    plan = kumitate.plan(session.file.path)
    assert (plan.product.up, plan.assembly.name) == ((0, -1, 0), "Weather station")


def test_just_the_possible_orders_are_taken(tmp_path):
    """Three blocks lie on each other in a well, and a fourth outside it."""
    solids = {"well": box((-20, -20, -5), (60, 20, 30)) - box((-5, -5, 0), (5, 5, 31))}
    heights = {"low": (0, 7), "middle": (7, 15), "high": (15, 24)}
    solids |= {name: box((-5, -5, a), (5, 5, b)) for name, (a, b) in heights.items()}
    solids["well"] -= box((30, -8, 20), (50, 8, 31))
    solids["aside"] = box((30, -8, 20), (50, 8, 33))
    session = opened(exported(tmp_path / "well.glb", solids))
    for one, other in permutations(("low", "middle", "high", "aside"), 2):
        order = placed(session)
        if order.index(one) < order.index(other):
            continue
        move = Move(steps=[step_of(session, one)], before=step_of(session, other))
        try:
            session.apply(move)
        except RefusalError:
            assert {one, other} <= heights.keys() and heights[one] > heights[other]
            assert placed(session) == order
            continue
        assert not (one in heights and heights[one] > heights.get(other, (99,)))
        replay(kumitate.plan(session.file.path))
        assert placed(session).index(one) < placed(session).index(other)
        while session.step(-1):
            pass


def test_an_impossible_order_names_its_blocker_and_the_nearest_that_works(session):
    session.apply(Move(steps=[step_of(session, "foot")], before=step_of(session, "pad")))
    session.apply(Move(steps=[step_of(session, "horn")], before=step_of(session, "lid")))
    before, text = placed(session), session.file.path.read_text()
    with pytest.raises(RefusalError, match="could not get past the lid") as refusal:
        session.apply(Move(steps=[step_of(session, "lid")], before=step_of(session, "core")))
    assert "lid" in refusal.value.unmet.blockers
    assert (placed(session), session.file.path.read_text()) == (before, text)
    session.apply(refusal.value.offers[0][1])
    said = saved(session)
    assert said.index("the pad") < said.index("the lid") < said.index("the horn")
    assert said.count("\n", said.index("the pad"), said.index("the lid")) == 1


def test_no_other_place_is_sought_where_the_order_cannot_be_changed(session, monkeypatch):
    tries = []

    def refused(now, rules, thorough=False):
        tries.append(rules)
        return replace(now.course, unmet=[Unmet(rules[0])])

    monkeypatch.setattr("kumitate.editing.edits.order.SEARCHED", 3)
    monkeypatch.setattr("kumitate.editing.edits.order._tried", refused)
    first, *_, last = session.now.instructions
    with pytest.raises(RefusalError, match="only within a subassembly"):
        session.apply(Move(steps=[last], before=first))
    assert len(tries) == 1


def test_a_subassembly_is_built_aside_until_that_is_taken_back(session):
    session.apply(Subassembly(parts=["core", "pad"]))
    saved(session)
    groups = [set(step.remove) for step in kumitate.plan(session.file.path).steps]
    assert {"core", "pad"} in groups
    session.apply(Forget(section="subassemblies", row=0))
    session.apply(Afresh())
    assert {"core", "pad"} not in [set(s.remove) for s in kumitate.plan(session.file.path).steps]


def test_a_subassembly_that_would_shut_a_part_out_offers_to_take_it_in(session):
    with pytest.raises(RefusalError) as refusal:
        session.apply(Subassembly(parts=["body", "lid"]))
    words, wider = refusal.value.offers[0]
    assert {"core", "pad"} <= set(wider.parts) and words.startswith("Include")
    session.apply(wider)
    replay(kumitate.plan(session.file.path))


def test_merge_and_split(session):
    before = sentences(session)
    session.apply(Merge(steps=[step_of(session, "lid")]))
    assert f"{before[-3]} {before[-2]}" in saved(session).split("\n")
    session.apply(Split(step=step_of(session, "lid")))
    assert saved(session).split("\n") == before
    session.apply(Split(step=step_of(session, "lid")))
    lid, screws = saved(session).split("\n")[-3:-1]
    assert "lid" in lid and "M6" not in lid and "four M6 × 14 screws" in screws


def test_the_authors_words_stay_with_their_step_when_it_moves(session, tmp_path):
    horn = step_of(session, "horn")
    session.apply(Say(step=horn, text="Push the horn home.", note="Mouth down.", uses=["grease"]))
    session.apply(Say(step=step_of(session, "lid"), torque=2.5, warning="Mind the seal."))
    session.apply(AddStep(after=horn, text="Sound it."))
    session.apply(Move(steps=[horn], before=None))
    assert saved(session).split("\n")[-2:] == ["Push the horn home.", "Sound it."]
    kumitate.save(kumitate.plan(session.file.path), tmp_path / "out")
    apart, _, together = (tmp_path / "out/instructions.md").read_text().partition("## Assembly")
    for words in ("Mouth down.", "Use grease.", "Tighten to 2.5 N·m.", "Sound it."):
        assert words in together and words not in apart
    assert "Mind the seal." in apart and "Mind the seal." in together
    session.apply(DropStep(step=list(session.now.instructions)[-1]))
    assert "Sound it." not in saved(session)


def test_one_answer_settles_all_repeats_and_what_it_allows_is_named(tmp_path, capsys):
    session = opened(exported(tmp_path / "eyes.glb", linked_solids()))
    question = questions_of(session.now)[0]
    assert (question.kind, len(question.groups)) == ("locked", 2)
    session.apply(next(edit for words, edit in question.answers if "ord" in words))
    assert not any(own.kind == "locked" for own in questions_of(session.now))
    plan = kumitate.plan(session.file.path)
    cautions = [own for said in session.now.instructions.values() for own in said.cautions]
    assert not plan.locked and any("cord" in own.lower() and "eased" in own for own in cautions)
    kumitate.save(plan, tmp_path / "out")
    assert "on the author's word in: " in run(capsys, "verify", tmp_path / "out")[1]


def test_joints_are_renamed_flipped_dropped_and_added(tmp_path):
    session = opened(exported(tmp_path / "arm.glb", servo_arm()))
    first, second = kumitate.mechanism(tmp_path / "arm.glb").joints
    session.apply(ChangeJoint(joint=first.name, name="waist"))
    session.apply(ChangeJoint(joint="waist", flip=True))
    session.apply(ChangeJoint(joint=second.name, drop=True))
    (waist,) = kumitate.mechanism(session.file.path).joints
    flipped = [-own for own in first.axes[0].motion.axis]
    assert (waist.name, list(waist.axes[0].motion.axis)) == ("waist", pytest.approx(flipped))
    session.apply(AddJoint(parts=second.parts, joint="prismatic", axis="z"))
    session.apply(SetBase(part="fore"))
    found = kumitate.mechanism(session.file.path)
    assert sorted(joint.kind for joint in found.joints) == ["prismatic", "revolute"]
    assert "fore" in found.links[0].parts


def test_a_new_joint_takes_the_common_bore(tmp_path):
    session = opened(exported(tmp_path / "hinge.glb", hinge_with_stop()))
    session.apply(AddJoint(parts=("base", "arm"), joint="cylindrical"))
    (joint,) = kumitate.mechanism(session.file.path).joints
    assert joint.kind == "cylindrical"
    assert joint.frame.position[:2] == pytest.approx((0, 0), abs=0.01)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (Declare(parts=["hornn"], name="x"), "hornn"),
        (Group(groups=[["horn"]], unit="bought"), "two parts or more"),
        (Infer(joins=[("foot", "body")], screw="big"), "not a screw"),
        (Upright(up=(0, 0, 0)), "direction"),
        (Split(step="horn"), "just one thing"),
        (Say(step="gone", note="x"), "no longer in the guide"),
        (DropStep(step="horn"), "of your own"),
    ],
)
def test_a_bad_edit_says_why_and_writes_nothing(session, edit, cause):
    with pytest.raises(InputError, match=cause):
        session.apply(edit)
    assert not session.file.path.exists()
