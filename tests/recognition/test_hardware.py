import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from support.blocks import box, rod
from support.hardware import coil, hexagon, m6_nut, m6_screw, plate, ring, threaded, torus
from support.recognition import POSE, recognised, screwed

from kumitate.model.assembly import Annotation
from kumitate.model.hardware import Tool
from kumitate.recognition.vocabulary import role_hint


def roles(found):
    return {name: hardware.role for name, hardware in found.hardware.items()}


def links(found):
    return {(c.fastener, c.engaged): set(c.clamped) for c in found.connections}


@pytest.mark.parametrize(
    ("drive", "tool"),
    [
        ("hex socket", Tool("hex-key", 5)),
        ("hex", Tool("spanner", 10)),
        ("slot", Tool("flat")),
        ("cross", Tool("phillips")),
        ("torx", Tool("torx", text="T30 Torx driver")),
    ],
)
def test_screw_shows_its_size_drive_and_tool(drive, tool):
    screw = recognised(screwed(drive)).hardware["a"]
    assert (screw.size, screw.length, screw.drive, screw.tool) == ("M6", 16, drive, tool)
    assert screw.axis == pytest.approx(POSE.turn((0, 0, 1)), abs=1e-6)


@pytest.mark.parametrize(("hole", "depth"), [(5.0, 0.5), (6.0, 0.0), (6.2, 0.0)])
def test_screw_engages_the_last_part_and_clamps_the_cover(hole, depth):
    found = recognised(screwed(hole=hole))
    assert links(found) == {("a", "body"): {"cover"}}
    thread = found.connections[0].thread
    assert (thread.pitch, thread.depth, np.ptp(thread.span)) == pytest.approx((1, depth, 11))


def test_bolt_engages_only_its_nut():
    stack = {"w": ring(6.4, 12, 5, 6.6), "p": plate(0, 5, 6.0), "q": plate(-5, 0, 6.6)}
    found = recognised({"a": m6_screw(6.6, 20, ""), "n": m6_nut(-10, bore=4.9), **stack})
    assert roles(found) == {"a": "bolt", "n": "nut", "w": "washer"}
    assert links(found) == {("a", "n"): {"w", "p", "q"}}
    assert found.hardware["n"].axis == pytest.approx(POSE.turn((0, 0, -1)), abs=1e-6)


def test_plain_rod_with_nuts_is_a_stud():
    found = recognised(
        {"r": rod(3, -8, 28), "p": plate(0, 20, 6.4), "m": m6_nut(20), "n": m6_nut(-5)}
    )
    assert roles(found) == {"r": "stud", "m": "nut", "n": "nut"}
    assert links(found) == {("m", "r"): {"p"}, ("n", "r"): {"p"}}
    senses = {c.fastener: c.thread.axis @ POSE.turn((0, 0, 1)) for c in found.connections}
    assert senses == pytest.approx({"m": 1, "n": -1})


@pytest.mark.parametrize("left_handed", [False, True])
@pytest.mark.parametrize("pitch", [1.5, 2.0])
def test_modelled_thread_of_a_cap_gives_its_true_pitch_and_hand(pitch, left_handed):
    neck = threaded(30, pitch, 0, 5, left_handed)
    bottle = box((-25, -25, -60), (45, 25, 0)) + neck - rod(10, -50, 20)
    cap = rod(18, 0, 5 * pitch + 2) - neck.scale((1.005, 1.005, 1))
    found = recognised({"a": cap, "b": bottle})
    (connection,) = found.connections
    assert roles(found) == {"a": "cap"}
    thread = connection.thread
    assert (thread.male, thread.pitch, thread.left_handed) == ("b", pitch, left_handed)


def test_insert_takes_the_screw_but_is_not_threaded_into_its_host():
    found = recognised({**screwed(hole=6.8), "i": ring(5, 8, -12, 0)})  # As if tapped for M8.
    assert roles(found) == {"a": "screw", "i": "insert"}
    threads = {(c.fastener, c.engaged): c.thread is not None for c in found.connections}
    assert threads == {("a", "i"): True, ("i", "body"): False}


@pytest.mark.parametrize(
    "solids",
    [
        {"shaft": rod(4, -30, 60), "wheel": ring(8, 40, 10, 18), "frame": plate(0, 10, 8)},
        {"shouldered": rod(3, -20, 5) + rod(5, 5, 11), "frame": plate(-20, 5, 6)},
        {"bush": ring(6, 10, 0, 10), "shaft": rod(3, -30, 40), "frame": plate(0, 10, 9.8)},
        {"standoff": hexagon(10, 0, 30) - rod(3, -1, 31), "shaft": rod(3, -30, 60)},
        {"spacer": hexagon(10, 0, 30) + rod(3, -8, 1), "frame": plate(-8, 0, 6)},
    ],
    ids=lambda solids: next(iter(solids)),
)
def test_plain_fit_is_no_thread(solids):
    assert not any(connection.thread for connection in recognised(solids).connections)


def test_dowel_joins_two_plates():
    found = recognised({"a": rod(3, -8, 8), "p": plate(0, 10, 6.2), "q": plate(-10, 0, 6)})
    assert (roles(found), links(found)) == ({"a": "pin"}, {("a", "q"): {"p"}})


def test_circlip_seal_and_spring_are_known_by_shape():
    shaft = rod(5, 0, 60) - ring(9, 12, 50, 51) - torus(5, 2, 40)
    clip = ring(9, 14, 50, 51) - box((0, -1, 49), (9, 1, 52))
    found = recognised({"s": shaft, "c": clip, "o": torus(5, 2, 40), "k": coil(6, 1, 3, 6)})
    assert roles(found) == {"c": "retaining-ring", "o": "o-ring", "k": "spring"}
    assert {name for name, item in found.hardware.items() if item.flexible} == {"c", "o"}


def test_belt_is_a_loop_over_two_wheels():
    def track(radius):
        return (
            CrossSection.circle(radius, 48) + CrossSection.circle(radius, 48).translate((80, 0))
        ).hull()

    wheel = ring(5, 30, 0, 8)
    solids = {
        "b": (track(16.5) - track(15)).extrude(6),
        "p": wheel,
        "q": wheel.translate((80, 0, 0)),
    }
    assert roles(recognised(solids)) == {"b": "belt"}


@pytest.mark.parametrize("name", ["O-ring", "circlip", "belt", "spring", "M6 screw", "nut"])
def test_name_alone_makes_nothing_of_a_block(name):
    solids = {"a": box((0, 0, 0), (30, 20, 10)), "b": box((0, 0, 10), (30, 20, 20))}
    assert not recognised(solids, names={"a": name}).hardware


def test_ball_bearing_is_one_unit_without_its_shaft():
    groove = torus(10, 4, 4)
    balls = {
        f"b{k}": Manifold.sphere(2, 16).translate((10, 0, 4)).rotate((0, 0, 60 * k))
        for k in range(6)
    }
    races = {"outer": ring(22, 28, 0, 8) - groove, "inner": ring(12, 18, 0, 8) - groove}
    (unit,) = recognised({**races, **balls, "shaft": rod(6, -20, 30)}).units
    assert (unit.role, set(unit.parts)) == ("bearing", {*races, *balls})


def test_declarations_override_the_geometry():
    assert not recognised(screwed(), declared={"a": Annotation(role="part")}).connections
    assert not recognised(screwed(), declared={"a": Annotation(engages=())}).connections
    declared = Annotation(role="cap", engages=("body",), clamps=(), pitch=0.75, tool=Tool("pliers"))
    found = recognised(screwed("", hole=6.0), declared={"a": declared})
    assert links(found) == {("a", "body"): set()}
    assert (found.connections[0].thread.pitch, found.hardware["a"].tool) == (0.75, Tool("pliers"))


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("ISO4762_M4x12", "screw"),
        ("六角ナット", "nut"),
        ("HexNut", "nut"),
        ("doughnut", None),
        ("motor mount", None),
        ("608ZZ", "bearing"),
    ],
)
def test_names_hint_by_whole_words(name, role):
    assert role_hint(name) == role
