import pytest
from manifold3d import CrossSection
from support.blocks import assembly, box, rod
from support.hardware import hexagon, m6_nut, m6_screw, plate, rail, ring
from support.recognition import recognised, screwed

import kumitate
from kumitate.api.guiding import manual_of
from kumitate.model.assembly import Annotation


def kinds(product):
    return {(c.fastener, c.engaged): c.kind for c in product.connections}


def trapped(pocket):
    return {"a": m6_screw(5, 16), "p": plate(0, 5, 6.6), "q": plate(-11, 0, 6.6) - pocket,
            "n": m6_nut(-11)}  # fmt: skip


def test_nut_in_a_hexagonal_pocket_is_captive_and_the_screw_is_turned():
    solids = trapped(hexagon(10.3, -12, -6))
    product = recognised(solids)
    assert kinds(product) == {("a", "n"): "bolted", ("n", "q"): "captive"}
    assert (product.hardware["n"].captive, product.hardware["n"].tool) == (True, None)
    assert kumitate.plan(assembly(solids)).steps[0].remove == ("a",)


def test_nut_in_a_round_counterbore_is_free():
    assert kinds(recognised(trapped(rod(8, -12, -6)))) == {("a", "n"): "bolted"}


def test_unnamed_block_in_a_rails_slot_is_a_t_nut():
    block = box((-9, -5.5, -5.5), (9, 5.5, -2)) + box((-9, -2.8, -3), (9, 2.8, -0.5))
    screw = rod(2, -5.5, 5) + rod(3.5, 4.5, 8.5) - hexagon(3, 6, 9)
    solids = {"a": screw, "p": plate(0, 4.5, 4.5), "r": rail(0), "n": block - rod(2, -9, 0)}
    product = recognised(solids)
    assert kinds(product) == {("a", "n"): "bolted", ("n", "r"): "captive"}
    assert (product.hardware["n"].size, product.hardware["n"].style) == ("M4", "t-nut")


def test_bearing_is_pressed_into_the_housing_that_holds_most_of_it():
    solids = {"b": ring(8, 22, 0, 7), "h": plate(0, 5, 22), "lid": plate(5, 9, 22.1)}
    product = recognised({**solids, "s": rod(4, -20, 30)})
    assert kinds(product) == {("b", "h"): "pressed", ("b", "s"): "bearing"}
    assert {c.engaged: c.rigid for c in product.connections} == {"h": ("h", "b"), "s": ()}


@pytest.mark.parametrize(("name", "confidence"), [("magnet", "high"), ("", "low")])
def test_magnets_sit_in_their_own_parts_and_hold_each_other(name, confidence):
    solids = {
        "m": rod(3, -3, 0), "base": box((-9, -9, -6), (9, 9, 0)) - rod(3.05, -3, 1),
        "n": rod(3, 0, 3), "lid": box((-9, -9, 0), (9, 9, 5)) - rod(3.05, -1, 3),
    }  # fmt: skip
    product = recognised(solids, names={"m": name, "n": name})
    assert kinds(product) == {
        ("m", "base"): "pressed",
        ("n", "lid"): "pressed",
        ("m", "n"): "magnetic",
    }
    item = product.hardware["m"]
    assert (item.role, item.size, item.evidence.confidence) == ("magnet", "6x3", confidence)


def test_key_joins_shaft_and_hub():
    key = box((-3, 6.5, 5), (3, 12.5, 25))  # DIN 6885 gives a 20 mm shaft a 6 × 6 key
    hub = ring(20, 50, 0, 30) - box((-3, 0, -1), (3, 12.8, 31))
    product = recognised({"k": key, "s": rod(10, -30, 60) - key, "h": hub})
    (made,) = product.connections
    assert (made.kind, made.rigid, product.hardware["k"].size) == (
        "keyed",
        ("s", "k", "h"),
        "6x6x20",
    )


@pytest.mark.parametrize(
    ("solid", "style"),
    [
        (hexagon(5.5, 0, 10) - rod(1.25, -1, 11), "female"),
        (hexagon(5.5, 0, 10) + rod(1.5, -6, 1) - rod(1.25, 4, 11), "male-female"),
    ],
)
def test_standoff_has_a_thread_and_a_body_length(solid, style):
    item = recognised({"s": solid}).hardware["s"]
    assert (item.role, item.size, item.length, item.style) == ("standoff", "M3", 10, style)


def test_set_screw_clamps_a_shaft():
    grub = (rod(2, 4, 9) - hexagon(2, 7, 10)).rotate((0, 90, 0))
    hub = ring(8, 20, -5, 5) - rod(1.65, 0, 11).rotate((0, 90, 0))
    flat = box((4, -9, -30), (9, 9, 30))
    product = recognised({"g": grub, "h": hub, "s": rod(4.1, -30, 30) - flat})
    item = product.hardware["g"]
    assert (item.style, item.standard, kinds(product)["g", "h"]) == ("set", "ISO 4026", "clamped")


def test_circlip_and_dowel_go_by_their_standards():
    clip = ring(9.6, 14, 50, 51) - box((0, -1, 49), (9, 1, 52))
    item = recognised({"s": rod(5, 0, 60) - ring(9.6, 12, 50, 51), "c": clip}).hardware["c"]
    assert (item.size, item.style, item.standard) == ("10", "external", "DIN 471")
    item = recognised({"a": rod(3, -8, 8), "p": plate(0, 10, 6), "q": plate(-10, 0, 6)}).hardware[
        "a"
    ]
    assert (item.size, item.style) == ("6x16", "dowel")


def test_thread_drawn_as_its_own_solid_belongs_to_the_screw():
    core = m6_screw(5, 16) - ring(5, 7, -12, -1)
    product = recognised({**screwed(hole=6), "a": core, "t": ring(5, 6, -11, -1)})
    assert {(item.role, item.size) for item in product.hardware.values()} == {("screw", "M6")}
    assert kinds(product) == {("a", "body"): "screwed"}


def test_press_fit_is_a_connection_and_no_warning():
    plan = kumitate.plan(assembly({"bush": ring(12, 20.36, 0, 10), "frame": plate(0, 10, 20)}))
    assert (kinds(plan), len(plan.overlaps)) == ({("bush", "frame"): "pressed"}, 1)
    assert not manual_of(plan).warnings


def capped(bead):
    """A cap whose bead reaches this far into a groove round a bottle's neck."""
    groove = ring(20 - 2 * bead, 30, -4, -3)
    neck = rod(10, -30, 0) - groove
    return {"cap": rod(11.5, -6, 2) - neck, "neck": neck}


def test_snap_is_forced_without_a_caution():
    plan = kumitate.plan(assembly(capped(0.5)))
    (step,) = plan.steps
    assert kinds(plan) == {("cap", "neck"): "snapped"}
    assert ([waiver.kind for waiver in step.waivers], step.cautions) == (["forced"], ())


def test_deep_undercut_and_dovetail_are_no_snaps():
    assert not recognised(capped(4)).connections
    tail = CrossSection([[(-4.5, -3), (4.5, -3), (4, 0), (-4, 0)]]).extrude(40)
    slide = box((-15, 0, 0), (15, 6, 40)) + tail
    assert not recognised({"a": slide, "b": box((-15, -9, 0), (15, 0, 40)) - tail}).connections


def test_user_gives_a_host_or_a_kind():
    solids = {"b": ring(8, 22, 0, 7), "h": plate(0, 5, 22), "lid": plate(5, 9, 22.1)}

    def declared(**given):
        return recognised(solids, declared={"b": Annotation(**given)})

    assert kinds(declared(host=("lid",))) == {("b", "lid"): "pressed"}
    assert kinds(declared(host=())) == {}
    (made,) = declared(connections=(("h", "glued"),)).connections
    assert (made.kind, made.engaged, made.evidence.confidence) == ("glued", "h", "certain")


def plugged(screw, diameter, bore=None, name=""):
    """A plain plug that is declared screwed into a block, beside a screw of this name."""
    block = box((-40, 14, -15), (40, 94, 0)) - rod((bore or diameter) / 2, -9, 1).translate(
        (0, 54, 0)
    )
    solids = {**screwed(), "block": block, "plug": rod(diameter / 2, -8, 0).translate((0, 54, 0))}
    declared = {"plug": Annotation(connections=(("block", "screwed"),))}
    product = recognised(solids, {"a": screw, "plug": name}, declared=declared)
    (thread,) = (c.thread for c in product.connections if c.fastener == "plug")
    return product.hardware["plug"].size, thread.pitch


@pytest.mark.parametrize(
    ("screw", "diameter", "size", "pitch"),
    [  # the coarse pitches of ISO 261 and ASME B1.1
        ("M6 screw", 44.6, "M45", 4.5),
        ("M6 screw", 44, "", 4.5 * 44 / 45),
        ("1/4-20 screw", 44, "1-3/4-5", 25.4 / 5),
        ("1/4-20 screw", 16, "5/8-11", 25.4 / 11),
        ("M6 screw", 12.7, "", 1.75 * 12.7 / 12),
    ],
)
def test_guessed_size_follows_the_products_other_threads(screw, diameter, size, pitch):
    assert plugged(screw, diameter) == (size, pytest.approx(pitch, rel=0.01))


@pytest.mark.parametrize("sign", [{"bore": 25.4 * 27 / 64}, {"name": "1/2-13 plug"}])
def test_tap_drill_or_name_shows_an_inch_thread_in_a_metric_product(sign):
    assert plugged("M6 screw", 12.7, **sign) == ("1/2-13", pytest.approx(25.4 / 13))
