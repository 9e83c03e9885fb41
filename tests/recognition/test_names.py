import numpy as np
import pytest
from manifold3d import CrossSection
from support.blocks import box, rod
from support.hardware import ring
from support.recognition import recognised, screwed

from kumitate.model.product import Host, Name
from kumitate.recognition.listing.cleaning import tidied


def test_a_screw_goes_by_its_size_and_a_cover_by_its_tidied_name():
    names = recognised(screwed(), names={"a": "91290A321", "cover": "Rear_Cover v3:1"}).names
    assert names["a",] == Name("", "screw", "M6", 16, speaks=False)
    assert names["cover",] == Name("rear cover")


def test_a_screw_sits_first_in_what_it_holds_down():
    assert recognised(screwed()).hosts["a"][:2] == (
        Host("cover", True, True),
        Host("body", True, True),
    )


def test_a_plug_is_in_its_block_but_a_collar_is_on_its_shaft():
    block = box((-20, -20, 0), (20, 20, 30)) - box((-5, -5, 10), (5, 5, 31))
    plugged = recognised({"plug": box((-5, -5, 10), (5, 5, 25)), "block": block})
    assert plugged.hosts == {"plug": (Host("block", True, True),), "block": ()}
    collared = recognised({"collar": ring(20, 23, 20, 35), "shaft": rod(10, 0, 200)})
    assert collared.hosts["collar"] == (Host("shaft", False, True),)


def test_the_list_has_a_line_for_each_shape_and_no_two_read_alike():
    heights = {"a": (0, 2), "b": (2, 4), "c": (4, 9)}
    solids = {part: box((0, 0, low), (9, 9, high)) for part, (low, high) in heights.items()}
    lines = recognised(solids, names=dict.fromkeys(solids, "shim")).lines
    assert {line.things for line in lines} == {(("a",), ("b",)), (("c",),)}
    assert len({line.name for line in lines}) == len({line.number for line in lines}) == 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("D2F pin^D2F-L_Left v1:1", "D2F pin"),
        ("Spacer001", "spacer"),
        ("Top Hinge (Mirror) v2:1", "top hinge"),
        ("FINGER_50MM", "finger 50mm"),
        ("Arm1", "arm 1"),
        ("bracket_Default_sldprt", "bracket"),
    ],
)
def test_what_cad_adds_is_dropped(text, name):
    assert tidied(text) == name


def gear():
    angles = np.arange(64) * np.pi / 32
    radii = np.where(np.arange(64) % 4 < 2, 20, 17)
    outline = np.column_stack([np.cos(angles), np.sin(angles)]) * radii[:, None]
    return CrossSection([outline]).extrude(6) - rod(3, -1, 7)


@pytest.mark.parametrize(
    ("solid", "noun"),
    [
        (box((0, 0, 0), (80, 60, 3)), "plate"),
        (box((0, 0, 0), (30, 30, 30)) - box((3, -1, 3), (31, 31, 31)), "bracket"),
        (rod(4, 0, 90), "shaft"),
        (ring(8, 16, 0, 10), "spacer"),
        (ring(36, 40, 0, 5), "ring"),
        (gear(), "gear"),
        (ring(6, 30, 0, 12) - ring(22, 32, 2, 10), "pulley"),
        (box((0, 0, 0), (300, 20, 20)) - box((-1, 4, 4), (301, 16, 21)), "rail"),
    ],
)
def test_an_unnamed_part_goes_by_its_shape(solid, noun):
    assert recognised({"a": solid}, names={"a": "Body1"}).names["a",].noun == noun


def test_a_box_with_things_in_it_is_a_housing_and_what_closes_it_a_cover():
    solids = {
        "box": box((0, 0, 0), (60, 40, 30)) - box((2, 2, 2), (58, 38, 31)),
        "lid": box((0, 0, 30), (60, 40, 32)),
        "one": box((5, 5, 2), (15, 15, 9)),
        "other": box((30, 5, 2), (45, 15, 12)),
    }
    names = recognised(solids).names
    assert (names["box",].noun, names["lid",].noun) == ("housing", "cover")
