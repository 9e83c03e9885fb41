"""The published schemas, held against the readers."""

import copy
import json
import re
import runpy
from pathlib import Path

import jsonschema
import pytest
import yaml

import kumitate

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads((ROOT / "docs" / "assembly.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
FOLDERS = (ROOT / "examples", ROOT / "tests" / "stored", ROOT.parent / "shared" / "cases")
FILES = [file for folder in FOLDERS for file in sorted(folder.rglob("*.yaml"))]
# Has every mapping that holds fields. The reader checks them all before it builds a solid.
SOLIDS = """
kumitate: 1
parts:
  a:
    pose: {position: [0, 0, 1]}
    shape:
      sum:
        - {cylinder: {radius: 1, height: 1}, threaded: {pitch: 1}}
        - {cone: {radius: 1, height: 1}, pose: {degrees: 5}}
        - prism: {sides: 6, radius: 1, height: 1}
        - sphere: {radius: 1}
        - coil: {radius: 5, wire: 1, turns: 2, height: 9}
"""
FLAT = """
kumitate: 1
parts:
  a:
    shape: {circle: {radius: 1}}
    tool: {kind: flat}
    features:
      f: {plane: {point: [0, 0, 0], normal: [0, 0, 1]}}
      s: {shaft: {point: [0, 0, 0], axis: [0, 0, 1]}}
      h: {hole: {point: [0, 0, 0], axis: [0, 0, 1]}}
      l: {line: {point: [0, 0, 0], axis: [0, 0, 1]}}
      p: {point: {point: [0, 0, 0]}}
      b: {sphere: {point: [0, 0, 0], radius: 1}}
      x: {frame: {point: [0, 0, 0], axis: [0, 0, 1], across: [1, 0, 0]}}
  b:
    shape: {polygon: [[5, 0], [6, 0], [5, 1]]}
    features:
      f: {plane: {point: [0, 0, 0], normal: [0, 0, 1]}}
mates:
  - against: [a.f, b.f]
  - parallel: [a.f, b.f]
  - {angle: [a.f, b.f], degrees: 5}
  - {distance: [a.f, b.f], value: 5}
rules: {costs: {nut: 1}}
"""


def test_the_published_schemas_are_current():
    for path, text in runpy.run_path(ROOT / "scripts" / "schemas.py")["schema_files"]().items():
        assert path.read_text() == text, "run scripts/schemas.py"
        jsonschema.validators.validator_for(schema := json.loads(text)).check_schema(schema)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_an_assembly_file_meets_the_schema(file):
    VALIDATOR.validate(yaml.safe_load(file.read_bytes()))


def places_with_fields(data, place=()):
    if isinstance(data, dict) and place[-1:] not in (("parts",), ("features",)):
        yield place
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from places_with_fields(data[key], (*place, key))


def with_key(document, place, key):
    inner = changed = copy.deepcopy(document)
    for step in place:
        inner = inner[step]
    inner.setdefault(key, 1)
    return changed


def schema_refuses(document, place, key):
    """Whether it refuses the key itself, whatever its value."""
    errors = list(VALIDATOR.iter_errors(with_key(document, place, key)))
    for error in errors:
        errors += error.context
    return any(
        tuple(error.absolute_path) == place
        and (error.validator == "additionalProperties" or "propertyNames" in error.schema_path)
        and repr(key) in error.message
        for error in errors
    )


@pytest.mark.parametrize("text", [SOLIDS, FLAT], ids=["solids", "flat"])
def test_both_refuse_a_misspelt_key_and_the_schema_takes_each_that_the_reader_offers(
    tmp_path, text
):
    document, path = yaml.safe_load(text), tmp_path / "a.yaml"
    VALIDATOR.validate(document)
    for place in places_with_fields(document):
        assert schema_refuses(document, place, "raduis"), place
        path.write_text(yaml.safe_dump(with_key(document, place, "raduis")))
        with pytest.raises(kumitate.InputError, match='has no field "raduis"') as refusal:
            kumitate.load(path)
        for key in re.findall(r"\w+", str(refusal.value).partition("its fields are:")[2]):
            assert not schema_refuses(document, place, key), (place, key)


def test_a_number_that_belongs_to_another_kind_of_mate_is_refused():
    assert schema_refuses(yaml.safe_load(FLAT), ("mates", 0), "lead")
