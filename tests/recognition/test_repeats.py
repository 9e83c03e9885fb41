import pytest
from support.blocks import assembly, box, rod
from support.recognition import recognised

from kumitate.geometry.scene import Scene
from kumitate.model.likeness import likeness
from kumitate.recognition.resolve import recognise

HANDED = box((0, 0, 0), (30, 6, 6)) + box((0, 0, 0), (6, 20, 6)) + box((24, 0, 0), (30, 6, 14))


def test_a_shape_is_the_same_however_it_lies_but_not_in_a_mirror():
    turned = HANDED.rotate((20, 30, 40)).translate((100, 0, 0))
    product = recognised({"a": HANDED, "b": turned, "c": HANDED.mirror((1, 0, 0))})
    assert (product.repeats, product.mirrors) == (
        {"a": "a", "b": "a", "c": "c"},
        {"a": "c", "c": "a"},
    )


def test_a_hole_in_another_place_makes_another_part():
    plates = [box((0, 0, 0), (60, 40, 3)) - rod(1.5, -1, 4, at) for at in ((10, 10), (12, 10))]
    product = recognised({"a": plates[0], "b": plates[1].translate((0, 0, 3))})
    assert product.repeats == {"a": "a", "b": "b"}


@pytest.mark.parametrize(
    ("moved", "verdict"),
    [
        (lambda solid: solid.rotate((0, 0, 90)), "same"),
        (lambda solid: solid.mirror((1, 0, 0)), "mirrored"),
    ],
)
def test_groups_are_alike_by_their_parts_and_places(moved, verdict):
    group = [HANDED, rod(2, 6, 12, (3, 17)), rod(1, 14, 22, (27, 3)), rod(3, -4, 0, (15, 3))]
    solids = {f"a{n}": solid for n, solid in enumerate(group)}
    solids |= {f"b{n}": moved(solid).translate((0, 0, 60)) for n, solid in enumerate(group)}
    ones, others = ([part for part in solids if part[0] == side] for side in "ab")
    assert likeness(recognised(solids), ones, others) == verdict
    solids["b1"] = solids["b1"].translate((0, -4, 0))
    assert likeness(recognised(solids), ones, others) is None


@pytest.mark.parametrize(
    ("turn", "up"), [((0, 0, 0), (0, 0, 1)), ((-90, 0, 0), (0, 1, 0)), ((0, 90, 0), (1, 0, 0))]
)
def test_a_cabinet_stands_on_its_feet_though_it_is_steadier_on_its_back(turn, up):
    solids = {"case": box((0, 0, 60), (600, 350, 1500)) - box((20, -1, 80), (580, 330, 1480))}
    corners = [(x, y) for x in (40, 560) for y in (40, 310)]
    solids |= {f"p{n}": rod(20, 0, 60, at) for n, at in enumerate(corners)}
    model = assembly({name: solid.rotate(turn) for name, solid in solids.items()})
    assert recognise(Scene(model)).up == up
