import json

import numpy as np
import pytest
from support.onshape import on_base, onshape_file

import kumitate


@pytest.mark.parametrize(
    ("written", "kind", "freedoms"),
    [
        ("FASTENED", "fixed", 0),
        ("REVOLUTE", "revolute", 1),
        ("CYLINDRICAL", "cylindrical", 2),
        ("PLANAR", "planar", 3),
        ("BALL", "spherical", 3),
        ("PIN_SLOT", "other", 2),
        ("PARALLEL", "other", 4),
    ],
)
def test_mates_become_their_pairs_once_for_each_instance(tmp_path, written, kind, freedoms):
    found = kumitate.mechanism(
        onshape_file(tmp_path, [on_base(written), on_base("FASTENED", "t", 0.3)])
    )
    assert [pair.kind for pair in found.pairs] == ["prismatic", "prismatic", kind, "fixed"]
    assert found.mobility == 2 + freedoms
    np.testing.assert_allclose(found.assembly.find("Arm <2>/Q <1>").pose.position, (350, 0, 0))


def test_gear_relation_couples_and_what_is_unknown_is_named(tmp_path):
    related = [{"featureId": name, "occurrence": []} for name in ("REVOLUTE s", "REVOLUTE t")]
    data = {"name": "Gear 1", "relationType": "GEAR", "relationRatio": 2, "mates": related}
    features = [{"featureType": "mateRelation", "featureData": data}, on_base("TANGENT")]
    features += [
        on_base("REVOLUTE"),
        on_base("REVOLUTE", "t", 0.3),
        {**on_base("BALL"), "suppressed": True},
    ]
    found = kumitate.mechanism(onshape_file(tmp_path, features))
    assert [abs(coupling.factor) for coupling in found.couplings] == [2]
    assert ['"TANGENT s"' in notice.message for notice in found.assembly.notices] == [True]


def test_missing_field_is_named(tmp_path):
    path = onshape_file(tmp_path, [on_base("BALL")])
    path.write_text(path.read_text().replace("matedCS", "other"))
    with pytest.raises(kumitate.InputError, match="'matedCS' is missing"):
        kumitate.load(path)


def test_limits_are_the_first_sides_in_metres_and_radians(tmp_path):
    sleeve = on_base("CYLINDRICAL")
    limits = {"limitZMin": -0.002, "limitZMax": 0.03, "limitAxialZMax": np.pi / 2}
    sleeve["featureData"]["mateLimits"] = limits
    axes = kumitate.mechanism(onshape_file(tmp_path, [sleeve])).joints[0].axes
    upward = [sorted(np.multiply(axes[0].limits, axes[0].motion.axis[2])), axes[1].limits]
    assert upward == [pytest.approx([-2, 30]), (pytest.approx(-90), None)]
    assert axes[1].motion.axis == pytest.approx((0, 0, -1))


def test_file_is_known_whatever_comes_first_in_it(tmp_path):
    path = onshape_file(tmp_path, [on_base("BALL")])
    path.write_text(json.dumps({"parts": [{"partId": "JHD"}] * 500} | json.loads(path.read_text())))
    assert len(kumitate.load(path).parts) == 5


def test_limits_that_are_switched_off_do_not_count(tmp_path):
    slide = on_base("SLIDER")
    slide["featureData"]["mateLimits"] = {"limitsEnabled": False, "limitZMax": 0.03}
    assert kumitate.mechanism(onshape_file(tmp_path, [slide])).axes[0].limits == (None, None)
