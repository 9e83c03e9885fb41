import json
import random
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from pydantic import TypeAdapter
from support.mutations import mutated
from support.products import casket
from support.replay import order

import kumitate
from kumitate.api.guiding import recognised
from kumitate.formats.results.order_file import read_order
from kumitate.formats.results.plan_json import plan_text
from kumitate.formats.results.records import record_data
from kumitate.formats.results.service_report import read_times
from kumitate.model.hardware import Connection
from kumitate.model.plan import Turn

STORED = Path(__file__).parents[1] / "stored" / "plan-1"
SCHEMA = Path(__file__).parents[2] / "docs" / "plan.schema.json"


def test_a_plan_meets_the_published_schema():
    schema = json.loads(SCHEMA.read_text())
    written = json.loads(plan_text(kumitate.plan(casket())))
    jsonschema.validate(written, schema)
    assert written.keys() <= schema["properties"].keys()
    for step in written["steps"]:
        assert step.keys() <= schema["$defs"]["Step"]["properties"].keys()
    screws = [step for step in written["steps"] if step["remove"] == ["screw-1"]]
    assert [(step["id"], step["action"]) for step in screws] == [("screw-1", "unscrew")]


def test_a_field_that_a_record_gains_is_written_and_read_with_no_other_edit():
    @dataclass(frozen=True)
    class Glued(Connection):
        cure: float | None = field(default=None, metadata={"digits": 1})
        spots: Mapping[str, tuple[Turn, ...]] = field(default_factory=dict)

    assert record_data(Glued("a", "b")) == record_data(Connection("a", "b"))
    spots = {"rim": (Turn((0, 0, 0), (0, 0, 1), 90),)}
    text = json.dumps(record_data(Glued("a", "b", cure=0.04, spots=spots)))
    assert TypeAdapter(Glued).validate_json(text) == Glued("a", "b", cure=0.0, spots=spots)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"from":', '"form":', "steps.0.from: Field required"),
        ('"remove":["nut"]', '"remove":[]', "steps.0.remove: Tuple should have at least 1 item"),
        ('"remove":["nut"]', '"remove":["knot"]', 'step 1 names "knot", which is not a part'),
        ('"tolerance": ', '"tolerance": -', "tolerance: Input should be greater than 0"),
        ('"degrees":', '"degrees":NaN,"was":', "rotate.degrees: Input should be a finite number"),
    ],
)
def test_a_wrong_field_is_named(tmp_path, old, new, message):
    (tmp_path / "plan.json").write_text((STORED / "plan.json").read_text().replace(old, new, 1))
    with pytest.raises(kumitate.InputError, match=message):
        kumitate.load_plan(tmp_path)


def test_a_saved_plan_reads_back_whole(tmp_path):
    plan = kumitate.plan(casket())
    kumitate.save(plan, tmp_path)
    again = kumitate.load_plan(tmp_path)
    assert plan_text(recognised(again)) == plan_text(plan)
    for before, after in zip(plan.assembly.parts, again.assembly.parts, strict=True):
        assert after.bounds == pytest.approx(before.bounds, abs=1e-4)
    kumitate.save(again, tmp_path / "copy")
    assert (tmp_path / "copy/plan.json").read_text() == (tmp_path / "plan.json").read_text()


def test_the_stored_sample_of_version_1_still_opens():
    plan = kumitate.load_plan(STORED)
    assert order(plan) == ["nut", "bolt", "upper"]
    assert plan.connections[0].thread.pitch == 1
    assert plan.steps[0].tool.size == 10
    assert plan.assembly.by_id["lower"].bounds == pytest.approx(
        np.array([(-20, -14, -10), (40, 14, 5)])
    )


def test_a_newer_version_gets_a_clear_message(tmp_path):
    (tmp_path / "plan.json").write_text('{"format": "kumitate-plan/2"}')
    with pytest.raises(kumitate.InputError, match="kumitate-plan/2; upgrade Kumitate"):
        kumitate.load_plan(tmp_path)


@pytest.mark.parametrize(
    ("sample", "read"),
    [
        ((STORED / "plan.json").read_bytes(), lambda path, _: kumitate.load_plan(path)),
        (b"step;part\n1;screw-1\n2;lid + pad\n", read_order),
        (b"action,seconds\nnut,12\nturn over,3.5\n", lambda path, _: read_times(path)),
    ],
    ids=["plan", "order", "times"],
)
def test_a_damaged_file_gives_a_result_or_our_own_error(tmp_path, sample, read):
    shutil.copy(STORED / "parts.glb", tmp_path)
    path, product, refused = tmp_path / "plan.json", casket(), 0
    for seed in range(150):
        path.write_bytes(mutated(sample, random.Random(seed)))
        try:
            read(path, product)
        except kumitate.InputError as error:
            assert tmp_path.name in str(error)
            refused += 1
    assert 0 < refused < 150
