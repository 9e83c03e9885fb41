import numpy as np
import pytest
import trimesh

from kumitate.geometry.mass import mesh_inertia
from kumitate.model.pose import Pose
from kumitate.model.shape import Inertia, Mesh


def test_two_solids_together_weigh_as_trimesh_says():
    cone, box = trimesh.creation.cone(5, 20), trimesh.creation.box((3, 4, 9))
    pose = Pose.about((1, 2, 3), 40, (50, -20, 7))
    one, other = (mesh_inertia(Mesh(m.vertices, m.faces), 7800) for m in (cone, box))
    found = Inertia.combined([one, other.moved(pose)])
    both = cone + box.apply_transform(pose.matrix)
    both.density = 7800e-9
    assert found.mass == pytest.approx(both.mass)
    assert found.centre == pytest.approx(both.center_mass)
    assert found.tensor == pytest.approx(both.moment_inertia)


def test_a_sheet_weighs_as_a_thin_plate():
    corners = np.array([(0, 0, 2), (30, 0, 2), (30, 40, 2), (0, 40, 2)])
    found = mesh_inertia(Mesh(corners, np.array([(0, 1, 2), (0, 2, 3)])))
    assert found.mass == pytest.approx(30 * 40 * 0.5 * 1e-6)
    assert found.centre == pytest.approx((15, 20, 2))
    moments = np.array([40**2, 30**2, 50**2]) / 12
    assert found.tensor.diagonal() / found.mass == pytest.approx(moments, rel=1e-5)
