from kumitate.cli.plan import _locked
from kumitate.model.plan import Locked

BLOCKERS = {"fork": ("case", "horn"), "case": ("horn", "fork"), "horn": ("case",)}
GROUP = Locked(("fork", "case", "horn"), proved=False, reason="Why.", blockers=BLOCKERS)


def test_a_unit_in_a_locked_group_is_named_once():
    assert list(_locked(GROUP, [("fork",), ("case", "horn")])) == [
        "Locked: fork, case. Why.",
        "  blocked: fork by case",
        "  blocked: case by fork",
    ]


def test_a_unit_that_would_not_open_is_shown_part_by_part():
    heading, *stops = _locked(GROUP, [GROUP.parts])
    assert (heading, len(stops)) == ("Locked: fork, case, horn. Why.", 3)
