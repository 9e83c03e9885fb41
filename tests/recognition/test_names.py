from support.blocks import box, rod
from support.hardware import ring
from support.recognition import recognised, screwed

from kumitate.model.product import Host, Name
from kumitate.recognition.repeats import bill_of_materials


def test_a_screw_goes_by_its_size_and_a_cover_by_its_tidied_name():
    names = recognised(screwed(), names={"a": "91290A321", "cover": "Rear_Cover v3:1"}).names
    assert names["a"] == Name("", "screw", "M6", 16, speaks=False)
    assert names["cover"] == Name("rear cover")


def test_a_screw_sits_first_in_what_it_holds_down():
    assert recognised(screwed()).hosts["a"][:2] == (Host("cover", True), Host("body", True))


def test_a_plug_is_in_its_block_but_a_collar_is_on_its_shaft():
    block = box((-20, -20, 0), (20, 20, 30)) - box((-5, -5, 10), (5, 5, 31))
    plugged = recognised({"plug": box((-5, -5, 10), (5, 5, 25)), "block": block})
    assert plugged.hosts == {"plug": (Host("block", True),), "block": ()}
    collared = recognised({"collar": ring(20, 23, 20, 35), "shaft": rod(10, 0, 200)})
    assert collared.hosts["collar"] == (Host("shaft", False),)


def test_the_bill_has_a_line_for_each_name_and_shape():
    heights = {"a": (0, 2), "b": (2, 4), "c": (4, 9)}
    solids = {part: box((0, 0, low), (9, 9, high)) for part, (low, high) in heights.items()}
    product = recognised(solids, names=dict.fromkeys(solids, "shim"))
    assert [item.parts for item in bill_of_materials(product)] == [("a", "b"), ("c",)]
