from dataclasses import FrozenInstanceError, replace

import pytest
from support.blocks import assembly, box, rod
from support.hardware import m6_nut, m6_screw, plate, ring
from support.recognition import recognised, screwed

import kumitate
from kumitate.geometry.scene import Scene
from kumitate.guide.text.reasons import explanation_lines
from kumitate.model.assembly import Annotation, Rules
from kumitate.recognition.resolve import recognise


def sources(findings):
    return [(finding.evidence.source, finding.evidence.confidence) for finding in findings]


@pytest.mark.parametrize(
    ("solids", "kinds"),
    [
        (screwed(), {("a", "body"): "screwed"}),
        (
            {"a": m6_screw(5, 16), "p": plate(0, 5, 6.6), "n": m6_nut(-5)},
            {("a", "n"): "bolted"},
        ),
        (
            {**screwed(hole=6.8), "i": ring(5, 8, -12, 0)},
            {("a", "i"): "screwed", ("i", "body"): "heat-set"},
        ),
        (
            {"a": rod(3, -8, 8), "p": plate(0, 10, 6.2), "q": plate(-10, 0, 6)},
            {("a", "q"): "pinned"},
        ),
        (
            {
                "s": rod(5, 0, 60) - ring(9, 12, 50, 51),
                "c": ring(9, 14, 50, 51) - box((0, -1, 49), (9, 1, 52)),
            },
            {("c", "s"): "retained"},
        ),
    ],
    ids=["screw", "bolt", "insert", "dowel", "circlip"],
)
def test_unnamed_joints_get_their_kind_from_geometry_alone(solids, kinds):
    product = recognised(solids)
    assert {(c.fastener, c.engaged): c.kind for c in product.connections} == kinds
    findings = *product.connections, *product.hardware.values()
    assert set(sources(findings)) == {("geometry", "medium")}


def test_a_name_adds_confidence_only_if_it_agrees():
    agreeing = recognised(screwed(), names={"a": "Cap Screw"})
    findings = agreeing.hardware["a"], *agreeing.connections
    assert sources(findings) == [("name-and-geometry", "high")] * 2
    assert '"Cap Screw"' in agreeing.hardware["a"].evidence.reason
    screw = recognised(screwed(), names={"a": "spring"}).hardware["a"]
    assert (screw.role, screw.evidence.source) == ("screw", "geometry")


def test_a_block_called_a_motor_rests_on_its_name_alone():
    solids = {"a": box((0, 0, 0), (42, 42, 40)), "b": box((0, 0, 40), (60, 60, 45))}
    assert sources(recognised(solids, names={"a": "NEMA 17"}).hardware.values()) == [
        ("name", "low")
    ]


def test_a_declaration_outranks_name_and_geometry():
    declared = {"a": Annotation(role="stud", engages=("body",))}
    product = recognised(screwed(), names={"a": "screw"}, declared=declared)
    assert product.hardware["a"].role == "stud"
    assert sources((product.hardware["a"], *product.connections)) == [("declared", "certain")] * 2


@pytest.mark.parametrize(
    ("rules", "up", "source"),
    [(Rules(), (0, 1, 0), "geometry"), (Rules(up=(2, 0, 0)), (1, 0, 0), "declared")],
)
def test_up_is_the_way_of_stacking_unless_it_is_declared(rules, up, source):
    stack = {f"p{n}": box((0, 2 * n, 0), (30, 2 * n + 2, 30)) for n in range(3)}
    product = recognise(Scene(replace(assembly(stack), rules=rules)))
    assert (product.up, product.up_evidence.source) == (up, source)


def test_a_product_and_its_findings_are_frozen():
    product = recognised(screwed())
    (connection,) = product.connections
    for value, field in ((product, "up"), (connection, "kind"), (connection.evidence, "source")):
        with pytest.raises(FrozenInstanceError):
            setattr(value, field, None)


def test_explain_says_why_a_part_is_taken_for_a_screw():
    lines = explanation_lines(kumitate.explain(assembly(screwed()), part="a"))
    said = "  Its role is screw (confidence: medium): it has a head and a shank with a drive."
    assert said in lines
