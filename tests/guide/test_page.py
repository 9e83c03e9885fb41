import base64
import json
import re
import zlib

import numpy as np
import pytest
from manifold3d import Manifold
from support.blocks import assembly, box
from support.guides import HOSTILE, casket_plan, drill_plan, hostile_plan, instructions, stack_plan

from kumitate.api import guiding
from kumitate.api.guiding import guide_html
from kumitate.geometry import forks, kernels
from kumitate.guide.pages import meshes
from kumitate.guide.pages.page import page
from kumitate.guide.pictures.views import Viewfinder
from kumitate.model.reports import Operation


def embedded(html, name):
    return zlib.decompress(base64.b64decode(re.search(f'id="embedded-{name}">(.*?)<', html)[1]))


def summed(content, kind):
    planes = np.frombuffer(content, np.uint8).reshape(np.dtype(kind).itemsize, -1)
    return np.cumsum(planes.T.copy().view(kind).ravel(), dtype=kind)


def test_packed_meshes_come_back_within_a_micron():
    assembly = casket_plan().assembly
    html = page("guide", assembly, None)
    model = json.loads(embedded(html, "data"))["model"]
    grid = summed(embedded(html, "points"), "<u2").reshape(3, -1).T
    corners = summed(embedded(html, "corners"), "<u4").reshape(-1, 3)
    grids = np.split(grid, np.cumsum([shape["vertices"] for shape in model["shapes"]]))
    triangles = np.split(corners, np.cumsum([shape["triangles"] for shape in model["shapes"]]))
    for part, packed in zip(assembly.parts, model["parts"], strict=True):
        shape, pose = model["shapes"][packed["shape"]], np.reshape(packed["pose"], (3, 4))
        points = (shape["low"] + grids[packed["shape"]] * shape["step"]) @ pose[:, :3].T + pose[
            :, 3
        ]
        assert np.abs(points - part.pose.place(part.shape.mesh.vertices)).max() < 1e-3
        assert np.array_equal(triangles[packed["shape"]], part.shape.mesh.triangles)


def test_repeated_parts_share_one_mesh_and_the_data_grows_in_step_with_the_parts():
    sizes = []
    for count in (100, 400):
        plan = stack_plan([f"block {n}" for n in range(count)])
        data = embedded(guide_html(plan, (), ()), "data")
        assert len(json.loads(data)["model"]["shapes"]) == 1
        sizes.append(len(data))
    assert sizes[1] < 4.5 * sizes[0]


def test_a_name_cannot_end_a_script():
    html = guide_html(hostile_plan(), (), ())
    assert HOSTILE not in html
    assert html.count("</script>") == 4
    assert json.loads(embedded(html, "data"))["model"]["name"] == HOSTILE


def test_the_net_merges_like_steps_and_keeps_and_apart_from_or():
    plan, up = stack_plan(["shim", "shim", "lid", "pad", "base"]), (0.0, 0.0, 1.0)
    net = [
        Operation(("p0",), up, 0, ()),
        Operation(("p1",), up, 1, ((0,),)),
        Operation(("p2",), up, 2, ((0,), (1,))),
        Operation(("p3",), up, 3, ((1,), (2, 4))),
        Operation(("p2",), (0.0, 0.0, -1.0), None, ()),
    ]
    assert json.loads(embedded(guide_html(plan, (), net), "data"))["data"]["net"] == [
        {"stop": 0, "other": False, "after": []},
        {"stop": 1, "other": False, "after": [[0]]},
        {"stop": 2, "other": False, "after": [[0], [1, 3]]},
        {"stop": 1, "other": True, "after": []},
    ]


def test_the_page_has_the_views_of_the_printed_manual():
    plan = drill_plan()
    data = json.loads(embedded(guide_html(plan, (), ()), "data"))["data"]
    views = [data["views"][stop["view"]] for stop in data["plan"]["stops"]]
    printed = Viewfinder(plan.product).shots(instructions(plan, assembling=True)[::-1])
    assert [(own["round"], own["above"]) for own in views] == [own.standpoint for own in printed]
    assert len({own.standpoint for own in printed}) > 1


def test_only_the_finest_shapes_are_simplified_for_the_page_and_stay_in_their_place(monkeypatch):
    monkeypatch.setattr(meshes, "MOST_SHOWN", 2000)
    model = assembly({"cube": box((0, 0, 0), (9, 9, 9)), "ball": Manifold.sphere(20, 128)})
    described, points, _ = meshes.packed_model(model)
    cube, ball = described["shapes"]
    assert (cube["triangles"], 1900 < ball["triangles"] <= 2000 - 12) == (12, True)
    grid = summed(points, "<u2").reshape(3, -1).T[cube["vertices"] :]
    radii = np.linalg.norm(grid * ball["step"] + ball["low"], axis=1)
    assert radii == pytest.approx(20, abs=0.15)


@pytest.mark.skipif(not forks.may_fork(), reason="this system has no fork")
def test_a_large_plan_s_page_is_the_same_when_a_fork_describes_it(monkeypatch):
    plan = casket_plan()
    here = guide_html(plan, (), ())
    monkeypatch.setattr(guiding, "MOST_ROUTED", 1)
    monkeypatch.setattr(kernels, "sole_user", True)
    monkeypatch.setattr(forks, "core_count", lambda: 2)
    finish = guiding.begun_guide(plan, (), ())
    monkeypatch.setattr(guiding, "PageData", None)  # so only the fork can
    assert finish() == here
