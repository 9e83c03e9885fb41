import pytest
from support.blocks import assembly, box, rod
from support.hardware import ring
from support.recognition import recognised, screwed

import kumitate
from kumitate.model.assembly import Annotation

PLATE = box((-60, -60, -4), (60, 60, 0))


def motor():
    return {
        "case": box((-15, -15, 0), (15, 15, 30)) - rod(8, 3, 31),
        "rotor": rod(8, 3, 27) + rod(2, 26, 45),
        "end": ring(4, 16, 27, 30),
    }


def mounted(called, inner, names=None, **options):
    paths = dict.fromkeys(inner, (called,))
    return recognised({"plate": PLATE, **inner}, names, paths=paths, **options)


def units(product):
    return [(unit.kind, set(unit.parts)) for unit in product.units]


@pytest.mark.parametrize("called", ["gearmotor", "Servo 9g", "17HS4401", "ステッピングモータ"])
def test_a_cased_item_with_a_bought_name_or_a_makers_code_is_one_thing(called):
    product = mounted(called, motor())
    assert units(product) == [("bought", {*motor()})]
    assert [line.quantity for line in product.lines] == [1, 1]


@pytest.mark.parametrize("called", ["motor mount", "left arm"])
def test_a_branch_that_is_named_as_made_is_built(called):
    assert not mounted(called, motor()).units


def test_a_tiny_cased_item_needs_no_name():
    small = {part: solid.scale((0.3, 0.3, 0.3)) for part, solid in motor().items()}
    assert units(mounted("Part 7", small)) == [("bought", {*small})]


def test_what_the_builder_fits_to_its_shaft_stays_apart():
    horn = box((-4, -4, 40), (30, 4, 44)) - rod(2, 39, 45)
    product = mounted("servo", {**motor(), "horn": horn}, {"horn": "horn"})
    assert units(product) == [("bought", {*motor()})]


def test_a_file_that_is_only_a_motor_is_taken_apart():
    found = kumitate.plan(assembly(motor(), paths=dict.fromkeys(motor(), ("motor",))))
    assert (len(found.steps), found.locked) == (2, ())


def test_screwed_plates_are_no_unit_whatever_holds_them():
    inner = {part: solid.translate((0, 0, 15)) for part, solid in screwed().items()}
    assert not mounted("Part 7", inner).units


def test_a_racks_teeth_are_bodies_of_one_part():
    teeth = {f"t{n}": box((6 * n, 0, 8), (6 * n + 3, 8, 11)) for n in range(6)}
    inner = {"bar": box((0, 0, 0), (50, 8, 8)), **teeth}
    assert units(mounted("rack", inner)) == [("bodies", {*inner})]


def test_the_user_makes_and_breaks_units():
    apart = dict.fromkeys(motor(), Annotation(unit=False))
    assert not mounted("motor", motor(), declared=apart).units
    joined = dict.fromkeys(("case", "end"), Annotation(unit="pot"))
    (unit,) = mounted("left arm", motor(), declared=joined).units
    assert (set(unit.parts), unit.evidence.source) == ({"case", "end"}, "declared")


def test_no_step_opens_a_unit_and_it_is_no_warning():
    model = assembly({"plate": PLATE, **motor()}, paths=dict.fromkeys(motor(), ("motor",)))
    found = kumitate.plan(model)
    assert [set(step.remove) for step in found.steps] == [{*motor()}]
    assert [group.cause for group in found.locked] == ["unit"]
