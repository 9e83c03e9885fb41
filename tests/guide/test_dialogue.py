import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from support.guides import casket_plan, dialogue_of, stack_plan

from kumitate.guide.server.bench import Subassemblies
from kumitate.guide.server.progress import Progress, progress_file, progress_text, read_progress
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.plan import Move, Step

SCREWS = ["screw-1", "screw-2", "screw-3", "screw-4"]
STORED = Path(__file__).parents[1] / "stored" / "progress-1.json"


@pytest.fixture
def dialogue():
    """On the way to the pad, which is under a lid on four screws."""
    talk = dialogue_of(casket_plan())
    talk.aim(["pad"], afresh=False)
    return talk


def off(dialogue):
    progress = dialogue.progress
    return [part for step in progress.steps[: progress.done] for part in step.remove]


def ahead(dialogue):
    progress = dialogue.progress
    return sorted(part for step in progress.steps[progress.done :] for part in step.remove)


def test_a_target_needs_only_what_is_in_its_way(dialogue):
    assert ahead(dialogue) == ["lid", "pad", *SCREWS]


def test_a_part_that_came_off_is_not_asked_for_and_goes_back_last(dialogue):
    dialogue.came_off("screw-3")
    assert off(dialogue) == ["screw-3"]
    assert ahead(dialogue) == ["lid", "pad", "screw-1", "screw-2", "screw-4"]
    assert [len(said.steps) for _, said in dialogue.manuals()[0].instructions()][:2] == [1, 3]
    dialogue.undo()
    assert (off(dialogue), len(ahead(dialogue))) == ([], 6)


def test_a_part_that_fell_shows_that_the_step_in_hand_was_done(dialogue):
    assert dialogue.likely_fallen()[0] == "lid"
    assert "body" not in dialogue.likely_fallen()
    dialogue.came_off("lid")
    assert (sorted(off(dialogue)), ahead(dialogue)) == (["lid", *SCREWS], ["pad"])
    assert not any(step.cautions for step in dialogue.progress.steps)


def test_a_part_that_cannot_have_come_off_is_believed_but_its_motion_is_flagged(dialogue):
    dialogue.came_off("core")
    assert off(dialogue) == ["core"]
    assert [notice.kind for notice in dialogue.progress.steps[0].cautions] == ["unchecked"]
    (move,) = dialogue.progress.steps[0].moves
    assert math.hypot(*move.translate) < dialogue.plan.tolerance


def test_a_screw_that_is_still_on_is_asked_for_again(dialogue):
    dialogue.go(4)
    assert sorted(dialogue.holders()) == SCREWS
    dialogue.still_on("screw-2")
    assert ahead(dialogue) == ["lid", "pad", "screw-2"]


def test_the_steps_that_needed_a_part_which_is_still_on_are_asked_for_again(dialogue):
    dialogue.go(6)
    dialogue.still_on("screw-2")
    assert sorted(off(dialogue)) == ["screw-1", "screw-3", "screw-4"]
    assert ahead(dialogue) == ["lid", "pad", "screw-2"]


def test_a_seized_screw_that_bars_the_only_way_ends_the_job_where_it_stands(dialogue):
    dialogue.came_off("screw-1")
    dialogue.seized("screw-2")
    assert (off(dialogue), ahead(dialogue)) == (["screw-1"], [])


def test_a_full_strip_goes_on_round_a_seized_part():
    dialogue = dialogue_of(casket_plan())
    dialogue.seized("screw-2")
    assert ahead(dialogue) == ["screw-1", "screw-3", "screw-4"]


def test_a_new_target_is_reached_from_what_is_off_or_else_afresh(dialogue):
    dialogue.go(6)
    dialogue.aim(["core"], afresh=False)
    assert (len(off(dialogue)), ahead(dialogue)) == (6, ["core"])
    dialogue.aim([], afresh=True)
    assert off(dialogue) == []
    assert Subassemblies(dialogue.parts, dialogue.progress.steps).groups() == []


def test_a_screw_is_lined_up_before_it_is_seated(dialogue):
    dialogue.go(1, returning=1)
    english = [sentence for sentence, *_ in dialogue.fitting()]
    assert "along the axis" in english[0]
    assert any("seats on the lid" in sentence for sentence in english[1:])


def test_no_new_plan_starts_from_a_half_shuffled_puzzle():
    moves = Move(("pad",), (1.0, 0.0, 0.0)), Move(("lid",), (0.0, 0.0, 9.0))
    shuffled = Progress((Step(("lid",), ("body",), moves),), done=1)
    dialogue = dialogue_of(casket_plan(), shuffled)
    with pytest.raises(NoSolutionError, match="out of their drawn places"):
        dialogue.aim(["core"], afresh=False)
    assert dialogue.progress == shuffled


def test_progress_comes_back_from_its_file(dialogue, tmp_path):
    dialogue.came_off("core")
    (file := tmp_path / "progress.json").write_text(progress_text(dialogue.progress))
    assert read_progress(file, casket_plan().assembly) == dialogue.progress


def test_progress_saved_by_version_1_still_opens():
    dialogue = dialogue_of(casket_plan(), read_progress(STORED, casket_plan().assembly))
    assert (dialogue.progress.targets, off(dialogue)) == (("pad",), ["screw-3"])
    verbs = [said.sentence.split()[0] for _, said in dialogue.manuals()[0].instructions()]
    assert verbs == ["Unscrew", "Unscrew", "Lift", "Lift"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "kumitate-progress/2", "steps": "new"}, "newer Kumitate"),
        ({"steps": 3}, "damaged"),
        ({"format": None}, "damaged"),
        ({"targets": ["hinge"]}, "does not fit"),
        ({"done": 99}, "does not fit"),
    ],
)
def test_progress_that_cannot_be_used_says_why(tmp_path, change, cause):
    (file := tmp_path / "p.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    with pytest.raises(InputError, match=f"p.json: .*{cause}.*--restart"):
        read_progress(file, casket_plan().assembly)


def test_progress_follows_the_design_and_not_the_file(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    one, other = (stack_plan(["a", "b"], [(9, 9, h), (9, 9, 9)]).assembly for h in (8, 9))
    assert progress_file(one) == progress_file(replace(one, source="moved.step"))
    assert progress_file(one) != progress_file(other)
    assert progress_file(one).is_relative_to(tmp_path)
