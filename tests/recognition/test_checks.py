from pathlib import Path

import pytest
from support.blocks import rod
from support.hardware import drilled, hexagon, m6_nut, m6_screw, plate
from support.recognition import recognised, screwed

import kumitate
from kumitate.model.assembly import Annotation

COVER = {"a": m6_screw(5, 16), "cover": plate(0, 5, 6.6)}
SHALLOW = drilled(-20, 0, 5, floor=-9, at=[(0, 0)])


def test_screw_that_ends_before_its_nut_is_reported_and_engages_nothing():
    case = Path(__file__).with_name("cases") / "m3-screw-short-of-nut.yaml"
    plan = kumitate.plan(case)
    (notice,) = plan.notices
    assert (notice.kind, notice.parts) == ("screw-short", ("m3-screw", "m3-nut"))
    assert "ends 2 mm short" in notice.message
    assert not plan.connections
    assert not kumitate.plan(case, removed=["M3 screw"]).notices


@pytest.mark.parametrize(
    ("solids", "kind", "figure"),
    [
        ({**COVER, "body": SHALLOW}, "screw-bottoms", "2 mm longer"),
        ({**screwed(), "a": m6_screw(5, 7)}, "little-engagement", "only 2 mm"),
        ({**COVER, "p": plate(-10, 0, 6.6), "n": m6_nut(-15)}, "little-engagement", "only 1 mm"),
        (
            {**COVER, "n": hexagon(13, -6.8, 0) - rod(4, -9, 1)},
            "thread-mismatch",
            "a is M6, but n on it is M8",
        ),
        (
            {**COVER, "n": hexagon(8, -4.7, 0) - rod(2.5, -9, 1)},
            "thread-mismatch",
            "a is M6, but n on it is M5",
        ),
        (
            {**screwed(), "cover": plate(0, 5, 6.6).translate((1, 0, 0))},
            "hole-off-line",
            "1 mm off",
        ),
        (
            {"p": plate(0, 5, 6.6).translate((1, 0, 0)), "q": plate(-9, 0, 5)},
            "hole-off-line",
            "1 mm off",
        ),
    ],
)
def test_flaw_is_named_with_its_measure(solids, kind, figure):
    (flaw,) = recognised(solids).flaws
    assert (flaw.kind, figure in flaw.message) == (kind, True)


def test_fine_screw_does_not_go_into_a_coarse_nut():
    product = recognised({**COVER, "n": m6_nut(-5)}, names={"a": "M6x0.75x16", "n": "M6 nut"})
    assert [flaw.kind for flaw in product.flaws] == ["thread-mismatch"]


@pytest.mark.parametrize(
    "solids",
    [
        screwed(),
        {**COVER, "n": m6_nut(-5, bore=4.917)},
        {**COVER, "sheet": plate(-1.5, 0, 5)},
        {**screwed(), "cover": plate(0, 5, 6.6).translate((0.25, 0, 0))},
        {**screwed(), "cover": plate(0, 5, 6.6) + rod(4, 4, 4.2)},
    ],
    ids=["tapped", "nut at its root", "right through a sheet", "within its play", "bridged hole"],
)
def test_sound_joint_has_no_flaw(solids):
    assert not recognised(solids).flaws


def test_user_accepts_a_flaw():
    declared = {"a": Annotation(accept=("screw-bottoms",))}
    assert not recognised({**COVER, "body": SHALLOW}, declared=declared).flaws
