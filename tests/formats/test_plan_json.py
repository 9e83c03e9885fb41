import json
import random
import shutil
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from support.mutations import mutated
from support.products import casket
from support.replay import order

import kumitate
from kumitate.formats.results.order_file import read_order
from kumitate.formats.results.plan_json import plan_text
from kumitate.formats.results.plan_schema import Plan
from kumitate.formats.results.service_report import read_times

STORED = Path(__file__).parents[1] / "stored" / "plan-1"
SCHEMA = Path(__file__).parents[2] / "docs" / "plan.schema.json"


def test_the_published_schema_is_current_and_a_plan_meets_it():
    schema = json.loads(SCHEMA.read_text())
    assert schema == Plan.model_json_schema()
    written = json.loads(plan_text(kumitate.plan(casket())))
    jsonschema.validate(written, schema)
    assert written.keys() <= schema["properties"].keys()


def test_a_saved_plan_reads_back_whole(tmp_path):
    plan = kumitate.plan(casket())
    kumitate.save(plan, tmp_path)
    again = kumitate.load_plan(tmp_path)
    assert plan_text(again) == plan_text(plan)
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
