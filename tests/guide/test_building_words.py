"""What a builder is told: verbs, hints, repeats, and the report."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from support.blocks import assembly, box, mesh_of, rod
from support.guides import casket_plan, drill_plan, instructions
from support.hardware import drilled, extrusion
from support.products import bolted, chain, lamp

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.model.assembly import Annotation, Assembly, Part, Rules
from kumitate.model.plan import Move, Plan, Step
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape
from kumitate.planning.costs import TIMES

CASES = Path(__file__).parents[1] / "recognition" / "cases"
BLOCK = box((-20, -20, -20), (20, 20, 0))


def built(model):
    return instructions(kumitate.plan(model), assembling=True)


def test_like_subassemblies_are_shown_once():
    plan = kumitate.plan(lamp())
    first, last = manual_of(plan).assembly
    (press,) = first.instructions
    assert (first.copies, press.text) == (2, "Make two. Press the 608 bearing into the post.")
    assert (len(press.steps), len(press.view.steps), len(press.view.again)) == (2, 1, 1)
    assert [item.quantity for item in first.items] == [2, 2]
    assert last.instructions[0].sentence == (
        "Set the two posts on the bed, and fasten each with two M6 × 16 screws (5 mm hex key)."
    )


@pytest.mark.parametrize(
    ("kind", "sentence"),
    [
        ("heat-set", "Melt the peg into the block with a soldering iron, until flush."),
        ("pressed", "Press the peg into the block."),
        ("snapped", "Snap the peg into the block."),
        ("glued", "Glue the peg into the block."),
        ("retained", "Clip the peg into the block."),
    ],
)
def test_the_verb_comes_from_the_connection(kind, sentence):
    solids = {"block": BLOCK - box((-3, -2, -6), (3, 2, 1)), "peg": box((-3, -2, -6), (3, 2, 0))}
    declared = {"peg": Annotation(connections=(("block", kind),))}
    assert [own.sentence for own in built(assembly(solids, declared=declared))] == [sentence]


def test_a_nut_is_kept_from_turning_and_a_cover_is_tightened_crosswise():
    (only,) = built(bolted())
    assert "bolt it on with an M6 × 30 bolt and an M6 nut" in only.sentence
    assert only.notes[0] == "Keep the nut from turning with a 10 mm spanner."
    assert "crosswise" in instructions(casket_plan(), assembling=True)[-1].notes[0]


def test_screws_that_are_not_drawn_are_fitted_with_their_part():
    (only,) = built(assembly({"lid": drilled(0, 4, 4.5), "body": drilled(-20, 0, 3.3, floor=-15)}))
    assert only.sentence.endswith("fasten it with two M4 × 10 screws (3 mm hex key).")
    assert [(item.quantity, item.drawn) for item in only.items] == [
        (1, True),
        (1, True),
        (2, False),
    ]


@pytest.mark.parametrize(("x", "side"), [(12, "to the right"), (-12, "to the left")])
def test_a_nearly_symmetric_part_says_which_way_round(x, side):
    bar = box((-18, -6, 0), (18, 6, 8))
    (only,) = built(assembly({"block": BLOCK, "bar": bar - rod(1.5, -1, 9, (x, 0))}))
    assert only.notes[0].endswith(f"extra hole or recess points {side}.")
    assert not built(assembly({"block": BLOCK, "bar": bar}))[0].notes


def test_travel_is_the_whole_way_out():
    plan = kumitate.plan(CASES / "two-screw-lengths-one-name.yaml")
    details = instructions(plan)[0].details
    assert "Travel: 34.2 mm along +z, for the M4 × 25 screw." in details


def test_the_report_adds_up_the_times_and_names_the_best_change(tmp_path):
    kumitate.save(casket_plan(), tmp_path)
    report = json.loads((tmp_path / "service.json").read_text())["building"]
    screws = 4 * (TIMES["screw"] + 10 * TIMES["turn"])
    assert report["seconds"] == pytest.approx(3 * TIMES["part"] + screws + TIMES["tool"])
    assert (report["tools"], report["turns"], report["side_by_side"]) == (["5 mm hex key"], 0, [])
    assert report["savings"][0]["seconds"] == 2 * TIMES["screw"]
    assert "two screws or a snap, in place of four" in (tmp_path / "report.md").read_text()


def test_a_second_person_can_take_a_subassembly(tmp_path):
    kumitate.save(drill_plan(), tmp_path)
    report = json.loads((tmp_path / "service.json").read_text())["building"]
    assert report["side_by_side"]
    assert report["seconds"] / 2 <= report["seconds_for_two"] < report["seconds"]


def test_unlike_clips_on_one_side_are_one_instruction_with_all_their_screws():
    places = (-15, -12), (-15, 12), (12, -12), (12, 0), (12, 12)
    body, left, right = BLOCK, box((-19, -18, 0), (-11, 18, 4)), box((6, -18, 0), (19, 18, 4))
    for place in places:
        body -= rod(1.65, -15, 1, place)
        left, right = (own - rod(2.25, -1, 5, place) for own in (left, right))
    (only,) = built(assembly({"body": body, "strap": left, "cleat": right}))
    assert only.sentence.endswith(
        "on the body, and fasten them with five M4 × 10 screws (3 mm hex key)."
    )


def test_a_part_slides_only_where_something_guides_it():
    def said(**solids):
        (step,) = (plan := kumitate.plan(assembly(solids))).steps
        sideways = replace(plan, steps=(replace(step, up=(1.0, 0.0, 0.0)),))
        return instructions(sideways, assembling=True)[0].sentence.split(" from ")[0]

    assert said(block=BLOCK, pad=box((-5, -5, 0), (5, 5, 2))) == "Place the pad against the block"
    pocket = box((-5, -5, -9), (5, 5, 0))
    assert said(block=BLOCK - pocket, plug=pocket) == "Slide the plug into the block"


def test_a_frames_joint_says_that_it_needs_a_fastener():
    beam = extrusion(100).rotate((0, 90, 0)).translate((10, 0, 100))
    (only,) = built(assembly({"post": extrusion(200), "beam": beam}))
    assert "the model shows no fastener" in only.notes[0]


@pytest.mark.parametrize(
    ("name", "source", "title"),
    [
        ("Top Hat v13", "a/hat.step", "Top Hat"),
        ("(Unsaved)", "a/Slide_Swipe.step", "Slide Swipe"),
        ("Assembly 1", "a/untitled.step", "Assembly 1"),
    ],
)
def test_the_title_is_not_the_exporters(name, source, title):
    model = replace(bolted(), name=name, source=source)
    assert manual_of(kumitate.plan(model)).title == title


def pile(*names):
    """Blocks on one another, the first at the bottom. Each is smaller, or like its namesake."""
    halves = {name: 20 - 3 * place for place, name in enumerate(dict.fromkeys(names))}
    shapes = {name: Shape(mesh_of(box((-x, -x, 0), (x, x, 5)))) for name, x in halves.items()}
    parts = tuple(
        Part(f"p{n}", name, shapes[name], Pose.of(position=(0, 0, 5 * n)))
        for n, name in enumerate(names)
    )
    ids = [part.id for part in parts]
    steps = tuple(
        Step((ids[n],), tuple(ids[:n]), (Move((ids[n],), (0.0, 0.0, 20.0)),))
        for n in range(len(ids) - 1, 0, -1)
    )
    return Plan(Assembly("pile", parts), 0.1, steps)


def test_like_parts_are_told_apart_by_when_they_go_on():
    plan = pile("base", "disc", "shim", "disc", "cap")
    assert [own.sentence for own in instructions(plan, assembling=True)] == [
        "Set the disc on the base.",
        "Set the shim on the disc.",
        "Set another disc on the shim.",
        "Set the cap on the newly added disc.",
    ]
    assert [own.sentence for own in instructions(plan)][:2] == [
        "Lift the cap off the disc.",
        "Lift the disc off the shim.",
    ]


def test_a_part_that_is_put_back_is_not_another():
    plan = pile("base", "disc", "shim", "disc", "cap")
    route = replace(plan, steps=plan.steps[:2], targets=("p3",))
    assert [own.sentence for own in instructions(route, assembling=True)] == [
        "Set the disc on the shim.",
        "Set the cap on the disc.",
    ]


def test_a_part_and_its_host_never_go_by_one_name():
    (only,) = instructions(pile("disc", "disc"), assembling=True)
    assert only.sentence == "Set another disc on the one already there."
    plan = pile("base", "disc", "disc", "cap")
    both = Step(("p2", "p3"), ("p0", "p1"), (Move(("p2", "p3"), (0.0, 0.0, 20.0)),))
    steps = both, replace(plan.steps[0], rest=("p2",)), plan.steps[-1]
    assert instructions(replace(plan, steps=steps))[0].sentence == (
        "Lift the disc assembly off the other disc."
    )


@pytest.mark.parametrize(
    "others", [{}, {"tray": box((12, 12, -12), (18, 18, -10))}], ids=["it is moved", "it stays"]
)
def test_a_locked_groups_parts_are_among_those_to_fetch(others):
    (only,) = built(chain(**others))
    fetched = sorted((item.name, item.quantity) for item in only.items)
    assert fetched == [("link", 1), ("ring", 1), ("tray", 1)]


def test_a_locked_groups_undrawn_screws_are_fetched_with_it():
    solids = {"lid": drilled(0, 4, 4.5), "body": drilled(-20, 0, 3.3, floor=-15)}
    solids["tray"] = box((-90, -90, -30), (90, 90, -20))
    (only,) = built(assembly(solids, rules=Rules(together=(("lid", "body"),))))
    assert [(item.name, item.quantity) for item in only.items if not item.drawn] == [
        ("M4 × 10 screw", 2)
    ]


def test_a_locked_group_is_said_to_come_together():
    (only,) = built(chain())
    assert only.notes[0].endswith(
        "must be together already; this guide does not show how. "
        "It consists of the ring and the link."
    )


def test_a_part_with_a_catalogue_number_takes_an_article():
    (only,) = instructions(pile("base", "6020"), assembling=True)
    assert only.sentence.startswith("Set the 6020 ")


def test_like_parts_on_different_sides_are_one_instruction():
    plan = pile("pad", "pad", "pad", "pad")
    ways = (20.0, 0.0, 0.0), (0.0, 0.0, 20.0), (0.0, 20.0, 0.0)
    steps = (
        replace(step, moves=(Move(step.remove, way),))
        for step, way in zip(plan.steps, ways, strict=True)
    )
    (only,) = instructions(replace(plan, steps=tuple(steps)), assembling=True)
    assert "three more pads" in only.sentence
    assert "from" not in only.sentence
