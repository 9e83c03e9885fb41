"""Damaged mates, orders and tables give a result or our own one-line error, and nothing else."""

import os
import random

import pytest
from support.mutations import mutated
from support.parsers import PARSERS, reader_of, rewrite, text_of

import kumitate

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", "40"))


@pytest.mark.parametrize("name", PARSERS)
def test_mutated_file(tmp_path, name):
    path, read = PARSERS[name](tmp_path), reader_of(name, kumitate.mechanism)
    sample, outcomes = text_of(path), set()
    for seed in range(ROUNDS):
        rewrite(path, mutated(sample, random.Random(seed)))
        try:
            read(path)
            outcomes.add("result")
        except kumitate.KumitateError as error:
            outcomes.add("error" if path.name in str(error) and "\n" not in str(error) else error)
    assert outcomes == {"result", "error"}
