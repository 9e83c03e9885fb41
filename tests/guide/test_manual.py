from dataclasses import FrozenInstanceError

import pytest
from support.guides import casket_plan, drill_plan
from support.products import casket

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.guide.compose import Composer, compose
from kumitate.guide.text.language import LANGUAGES


@pytest.mark.parametrize("assembling", [False, True])
def test_instructions_cover_each_step_once_and_in_order(assembling):
    plan = drill_plan()
    said = [step for _, each in compose(plan).instructions(assembling) for step in each.steps]
    assert said == [step.id for step in plan.steps][:: -1 if assembling else 1]
    assert len(set(said)) == len(said)


def test_the_lists_hold_each_part_and_tool_once():
    plan = casket_plan()
    manual = compose(plan)
    assert sorted(part for item in manual.items for part in item.parts) == sorted(
        plan.assembly.by_id
    )
    assert [tool.name for tool in manual.tools] == ["5 mm hex key"]


def test_a_manual_is_frozen():
    manual = compose(casket_plan())
    chapter = manual.disassembly[0]
    for value, field in (
        (manual, "title"),
        (chapter, "heading"),
        (chapter.instructions[0], "tool"),
    ):
        with pytest.raises(FrozenInstanceError):
            setattr(value, field, "")


def test_sharing_work_between_routes_changes_no_manual():
    planner = kumitate.Planner(drill_plan().assembly)
    plan = planner.plan()
    composer = Composer(plan)
    for route in (plan, *planner.routes(plan)):
        assert composer.compose(route) == [compose(route, code) for code in LANGUAGES]


@pytest.mark.parametrize("removed", [(), ("screw-1",)])
def test_a_plan_read_back_has_the_same_instructions(removed, tmp_path):
    kumitate.save(kumitate.plan(casket(), removed=removed), tmp_path)
    loaded = kumitate.load_plan(tmp_path)
    kumitate.save(loaded, tmp_path / "again")
    written = (tmp_path / "instructions.md").read_bytes()
    assert (tmp_path / "again" / "instructions.md").read_bytes() == written
    assert "Lift the core out of the body." in [
        said.sentence for _, said in manual_of(loaded).instructions()
    ]
