"""Small files whose right values follow from their formats' own definitions."""

import json
from pathlib import Path

import mujoco
import numpy as np
import pytest
import yourdfpy
from support.freecad import freecad_file, joint, placement
from support.onshape import on_base, onshape_file

import kumitate

CASES = Path(__file__).parent / "cases"


def moved(model, **driven):
    """Each axis's value, along or about the world's +x or +z."""
    values = kumitate.simulate(
        model, joints={k: [v] for k, v in driven.items()}, collisions=False
    ).values
    return {axis.name: values[axis.name][0] * round(sum(axis.motion.axis)) for axis in model.axes}


def changed(folder, name, old, new):
    text = (CASES / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new))
    return folder / name


def test_simscape_joints_are_read():
    gate = kumitate.mechanism(CASES / "simscape-joints.xml")
    assert [set(link.parts) for link in gate.links] == [{"post"}, {"leaf", "handle"}]
    assert [(own.kind, own.axes[0].motion.axis) for own in gate.joints] == [("revolute", (0, 0, 1))]


@pytest.mark.parametrize(
    ("old", "new"),
    [("Revolute", "Gimbal"), ("Joints>", "Couplers>"), ('mass="kilogram"', 'mass="slug"')],
)
def test_what_simscape_has_and_is_not_known_is_named(tmp_path, old, new):
    notices = kumitate.load(changed(tmp_path, "simscape-joints.xml", old, new)).notices
    assert [new.removeprefix("mass=") in notice.message for notice in notices] == [True]


def test_freecad_rack_moves_by_the_radius_times_the_turn():
    (coupling,) = kumitate.mechanism(CASES / "freecad-rack-and-pinion.FCStd").couplings
    assert coupling.factor == pytest.approx(np.radians(10))


@pytest.mark.parametrize("kind", ["RackPinion", "Screw"])
def test_freecad_finds_the_slider_on_either_side(tmp_path, kind):
    first, second = placement(), placement((30, 0, 0))
    factors = []
    for order in (1, -1):
        joints = {
            "Mesh": joint(kind, *(("B", "", first), ("C", "", second))[::order], Distance=10),
            "One": joint("Slider", ("A", "", first), ("B", "", first)),
            "Two": joint("Revolute", ("A", "", second), ("C", "", second)),
        }
        path = freecad_file(tmp_path, joints, dict.fromkeys("ABC", placement()))
        factors += [own.factor for own in kumitate.mechanism(path).couplings]
    assert factors == pytest.approx([np.radians(10) if kind == "RackPinion" else -10 / 360] * 2)


@pytest.mark.parametrize("name", ["freecad-screw.FCStd", "freecad-screw-coaxial.FCStd"])
def test_freecad_screw_ties_a_slide_to_a_turn_in_every_export(tmp_path, name):
    model = kumitate.mechanism(CASES / name)
    assert (model.mobility, moved(model, turn=90)["slide"]) == (1, pytest.approx(-1))
    notices = kumitate.export(model, [tmp_path / "a.urdf", tmp_path / "a.stp"]).notices
    mimic = yourdfpy.URDF.load(str(tmp_path / "a.urdf"), load_meshes=False).joint_map["slide"].mimic
    assert (mimic.joint, mimic.multiplier) == ("turn", pytest.approx(-0.004 / (2 * np.pi)))
    assert not any("cut" in notice.message for notice in notices)
    assert moved(kumitate.mechanism(tmp_path / "a.stp"), turn=90)["slide"] == pytest.approx(-1)


def test_planets_count_from_their_carrier():
    model = kumitate.mechanism(CASES / "freecad-planetary.FCStd")
    assert moved(model, sun=90) == pytest.approx({"sun": 90, "carrier": 18, "planet": -48})
    assert (model.mobility, [own.others for own in model.couplings]) == (1, [(), ()])


def test_differential_follows_two_axes_in_mjcf_and_is_named_in_urdf(tmp_path):
    ring_mesh = kumitate.load(CASES / "freecad-planetary.FCStd").mates[-1].name
    model = kumitate.mechanism(CASES / "freecad-planetary.FCStd", release=[ring_mesh])
    assert moved(model, sun=90, carrier=30)["planet"] == pytest.approx(-40)
    notices = kumitate.export(model, [tmp_path / "a.xml", tmp_path / "a.urdf"]).notices
    assert any("follows only one other" in notice.message for notice in notices)
    simulator = mujoco.MjModel.from_xml_path(str(tmp_path / "a.xml"))
    data = mujoco.MjData(simulator)
    for name, degrees in (("sun", 90), ("carrier", 30), ("planet", -40)):
        data.joint(name).qpos = np.radians(degrees)
    mujoco.mj_forward(simulator, data)
    assert (data.ne, data.efc_pos[0]) == (1, pytest.approx(0, abs=1e-9))


def test_freecad_origin_is_the_ground():
    model = kumitate.mechanism(CASES / "freecad-joint-to-origin.FCStd")
    assert ([own.kind for own in model.joints], model.links[0].name) == (["revolute"] * 2, "Origin")
    assert not model.assembly.notices + model.notices


def test_freecad_angle_beyond_a_half_turn_stays_as_stored():
    stored = kumitate.load(CASES / "freecad-angle-315.FCStd")
    for part in kumitate.solve(stored).assembly.parts:
        np.testing.assert_allclose(part.pose.matrix, stored.by_id[part.id].pose.matrix, atol=1e-9)


def test_freecad_object_among_the_joints_that_is_not_known_is_named(tmp_path):
    notices = kumitate.load(freecad_file(tmp_path, {"Novelty": ("App::FeaturePython", {})})).notices
    assert ['"Novelty"' in notice.message for notice in notices] == [True]


@pytest.mark.parametrize(("name", "size"), [("gear", 2), ("rack", 60 / 360)])
def test_onshape_relation_is_the_same_whichever_side_is_the_frame(tmp_path, name, size):
    """It ties the values of two mates, and a mate's value is its first side's motion."""
    path = CASES / f"onshape-{name}-frame-first.json"
    data = json.loads(path.read_text())
    data["rootAssembly"]["features"][0]["featureData"]["matedEntities"].reverse()
    (tmp_path / "a.json").write_text(json.dumps(data))
    kumitate.export(kumitate.mechanism(path), tmp_path / "a.yaml")
    models = [kumitate.mechanism(own) for own in (path, tmp_path / "a.json", tmp_path / "a.yaml")]
    factors = [own.couplings[0].factor for own in models]
    assert [own.mobility for own in models] == [1] * 3
    assert factors == pytest.approx([factors[0]] * 3)
    assert abs(factors[0]) == pytest.approx(size)


def test_onshape_pattern_is_held_as_its_seed_is(tmp_path):
    assert kumitate.mechanism(CASES / "onshape-pattern.json").mobility == 0
    turning = kumitate.mechanism(changed(tmp_path, "onshape-pattern.json", "FASTENED", "REVOLUTE"))
    assert sorted(own.frame.position[0] for own in turning.joints) == pytest.approx([10, 30, 50])


def test_two_versions_of_an_onshape_subassembly_keep_their_own_parts():
    assembly = kumitate.load(CASES / "onshape-two-versions.json")
    assert (len(assembly.parts), assembly.notices) == (6, ())


def test_onshape_instance_and_limit_that_are_not_known_are_named(tmp_path):
    planar = on_base("PLANAR")
    planar["featureData"]["mateLimits"] = {"limitXMax": 0.1}
    path = onshape_file(tmp_path, [planar])
    path.write_text(path.read_text().replace('"q", "type": "Part"', '"q", "type": "Sketch"'))
    said = " ".join(notice.message for notice in kumitate.load(path).notices)
    assert ("its type Sketch" in said, "limitXMax" in said) == (True, True)
