"""Holes are those of ISO 273 (clearance) and ISO 2306 (tap drills), unless a test says printed."""

import pytest
from manifold3d import Manifold
from support.blocks import assembly, box, rod
from support.hardware import drilled, extrusion, hexagon, m6_nut, m6_screw, plate, rail, ring
from support.recognition import POSE, recognised

import kumitate
from kumitate.formats.results.plan_reader import read_plan
from kumitate.geometry.scene import Scene
from kumitate.model.assembly import Annotation, Rules
from kumitate.recognition import fastening
from kumitate.recognition.findings import Findings

FILE = """
kumitate: 1
parts:
  lid:
    shape: {difference: [{box: [30, 20, 4]}, {cylinder: {diameter: 4.5, height: 4}, at: [9, 9, 0]}]}
    pose: {position: [0, 0, 15]}
    SAID
  body:
    shape:
      difference: [{box: [30, 20, 15]}, {cylinder: {diameter: 3.3, height: 12}, at: [9, 9, 3]}]
"""


def listed(product):
    return [
        (*((item.role, item.size, item.length) for item in screw.hardware), screw.joins)
        for screw in product.undrawn
    ]


def lidded(clearance, hole):
    return {"lid": drilled(0, 4, clearance), "body": drilled(-20, 0, hole, floor=-15)}


@pytest.mark.parametrize(
    ("clearance", "hole", "size", "length"),
    [
        (2.4, 1.6, "M2", 8),
        (2.9, 2.05, "M2.5", 8),
        (3.4, 2.5, "M3", 8),
        (3.5, 2.8, "M3", 8),  # printed
        (4.5, 3.3, "M4", 10),
        (5.5, 5, "M5", 12),
        (6.6, 5, "M6", 12),
        (9, 6.8, "M8", 16),
        (6.7564, 5.1054, "1/4-20", 12.7),  # drills H and 7
    ],
)
def test_clearance_over_a_tapped_hole_means_a_screw(clearance, hole, size, length):
    product = recognised(lidded(clearance, hole))
    assert listed(product) == [(("screw", size, length), ("lid", "body"))] * 2
    item = product.undrawn[0].hardware[0]
    assert item.axis == pytest.approx(POSE.turn((0, 0, 1)), abs=1e-6)
    assert (item.evidence.confidence, "lid, body" in item.evidence.reason) == ("medium", True)


def test_screw_stops_short_of_a_shallow_holes_floor():
    product = recognised({"lid": drilled(0, 4, 6.6), "body": drilled(-20, 0, 5, floor=-7)})
    assert {screw.hardware[0].length for screw in product.undrawn} == {10}


def test_clearance_right_through_means_a_nut_too():
    product = recognised({"a": drilled(0, 5, 4.5), "b": drilled(-6, 0, 4.5)})
    assert [row[:2] for row in listed(product)] == [(("screw", "M4", 16), ("nut", "M4", None))] * 2
    assert (product.undrawn[0].kind, product.undrawn[0].hardware[1].tool.size) == ("bolted", 7)


@pytest.mark.parametrize("flip", [1, -1])
def test_hexagonal_pocket_takes_the_nut(flip):
    solids = {"a": plate(0, 5, 3.4), "b": plate(-8, 0, 3.4) - hexagon(5.7, -9, -5)}
    (screw,) = recognised({k: s.scale((1, 1, flip)) for k, s in solids.items()}).undrawn
    assert (screw.joins, screw.host, screw.hardware[1].captive) == (("a", "b"), "b", True)


def test_countersink_says_which_end_the_head_is_at():
    sink = Manifold.cylinder(2, 4.25, 2.25, 48).translate((0, 0, -6))
    (screw,) = recognised({"a": plate(0, 5, 4.5), "b": plate(-6, 0, 4.5) - sink}).undrawn
    assert (screw.joins, screw.hardware[0].head) == (("b", "a"), "countersunk")


def test_wide_blind_hole_under_a_clearance_takes_a_heat_set_insert():
    product = recognised({"lid": drilled(0, 4, 3.4), "body": drilled(-20, 0, 4.6, floor=-6)})
    assert listed(product) == [(("screw", "M3", 8), ("insert", "M3", None), ("lid", "body"))] * 2


def test_drawn_nut_gives_the_thread():
    product = recognised({"a": plate(0, 5, 7), "b": plate(-5, 0, 7), "n": m6_nut(-10, 4.9)})
    assert listed(product) == [(("screw", "M6", 16), ("a", "b", "n"))]


def test_slot_passes_a_screw():
    slot = (rod(2.25, -1, 5, (-4, 0)) + rod(2.25, -1, 5, (6, 0))).hull()
    solids = {"lid": box((-20, -14, 0), (40, 14, 4)) - slot, "body": plate(-20, 0, 3.3)}
    assert listed(recognised(solids)) == [(("screw", "M4", 10), ("lid", "body"))]


def test_hole_over_a_rails_slot_means_a_screw_and_a_t_nut():
    product = recognised({"p": drilled(0, 4, 5.5), "r": rail(0)})
    assert listed(product) == [(("screw", "M5", 10), ("nut", "M5", None), ("p", "r"))] * 2
    assert product.undrawn[0].hardware[1].style == "t-nut"


def test_spacer_between_two_plates_takes_a_screw_from_each_end():
    solids = {"a": plate(30, 33, 3.4), "s": ring(2.5, 12, 0, 30), "b": plate(-3, 0, 3.4)}
    assert {screw.joins for screw in recognised(solids).undrawn} == {("a", "s"), ("b", "s")}


def test_radial_hole_in_a_hub_means_a_set_screw():
    hub = ring(8, 20, -5, 5) - rod(1.65, 0, 11).rotate((0, 90, 0))
    (screw,) = recognised({"h": hub, "s": rod(4, -30, 30)}).undrawn
    assert (screw.hardware[0].size, screw.hardware[0].style, screw.kind) == ("M4", "set", "clamped")


def test_drawn_screw_that_stands_out_of_clearance_holes_lacks_a_nut():
    product = recognised({"a": m6_screw(5, 20), "p": plate(0, 5, 6.6), "q": plate(-5, 0, 6.6)})
    assert listed(product) == [(("nut", "M6", None), ("a", "p", "q"))]
    assert [(c.kind, c.clamped) for c in product.connections] == [("bolted", ("p",))]


@pytest.mark.parametrize(
    "solids",
    [
        {"a": plate(0, 5, 6), "b": plate(-5, 0, 6), "shaft": rod(3, -90, 90)},
        {"a": plate(0, 5, 20), "b": plate(-5, 0, 20)},
        {"a": ring(4, 8, 0, 30), "b": ring(4, 8, -30, 0)},
        {"a": plate(30, 35, 4.5), "b": plate(-5, 0, 3.3)},
        {**lidded(4.5, 3.3), "cover": box((-20, -14, 4), (40, 14, 8))},
    ],
    ids=["shaft", "port", "tubes", "apart", "no room for a head"],
)
def test_no_screw_is_invented(solids):
    assert not recognised(solids).undrawn


def test_one_plain_bore_is_a_doubt():
    (screw,) = recognised({"a": plate(0, 5, 4.5), "b": plate(-5, 0, 4.5)}).undrawn
    assert screw.hardware[0].evidence.confidence == "low"


@pytest.mark.parametrize(
    "known", [{"unit_of": dict.fromkeys((0, 1), frozenset({0, 1}))}, {"spares": {0}}, {}]
)
def test_nothing_is_inferred_within_a_unit_or_on_a_spare(known):
    found = Findings(Scene(assembly(lidded(4.5, 3.3))))
    vars(found).update(known)
    fastening.settle_connections(found)
    assert len(found.undrawn) == (0 if known else 2)


def test_parts_that_inferred_screws_join_need_no_holding():
    def loose(**declared):
        model = assembly(lidded(4.5, 3.3), declared=declared, rules=Rules(up=(1, 0, 0)))
        problem = kumitate.Planner(model)._planning.problem
        return not problem.stability.joins[0]

    assert (loose(), loose(lid=Annotation(undrawn=(("*", "none"),)))) == (False, True)


@pytest.mark.parametrize(
    ("said", "screws"),
    [
        ("note: none", [("M4", 10)]),
        ("undrawn: none", []),
        ("undrawn: {body: none}", []),
        ("undrawn: M3x12", [("M3", 12)]),
        ('undrawn: {"*": none, body: "#8-32 x 1/2"}', [("#8-32", 12.7)]),
    ],
)
def test_assembly_file_rejects_or_resizes_and_the_plan_keeps_it(said, screws, tmp_path):
    (tmp_path / "a.yaml").write_text(FILE.replace("SAID", said))
    plan = kumitate.plan(tmp_path / "a.yaml")
    kumitate.save(plan, tmp_path / "out")
    stored = read_plan(tmp_path / "out" / "plan.json")
    for product in (plan.product, stored.product):
        assert [(u.hardware[0].size, u.hardware[0].length) for u in product.undrawn] == screws
    kumitate.export(plan.assembly, tmp_path / "b.yaml")
    again = kumitate.load(tmp_path / "b.yaml")
    assert [p.declared for p in again.parts] == [p.declared for p in stored.assembly.parts]


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ("undrawn: big", "such as M4"),
        ("connections: {body: welded}", "use one of: screwed"),
        ("connections: {bdy: glued}", "nearest: body"),
        ("connections: glued", "needs a mapping"),
        ("accept: all", "use one of: screw-short"),
    ],
)
def test_wrong_declaration_says_what_is_allowed(said, cause, tmp_path):
    (tmp_path / "a.yaml").write_text(FILE.replace("SAID", said))
    with pytest.raises(kumitate.InputError, match=rf"a.yaml:7: .*{cause}"):
        kumitate.load(tmp_path / "a.yaml")


@pytest.mark.parametrize(("wide", "narrow", "count"), [(6.6, 5, 1), (4.5, 3.3, 0)])
def test_one_empty_hole_beside_a_drawn_screw_counts_only_if_it_is_of_that_size(wide, narrow, count):
    cover = plate(0, 5, 6.6) - rod(wide / 2, -1, 6, (25, 0))
    body = plate(-15, 0, 5) - rod(narrow / 2, -16, 1, (25, 0))
    assert len(recognised({"a": m6_screw(5, 16), "cover": cover, "body": body}).undrawn) == count


def test_a_panels_edge_that_is_drawn_into_a_screw_does_not_replace_its_t_nut():
    slot = box((-99, -3.2, -3), (99, 3.2, 1)) + box((-99, -6, -9), (99, 6, -2))
    solids = {
        "clip": plate(2, 6, 6.6),
        "panel": box((-60, 2.6, 0), (60, 200, 2)),
        "rail": box((-60, -10, -20), (60, 10, 0)) - slot,
        "screw": m6_screw(6, 12),
    }
    (nut,) = recognised(solids).undrawn
    assert (nut.hardware[0].style, nut.joins) == ("t-nut", ("screw", "clip", "rail"))


def test_an_extrusion_that_ends_against_another_is_joined_to_it_but_one_beside_it_is_not():
    beam = extrusion(200).rotate((0, 90, 0)).translate((10, 0, 100))
    solids = {"post": extrusion(200), "beam": beam, "twin": extrusion(200).translate((0, 20, 0))}
    product = recognised(solids)
    assert [(own.ends, own.kind) for own in product.connections] == [(("beam", "post"), "screwed")]
    assert [own.parts for own in product.doubts if own.kind == "connection"] == [("beam", "post")]
    plain = {"post": box((-10, -10, 0), (10, 10, 200)), "beam": box((10, -10, 90), (210, 10, 110))}
    assert not recognised(plain).connections
