import html
import re
from dataclasses import replace
from string import Formatter

import pytest
from support.guides import HOSTILE, casket_plan, hostile_plan, instructions, stack_plan
from support.products import casket

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.guide.text.language import LANGUAGES, language_of
from kumitate.guide.text.markdown import markdown
from kumitate.model.assembly import Rules
from kumitate.model.errors import InputError
from kumitate.model.hardware import Connection, Hardware, Thread, Tool
from kumitate.model.notice import Notice
from kumitate.model.plan import Locked, Move, Overlap, Step, Turn, Waiver

UP, DOWN = (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)


def sentences(plan, **options):
    return [instruction.sentence for instruction in instructions(plan, **options)]


def with_first_step(plan, **fields):
    return replace(plan, steps=(replace(plan.steps[0], **fields), *plan.steps[1:]))


def test_a_part_and_its_screws_are_one_instruction():
    first = instructions(casket_plan())[0]
    assert first.sentence == (
        "Undo the four M6 × 14 screws (5 mm hex key), and lift the lid off the body."
    )
    assert first.steps == first.parts == ("screw-1", "screw-2", "screw-3", "screw-4", "lid")
    assert [(item.name, item.quantity) for item in first.items] == [
        ("lid", 1),
        ("M6 × 14 screw", 4),
    ]
    said = [instructions(casket_plan(), assembling=True, language=c)[-1] for c in LANGUAGES]
    assert [own.sentence for own in said] == [
        "Set the lid on the body, and fasten it with four M6 × 14 screws (5 mm hex key).",
        "„lid“ auf „body“ setzen und dann mit vier Schrauben M6 × 14 befestigen"
        " (Innensechskantschlüssel 5 mm).",
        "「lid」を「body」に載せます。M6 × 14のねじ4本で固定します（5 mmの六角レンチ）。",
    ]


def test_on_the_way_to_a_part_the_screws_are_an_instruction_of_their_own():
    assert sentences(kumitate.plan(casket(), targets="core")) == [
        "Unscrew the four M6 × 14 screws from the lid with a 5 mm hex key.",
        "Lift the lid off the body.",
        "Lift the pad out of the body.",
        "Lift the core out of the body.",
    ]


def test_assembly_is_every_step_once_in_reverse():
    plan = casket_plan()
    said = instructions(plan, assembling=True)
    assert [step for each in said for step in each.steps] == [s.id for s in plan.steps[::-1]]
    assert said[0].text == "Set the core in the body."


def test_like_steps_merge_only_while_they_follow_one_another():
    plan = stack_plan(["shim", "shim", "cover", "shim", "base"])
    assert [each.steps for each in instructions(plan)] == [("p0", "p1"), ("p2",), ("p3",)]


def test_a_subassembly_is_built_first_under_its_own_heading():
    plan = stack_plan(["knob", "lid", "base"], [(2, 2, 2), (9, 9, 3), (9, 9, 9)])
    group = Step(("p0", "p1"), ("p2",), (Move(("p0", "p1"), UP),))
    plan = replace(plan, steps=(group, replace(plan.steps[0], rest=("p1",))))
    manual = manual_of(plan)
    assert [each.heading for each in manual.disassembly] == ["", "Take apart the lid"]
    assert [each.heading for each in manual.assembly] == ["Prepare the lid", "Main assembly"]
    assert [[item.name for item in own.items] for own in manual.assembly] == [
        ["lid", "knob"],
        ["base"],
    ]


@pytest.mark.parametrize(
    ("up", "way", "preparation", "sentence"),
    [
        (UP, (1, 0, 0), "", "Take the lid off the base, to the right."),
        (UP, (0, -1, 0.6), "", "Take the lid off the base, towards the front at an angle."),
        (DOWN, DOWN, "Turn the work upside down.", "Lift the lid off the base."),
        (DOWN, (1, 0, 0), "Turn the work upside down.", "Take the lid off the base, to the left."),
        ((1, 0, 0), (1, 0, 0), "Turn the work so that its right side faces up.",
         "Lift the lid off the base."),
    ],
)  # fmt: skip
def test_directions_are_those_of_the_work_as_it_lies(up, way, preparation, sentence):
    plan = with_first_step(stack_plan(["lid", "base"]), up=up, moves=(Move(("p0",), way),))
    (only,) = instructions(plan)
    assert (only.preparation, only.sentence) == (preparation, sentence)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("Rear_Cover v3:1", "the rear cover"),
        ("MODIFIED LENS - UPPER", "the modified lens (upper)"),
        ("mainPCB_Holder<2>", "the mainPCB holder"),
        ("base_plate_Left Plate", "the left plate"),
        ("91290A115", "the 91290A115 block"),
        ("Lifter_123-923_0_Parts_1", "the lifter"),
        ("ball bearing 6204", "the ball bearing 6204"),
        ("SOLID", "the block"),
        ("Body12", "the block"),
        ("歯車", "the 歯車"),
    ],
)
def test_names_from_cad_are_made_readable(name, said):
    assert sentences(stack_plan([name, "base"], [(8, 8, 9), (9, 9, 9)])) == [
        f"Lift {said} off the base."
    ]


def test_a_product_drawn_with_y_up_needs_no_turning_and_has_z_in_front():
    plan = with_first_step(stack_plan(["lid", "base"]), up=(0, 1, 0))
    (only,) = instructions(
        replace(plan, assembly=replace(plan.assembly, rules=Rules(up=(0, 1, 0))))
    )
    assert (only.preparation, only.sentence) == (
        "",
        "Take the lid off the base, towards the front.",
    )


def test_a_part_number_gives_way_to_role_and_size():
    hardware = {"p0": Hardware("nut", size="M8")}
    plan = replace(stack_plan(["90592A022", "base"]), hardware=hardware)
    assert sentences(plan) == ["Lift the M8 nut off the base."]


def test_different_parts_of_one_name_are_told_apart():
    sides = [(4, 4, 4), (9, 9, 9), (9, 9, 9)]
    assert sentences(stack_plan(["cap", "cap", "base"], sides)) == [
        "Lift the small cap off.",
        "Lift the large cap off the base.",
    ]
    three = stack_plan(["cap"] * 3, [(4, 4, 4), (6, 6, 6), (9, 9, 9)])
    assert sentences(three) == ["Lift the 4 mm cap off.", "Lift the 6 mm cap off the 9 mm cap."]


@pytest.mark.parametrize(
    ("one", "many"),
    [
        ("battery", "batteries"),
        ("box", "boxes"),
        ("key", "keys"),
        ("leg P6", "leg P6 parts"),
        ("rubber foot", "rubber feet"),
        ("case half", "case halves"),
    ],
)
def test_plurals(one, many):
    assert language_of("en").plural(one) == many


def test_an_inch_tool_is_named_in_inches():
    names = [language_of("en").tool(Tool("hex-key", size)) for size in (9.525, 12.7, 5, 2.5)]
    assert names == ["3/8 in hex key", "1/2 in hex key", "5 mm hex key", "2.5 mm hex key"]


def test_tools_get_their_article():
    say = language_of("en")
    tools = Tool("spanner", 8), Tool("spanner", 10), Tool("pliers"), Tool("other", text="a coin")
    assert list(map(say.a_tool, tools)) == [
        "an 8 mm spanner",
        "a 10 mm spanner",
        "pliers",
        "a coin",
    ]


def test_a_left_handed_thread_comes_off_clockwise():
    moves = Move(("p0",), UP, Turn((0, 0, 0), UP, -1080)), Move(("p0",), UP)
    (only,) = instructions(with_first_step(stack_plan(["cap", "base"]), moves=moves))
    assert only.notes == ("The thread is left-handed.",)
    assert only.details[0] == "Turn clockwise, about 3 times round."


def test_cautions_name_parts_as_the_sentences_do():
    plan = with_first_step(
        stack_plan(["Clip_1:1", "lens", "base"]),
        waivers=(Waiver(("p0", "p2"), "forced", 0.4),),
        cautions=(Notice("forced", "", ("p0", "p2")), Notice("unheard-of", "Mind the gap.")),
        hold=("p1",),
    )
    assert instructions(plan)[0].cautions == (
        "Clip 1 catches on the base by up to 0.5 mm and must be forced. Check the design.",
        "Mind the gap.",
        "Hold the lens, which may drop.",
    )


def test_a_screw_in_its_tapped_hole_is_no_design_warning():
    thread = Thread("p0", "p2", (0, 0, 0), UP, 6, 1, (0, 5))
    plan = replace(
        stack_plan(["screw", "lid", "base"]),
        connections=(Connection("p0", "p2", thread=thread),),
        overlaps=(Overlap(("p0", "p2"), 0.5, UP), Overlap(("p1", "p2"), 0.3, UP)),
        locked=(Locked(("p1", "p2"), False, ""),),
    )
    assert [warning.text for warning in manual_of(plan).warnings] == [
        "No way was found to separate the lid and the base. There may be one.",
        "The lid and the base overlap by 0.3 mm as drawn.",
    ]


@pytest.mark.parametrize("code", LANGUAGES[1:])
def test_each_language_has_every_phrase_and_the_same_fields(code):
    english, other = language_of("en").phrases, language_of(code).phrases
    assert english.keys() == {key for key in other if not key.startswith("counter.")}
    for key, text in english.items():
        theirs, ours = ({f[1] for f in Formatter().parse(t) if f[1]} for t in (other[key], text))
        assert theirs - {"counter", "them"} == ours - {"them"}, key


@pytest.mark.parametrize(
    ("one", "many"),
    [("Mutter", "Muttern"), ("Lager", "Lager"), ("Gewindeeinsatz", "Gewindeeinsätze"),
     ("Stift", "Stifte"), ("Motor", "Motoren"), ("„lid“", "Teile „lid“")],
)  # fmt: skip
def test_german_plurals_come_from_its_file(one, many):
    assert language_of("de").plural(one) == many


def test_an_unknown_language_lists_the_choices():
    with pytest.raises(InputError, match="en, de, ja"):
        instructions(stack_plan(["lid", "base"]), language="fr")


def test_markdown_has_both_orders_and_keeps_names_as_text():
    text = markdown(manual_of(hostile_plan()))
    assert re.findall(r"^## (.*)", text, re.M) == ["Parts", "Tools", "Disassembly", "Assembly"]
    assert "| 4 | M6 × 14 screw |  | bought |" in text
    assert not re.search(r"(?<!\\)[<\[]", text)
    assert HOSTILE in html.unescape(text.replace("\\", ""))


def test_german_sizes_have_a_decimal_comma():
    plan = stack_plan(["lid", "base"], [(20, 12.5, 2), (30, 30, 9)])
    assert "20 × 12,5 × 2 mm" in markdown(manual_of(plan, "de"))
    assert language_of("de").dimensions("M3", 5.5) == "M3 × 5,5"
