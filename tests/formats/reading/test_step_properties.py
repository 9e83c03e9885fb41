"""Hidden solids (ISO 10303-46), densities (CAx-IF's practice) and the names of solids."""

import re
from xml.etree import ElementTree

import OCP
import pytest
from OCP.Quantity import Quantity_Color, Quantity_NOC_RED
from OCP.TCollection import TCollection_HAsciiString as Text
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool
from support.cad_files import (
    CASES,
    block,
    names,
    notices,
    stacked_step,
    together,
    volumes,
    write_step,
)

import kumitate
from kumitate import load
from kumitate.formats.cad.occ.containers import Labels

GRAM = "#9001=(MASS_UNIT() NAMED_UNIT(*) SI_UNIT($,.GRAM.));"
CENTIMETRE = "#9002=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.));"
POUND = """#9003=(CONVERSION_BASED_UNIT('POUND',#9004) MASS_UNIT() NAMED_UNIT(#9005));
#9004=MASS_MEASURE_WITH_UNIT(MASS_MEASURE(453.59237),#9001);
#9005=DIMENSIONAL_EXPONENTS(0.,1.,0.,0.,0.,0.,0.);"""
INCH = """#9006=(CONVERSION_BASED_UNIT('INCH',#9007) LENGTH_UNIT() NAMED_UNIT(#9008));
#9007=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#9002);
#9008=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);"""


def edited(path, source, *changes, added=""):
    text = source.read_text()
    for old, new in changes:
        text, count = re.subn(old, new, text, count=1)
        assert count
    before, end, after = text.rpartition("ENDSEC;")
    path.write_text(f"{before}{added}\n{end}{after}")
    return path


def hide(document, label):
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    colours.SetColor(label, Quantity_Color(Quantity_NOC_RED), XCAFDoc_ColorType.XCAFDoc_ColorSurf)
    colours.SetVisibility(label, False)


def masses(tmp_path, source, **options):
    """Of the base and the lid, as a URDF has them."""
    notes = tmp_path / "slide.yaml"
    notes.write_text(
        f"kumitate: 1\nsource: '{source}'\nparts: {{base: {{fixed: true}}}}\n"
        "mates: [against: [base.plane+z, lid.plane-z]]"
    )
    said = kumitate.export(kumitate.mechanism(notes), tmp_path / "a.urdf", **options).notices
    root = ElementTree.parse(tmp_path / "a.urdf")
    found = [root.find(f"link[@name='{name}']/inertial/mass") for name in ("base", "lid")]
    return [float(mass.get("value")) for mass in found], " ".join(n.message for n in said)


@pytest.mark.parametrize(
    ("file", "hidden"),
    [("step-hidden-solid.step", "envelope"), ("hidden-stock-body.step", "stock")],
)
def test_hidden_solid_is_no_part_and_is_named(file, hidden):
    assembly = load(CASES / file)
    assert names(assembly) == ["base", "lid"]
    assert hidden in notices(assembly, "hidden")


@pytest.mark.parametrize(
    ("items", "added", "left"),
    [
        ("#378", "", ["base", "lid"]),  # its shape representation
        ("#548", "", ["base", "lid"]),  # the representation that holds its style
        ("#900", "#900=PRESENTATION_LAYER_ASSIGNMENT('aids','',(#379,#210));", ["base"]),
        ("#900", "#900=PRESENTATION_LAYER_ASSIGNMENT('aids','',(#547));", ["base", "lid"]),
        ("#900", "#900=STYLED_ITEM('',(),#41);", ["lid", "envelope"]),
        ("#900", "#900=STYLED_ITEM('',(#546),#43);", ["base", "lid", "envelope"]),  # one face
        (
            "#900",
            "#900=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#546),#379,#547,(#535));",
            ["base", "lid"],
        ),
    ],
)
def test_every_kind_of_invisible_item(tmp_path, items, added, left):
    change = (r"INVISIBILITY\(\(#547", f"INVISIBILITY(({items}")
    path = edited(tmp_path / "a.stp", CASES / "step-hidden-solid.step", change, added=added)
    assert names(load(path)) == left


def test_hiding_one_instance_leaves_the_others_their_ids_and_paths(tmp_path):
    def prepare(document, labels):
        XCAFDoc_ShapeTool.GetComponents_s(labels["top"], instances := Labels())
        hide(document, instances.Value(2))

    pin = block()
    members = [("pin", pin, (x, 0, 0)) for x in (0, 10, 20)]
    assembly = load(write_step(tmp_path / "a.stp", members, prepare=prepare))
    assert [(part.id, part.path, part.bounds[0, 0]) for part in assembly.parts] == [
        ("pin-1", ("pin:1",), 0),
        ("pin-3", ("pin:3",), 20),
    ]


@pytest.mark.parametrize("split", [True, False])
def test_one_hidden_solid_of_a_product(tmp_path, split):
    members = [
        ("motor", together(block((12, 12, 12)), block()), (0, 0, 0)),
        ("base", block(), (0, 0, -10)),
    ]
    stock = re.search(
        r"(#\d+) = MANIFOLD", (path := write_step(tmp_path / "a.stp", members)).read_text()
    )[1]
    added = f"#9000=STYLED_ITEM('',(),{stock});#9001=INVISIBILITY((#9000));"
    assembly = load(edited(path, path, added=added), split_solids=split)
    assert volumes(assembly) == pytest.approx([1000, 1000])
    assert "motor" in notices(assembly, "hidden")


def test_solid_that_its_own_part_file_hides(tmp_path):
    path = stacked_step(tmp_path / "a.stp", separate=True)
    solid = re.search(r"(#\d+) = MANIFOLD", (lid := tmp_path / "lid.stp").read_text())[1]
    style = (CASES / "step-hidden-solid.step").read_text().partition("#540 =")[2]
    style = "#540 =" + style.partition("ENDSEC")[0].replace("#379", solid).replace("#529", "$")
    edited(lid, lid, added=style)
    assert names(load(path)) == ["base"]


def test_file_that_hides_everything_is_read_all_the_same(tmp_path):
    change = (r"INVISIBILITY\(\(#547", "INVISIBILITY((#40,#209,#378")
    assembly = load(edited(tmp_path / "a.stp", CASES / "step-hidden-solid.step", change))
    assert len(assembly.parts) == 3
    assert "every part" in notices(assembly, "hidden")


def test_masses_follow_from_the_files_densities(tmp_path):
    found, said = masses(tmp_path, CASES / "step-density.step", density=500)
    assert found == pytest.approx([8e-6 * 7850, 4e-6 * 2700])
    assert "estimated" not in said


def test_one_density_throughout_is_doubted_and_gives_way_to_the_option(tmp_path):
    path = edited(tmp_path / "a.stp", CASES / "step-density.step", (r"2700\.\)", "7850.)"))
    found, said = masses(tmp_path, path)
    assert found == pytest.approx([8e-6 * 7850, 4e-6 * 7850])
    assert "default" in said
    assert masses(tmp_path, path, density=1250)[0] == pytest.approx([8e-6 * 1250, 4e-6 * 1250])


@pytest.mark.parametrize(
    ("value", "elements", "expected"),
    [
        ("8.5", ("#9001,1.", "#9002,-3."), 8500),
        ("0.284", ("#9003,1.", "#9006,-3."), 7861.09),
        ("7.85E-6", ("#367,1.", "#188,-3."), 7850),
        ("7850.", ("#367,1.", "#368,3."), 7850),  # as Fusion has written it
        ("7850.", ("#9001,1.", "#9002,-3."), None),
        ("7850.", ("#368,1.", "#368,-3."), None),
    ],
)
def test_density_is_in_the_files_own_unit(tmp_path, value, elements, expected):
    added = f"""{GRAM}{CENTIMETRE}{POUND}{INCH}#9010=DERIVED_UNIT((#9011,#9012));
    #9011=DERIVED_UNIT_ELEMENT({elements[0]});#9012=DERIVED_UNIT_ELEMENT({elements[1]});"""
    change = (r"7850\.\)\s*,\s*#371", f"{value}),#9010")
    assembly = load(edited(tmp_path / "a.stp", CASES / "step-density.step", change, added=added))
    assert [part.density for part in assembly.parts] == pytest.approx([expected, 2700])
    assert ("base" in notices(assembly, "density")) == (expected is None)


def test_damage_beside_the_shapes_costs_no_part(tmp_path):
    change = (r"#369,#370\)\);", "#369,#370));#900=SHAPE_DEFINITION_REPRESENTATION($,$);")
    assert names(load(edited(tmp_path / "a.stp", CASES / "step-density.step", change))) == [
        "base",
        "lid",
    ]


def test_density_of_the_stock_from_which_a_part_is_made(tmp_path):
    added = """#900=PRODUCT_DEFINITION('steel','',#32,#35);
    #901=MAKE_FROM_USAGE_OPTION('','','',#31,#900,1,'',#902);
    #902=MEASURE_WITH_UNIT(COUNT_MEASURE(1.),#367);"""
    change = ("'density',#31", "'density',#900")
    path = edited(tmp_path / "a.stp", CASES / "step-density.step", change, added=added)
    assert load(path).parts[0].density == pytest.approx(7850)


@pytest.mark.parametrize("separate", [False, True])
def test_density_as_opencascade_writes_it(tmp_path, separate):
    def prepare(document, labels):
        materials = XCAFDoc_DocumentTool.MaterialTool_s(document.Main())
        materials.SetMaterial(
            labels["lid"], Text("brass"), Text(""), 8.5, Text("density"), Text("")
        )

    if separate and OCP.__version__.startswith("7"):
        pytest.skip("the bindings of version 7 cannot list part files")
    assembly = load(stacked_step(tmp_path / "a.stp", prepare=prepare, separate=separate))
    assert [part.density for part in assembly.parts] == pytest.approx([None, 8500])


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("lid", "lid"),
        (r"\\X2\\84CB\\X0\\", "蓋"),
        *((made_up, "bodies") for made_up in ("", "Body2 (1)", "Boss-Extrude12", "Körper1", "42")),
    ],
)
def test_a_solids_name_betters_its_parts_name_and_leaves_id_and_path(tmp_path, written, expected):
    text = (CASES / "step-solid-names.step").read_text()
    (tmp_path / "a.stp").write_text(re.sub("'lid'", f"'{written}'", text), encoding="utf-8")
    assert [(part.name, part.id, part.path[-1]) for part in load(tmp_path / "a.stp").parts] == [
        ("base", "bodies-1", "bodies:1"),
        (expected, "bodies-2", "bodies:2"),
    ]


def test_a_product_of_one_solid_keeps_its_own_name(tmp_path):
    change = (r"BREP\('lid'", "BREP('sketchy'")
    assert names(load(edited(tmp_path / "a.stp", CASES / "step-density.step", change)))[1] == "lid"
