import numpy as np
from support.blocks import assembly, box, mesh_of, random_pose, rod
from support.mates import Rig, X, Z, line, plane

from kumitate import Part, solve
from kumitate.geometry.scene import Scene
from kumitate.mating.features import feature_named, features_of
from kumitate.mating.operations import Operations
from kumitate.model.shape import Shape
from kumitate.recognition.mates import ContactMates


def sequence(operation):
    return [(relation.kind, relation.turns, relation.shifts) for relation in operation.relations]


def test_shaft_goes_into_a_hole_as_in_the_paper():
    """Kobayashi and others, section 4.1. The last turn is immaterial, and stays."""
    hole = line((0, 0, 0), Z, "hole", radius=4, length=10)
    shaft = line((0, 0, -6), -Z, "shaft", radius=4, length=8)
    (operation,) = solve(
        Rig("base", "pin").mate("fits", "base", "pin", hole, shaft).assembly()
    ).operations
    assert sequence(operation) == [
        ("axes-opposed", 1, 3),
        ("point-on-axis", 1, 1),
        ("point-within-length", 1, 0),
    ]
    assert (operation.relations[-1].parts, operation.relations[-1].value) == (("pin", "base"), 6)


def test_plane_goes_on_a_plane_as_in_the_paper():
    """Section 4.2."""
    outline = (((0, 0, 0), (30, 0, 0), (30, 20, 0), (0, 20, 0)),)
    faces = (plane((0, 0, 0), normal, outline=outline) for normal in (Z, -Z))
    (operation,) = solve(
        Rig("base", "lid", seed=1).mate("against", "base", "lid", *faces).assembly()
    ).operations
    assert sequence(operation) == [
        ("normals-opposed", 1, 3),
        ("axes-in-line", 1, 1),
        ("outlines-matched", 0, 1),
        ("point-on-plane", 0, 0),
    ]


def test_all_turning_comes_before_any_shifting():
    rig = Rig("base", "lid").dowelled("base", "lid", (0, 0, 0), Z, 20 * X)
    assert sequence(solve(rig.assembly()).operations[0]) == [
        ("axes-opposed", 1, 3),
        ("features-lined-up", 0, 3),
        ("point-on-axis", 0, 1),
        ("point-on-plane", 0, 0),
    ]


def plate(sides=48):
    through, blind = rod(3, -1, 11, (10, 10), sides), rod(2, 4, 11, (30, 10), sides)
    return box((0, 0, 0), (40, 20, 10)) - through - blind


def test_operations_are_inferred_from_contacts():
    bolt = rod(2.8, 2, 10, (10, 10)) + rod(5, 10, 13, (10, 10))
    product = assembly({"plate": plate(), "bolt": bolt}, random_pose(np.random.default_rng(1)))
    operation = Operations(product, ContactMates(Scene(product))).bring(["bolt"], ["plate"])
    assert operation.inferred
    assert sequence(operation) == [
        ("axes-opposed", 1, 3),
        ("point-on-axis", 1, 1),
        ("point-on-plane", 1, 0),
    ]
    assert [f.name for f in operation.relations[0].features] == ["shaft-1", "hole-2"]


def test_features_of_a_mesh_keep_their_names_when_it_is_meshed_again():
    for sides in (32, 96):
        part = Part("plate", "plate", Shape(mesh_of(plate(sides))))
        found = features_of(part)
        assert list(found) == [
            *("plane+x", "plane+y", "plane+z", "plane+z-2", "plane-x", "plane-y", "plane-z"),
            *("hole-1", "hole-2", "hole-2-back"),
        ]
        blind = found["hole-1"]
        np.testing.assert_allclose(
            [*blind.point, *blind.axis, blind.length], [30, 10, 10, 0, 0, 1, 6], atol=1e-6
        )
        assert sorted(map(len, feature_named(part, "plane+z").outline)) == [4, sides, sides]
