from support.blocks import assembly, box
from support.guides import instructions
from support.recognition import recognised

import kumitate
from kumitate.model.assembly import Annotation

STACK = {
    "base": box((0, 0, 0), (40, 30, 10)),
    "filler": box((0, 0, 10), (40, 30, 13)),
    "top": box((0, 0, 13), (40, 30, 20)),
}
BESIDE = {**STACK, "top-tall": box((80, 0, 0), (120, 30, 9))}


def spares(product):
    return [(spare.parts, spare.kind, spare.of) for spare in product.spares]


def test_a_variant_beside_the_product_leaves_first_and_has_no_instruction():
    found = kumitate.plan(assembly(BESIDE))
    assert spares(found.product) == [(("top-tall",), "variant", "top")]
    assert found.steps[0].remove == ("top-tall",)
    assert all("top-tall" not in each.parts for each in instructions(found, assembling=True))
    assert [item.spare for item in kumitate.parts(assembly(BESIDE)).items].count(True) == 1


def test_a_jig_is_known_by_its_name_though_it_touches():
    solids = {**STACK, "j": box((40, 0, 0), (45, 30, 25))}
    assert spares(recognised(solids, {"j": "drilling jig"})) == [(("j",), "jig", "")]


def test_a_part_drawn_twice_counts_once():
    product = recognised({**STACK, "again": STACK["top"]})
    assert spares(product) == [(("again",), "double", "top")]
    assert sum(line.quantity for line in product.lines) == 3


def test_parts_that_all_lie_apart_are_no_spares():
    assert not recognised(
        {f"p{n}": box((20 * n, 0, 0), (20 * n + 9, 9, n + 2)) for n in range(4)}
    ).spares


def test_the_user_decides():
    declared = {"top-tall": Annotation(spare=False), "filler": Annotation(spare=True)}
    assert [spare.parts for spare in recognised(BESIDE, declared=declared).spares] == [("filler",)]
