"""3MF as PrusaSlicer, Bambu Studio and Cura save it."""

import pytest
from support.cad_files import CASES, box_mesh, mesh_3mf, names, notices, volumes, write_3mf

from kumitate import InputError, load

SMALL, LARGE = box_mesh((0, 0, 0), (1, 1, 1)), box_mesh((1, 0, 0), (3, 2, 2))
PRUSA, BAMBU = "Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"


def model(objects, *items):
    build = "".join(f'<item objectid="{item}"/>' for item in items)
    return f'<model xmlns="urn:core"><resources>{objects}</resources><build>{build}</build></model>'


def said(**values):
    return "".join(f'<metadata key="{key}" value="{value}"/>' for key, value in values.items())


def volume(number, **values):
    return f'<volume firstid="{12 * number}" lastid="{12 * number + 11}">{said(**values)}</volume>'


@pytest.mark.parametrize("slicer", ["prusaslicer", "bambu"])
def test_only_material_volumes_are_parts(slicer):
    assembly = load(CASES / f"3mf-{slicer}-volumes.3mf")
    assert names(assembly) == ["base", "lid"]
    assert volumes(assembly) == pytest.approx([30 * 20 * 10, 28 * 18 * 3])
    assert "dense infill" in notices(assembly, "hidden")
    assert "not cut from their object as the slicer would: pocket" in notices(assembly, "hidden")


@pytest.mark.parametrize(
    "kind", [{"volume_type": "SupportBlocker"}, {"volume_type": "SupportEnforcer"}, {"modifier": 1}]
)
def test_several_objects_with_volumes(tmp_path, kind):
    objects = "".join(f'<object id="{n}">{mesh_3mf(SMALL, LARGE)}</object>' for n in (1, 2))
    objects += f'<object id="3">{mesh_3mf(SMALL)}</object>'
    config = f"""<config><object id="1">{volume(0, name="aid", **kind)}{volume(1, name="frame")}
    </object><object id="2">{volume(0, name="knob")}{volume(1, name="door")}</object>
    <object id="3">{said(name="pin.stl")}{volume(0, name="old.stl")}</object></config>"""
    assembly = load(write_3mf(tmp_path / "a.3mf", model(objects, 1, 2, 3), {PRUSA: config}))
    assert names(assembly) == ["frame", "knob", "door", "pin"]
    assert volumes(assembly) == pytest.approx([8, 1, 8, 1])
    assert "aid" in notices(assembly, "hidden")


def test_one_mesh_may_be_both_a_part_and_a_modifier(tmp_path):
    objects = f"""<object id="1">{mesh_3mf(SMALL)}</object><object id="2"><components>
    <component objectid="1"/><component objectid="1" transform="1 0 0 0 1 0 0 0 1 5 0 0"/>
    </components></object>"""
    config = f"""<config><object id="2"><part id="1" subtype="support_blocker">{said(name="aid")}
    </part><part id="1" subtype="normal_part">{said(name="cube")}</part></object></config>"""
    (part,) = load(write_3mf(tmp_path / "a.3mf", model(objects, 2), {BAMBU: config})).parts
    assert (part.name, part.bounds[0, 0]) == ("cube", 5)


def test_supports_curas_modifiers_and_lattices_are_named(tmp_path):
    cura = '<metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup>'
    objects = f"""<object id="1" name="frame">{mesh_3mf(LARGE)}</object>
    <object id="2" name="dense">{cura}{mesh_3mf(SMALL)}</object>
    <object id="3" name="prop" type="solidsupport">{mesh_3mf(SMALL)}</object>
    <object id="4" name="truss"><mesh><beamlattice xmlns="urn:beams"/></mesh></object>"""
    assembly = load(write_3mf(tmp_path / "a.3mf", model(objects, 1, 2, 3, 4)))
    assert names(assembly) == ["frame"]
    assert all(name in notices(assembly, "hidden") for name in ("dense", "prop"))
    assert "truss" in notices(assembly, "left-out")


def test_volume_beyond_its_mesh_is_refused(tmp_path):
    config = f'<config><object id="1">{volume(1, name="lid")}</object></config>'
    content = model(f'<object id="1">{mesh_3mf(SMALL)}</object>', 1)
    with pytest.raises(InputError, match="damaged, at the triangles of the volume lid"):
        load(write_3mf(tmp_path / "a.3mf", content, {PRUSA: config}))
