import mujoco
import numpy as np
import pytest
from manifold3d import Manifold
from scipy.optimize import nnls
from support.blocks import assembly, box, rod
from support.hardware import m6_nut, m6_screw, plate

from kumitate.geometry.kernels.least_squares import shortfall
from kumitate.geometry.scene import Scene
from kumitate.model.assembly import Annotation
from kumitate.planning.problem import Problem
from kumitate.recognition.resolve import recognise

UP, DOWN = (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)


def block(x0, x1, z0, z1, y=20):
    return (x0, -y, z0), (x1, y, z1)


TABLE = [block(-200, 0, -20, 0, y=80)]
RAIL = [block(-10, 10, -10, 0, y=80)]
FORK = [block(-40, -10, -10, 0, y=80), block(10, 40, -10, 0, y=80)]


def tilted(degrees):
    return np.sin(np.radians(degrees)), 0.0, np.cos(np.radians(degrees))


# The first body is held. Each is a list of boxes.
CASES = {
    "stack": ([TABLE, [block(-80, -20, 0, 20)], [block(-70, -30, 20, 40)]], UP),
    "short overhang": ([TABLE, [block(-60, 40, 0, 20)]], UP),
    "long overhang": ([TABLE, [block(-40, 60, 0, 20)]], UP),
    "counterweight": ([TABLE, [block(-40, 60, 0, 10)], [block(-40, -15, 10, 60)]], UP),
    "load on the tip": ([TABLE, [block(-60, 40, 0, 10)], [block(15, 40, 10, 60)]], UP),
    "bridge": ([FORK, [block(-30, 30, 0, 10)]], UP),
    "gentle slope": ([TABLE, [block(-120, -80, 0, 10)]], tilted(12)),
    "steep slope": ([TABLE, [block(-120, -80, 0, 10)]], tilted(24)),
    "tall on a slope": ([TABLE, [block(-105, -95, 0, 80)]], tilted(12)),
    "upside down": ([TABLE, [block(-80, -20, 0, 20)]], DOWN),
    "hanging by its head": ([FORK, [block(-20, 20, 0, 8), block(-9, 9, -60, 0)]], UP),
    "head down": ([FORK, [block(-20, 20, 0, 8), block(-9, 9, -60, 0)]], DOWN),
    "between walls": ([FORK, [block(-9.95, 9.95, -30, 10)]], UP),
    "hook": ([RAIL, [block(-10, 30, 0, 6), block(24, 30, -40, 0), block(-60, 30, -60, -40)]], UP),
    "hook with no tail": ([RAIL, [block(-10, 30, 0, 6), block(24, 40, -60, 6)]], UP),
}


def simulated(bodies, up):
    """The bodies that MuJoCo moves by more than 3 mm in 0.3 s."""
    text = ""
    for number, boxes in enumerate(bodies):
        text += "<body>" + "<freejoint/>" * (number > 0)
        for low, high in np.array(boxes) / 1000:
            size, middle = (" ".join(map(str, v / 2)) for v in (high - low, high + low))
            text += (
                f'<geom type="box" size="{size}" pos="{middle}" friction="0.3" solref="0.004 1"/>'
            )
        text += "</body>"
    gravity = " ".join(str(-9.81 * value) for value in up)
    options = f'gravity="{gravity}" timestep="0.0005" cone="elliptic" noslip_iterations="10"'
    model = mujoco.MjModel.from_xml_string(
        f"<mujoco><option {options}/><worldbody>{text}</worldbody></mujoco>"
    )
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    start = data.xipos.copy()
    mujoco.mj_step(model, data, 600)
    return set(np.flatnonzero(np.linalg.norm(data.xipos - start, axis=1)[1:] > 0.003).tolist())


def stability_of(solids, **options):
    scene = Scene(assembly(solids, **options))
    return Problem(scene, recognise(scene), scene.assembly.rules).stability


def judged(bodies, up):
    solids = {f"p{k}": sum((box(*b) for b in boxes), Manifold()) for k, boxes in enumerate(bodies)}
    return stability_of(solids).falling(set(range(len(bodies))), [0], up)


@pytest.mark.parametrize("case", CASES)
def test_verdict_agrees_with_mujoco(case):
    assert judged(*CASES[case]) == simulated(*CASES[case])


def test_random_stacks_agree_with_mujoco():
    random, verdicts = np.random.default_rng(3), []
    while len(verdicts) < 20:
        middles = -30 + np.cumsum(random.uniform(-15, 35, 4))
        # Cases on a knife edge are left out: there the simulation needs too long to tell.
        edges = [0.0, *(middles[:-1] + 40)]
        if min(abs(middles[k:].mean() - edges[k]) for k in range(4)) < 3:
            continue
        bodies = [
            TABLE,
            *([block(x - 40, x + 40, 15 * k, 15 * k + 15)] for k, x in enumerate(middles)),
        ]
        verdicts.append(bool(judged(bodies, UP)))
        assert verdicts[-1] == bool(simulated(bodies, UP))
    assert 5 <= sum(verdicts) <= 15


def test_plate_hangs_on_its_bolt_until_the_nut_is_off():
    model = stability_of(
        {
            "top": plate(0, 5, 6.6),
            "under": plate(-5, 0, 6.6),
            "bolt": m6_screw(5, 20),
            "nut": m6_nut(-10),
        }
    )
    everything = {0, 1, 2, 3}
    assert not model.falling(everything, [0], UP)
    assert model.falling(everything, [0], UP, gone=[3]) == {1}
    assert model.falling({0, 1, 2}, [0], DOWN) == {2}


@pytest.mark.parametrize(
    ("hole", "upright", "level"), [(6.0, {1}, set()), (7.0, {1}, set()), (5.4, set(), set())]
)
def test_pin_drops_out_of_an_upright_hole_unless_it_is_tight(hole, upright, level):
    model = stability_of({"block": plate(0, 20, hole), "pin": rod(3, 0, 20)})
    assert model.falling({0, 1}, [0], UP) == upright
    assert model.falling({0, 1}, [0], (1.0, 0.0, 0.0)) == level


def test_declared_mass_outweighs_volume():
    solids = {"table": TABLE[0], "plank": block(-60, 40, 0, 10), "lead": block(30, 40, 10, 15)}
    solids = {name: box(*corners) for name, corners in solids.items()}
    assert not stability_of(solids).falling({0, 1, 2}, [0], UP)
    heavy = stability_of(solids, declared={"lead": Annotation(mass=0.1)})
    assert heavy.falling({0, 1, 2}, [0], UP) == {1, 2}


def test_tower_taller_than_the_window_falls_whole_without_its_foot():
    model = stability_of({f"p{k}": box(*block(0, 40, 10 * k, 10 * k + 10)) for k in range(20)})
    assert not model.falling(set(range(20)), [0], UP)
    assert model.falling(set(range(20)), [0], UP, gone=[1]) == set(range(2, 20))


def test_shortfall_equals_that_of_scipy():
    random = np.random.default_rng(0)
    for _ in range(50):
        columns, target = random.normal(size=(12, random.integers(1, 40))), random.normal(size=12)
        assert np.linalg.norm(shortfall(columns, target)) == pytest.approx(
            nnls(columns, target)[1], abs=1e-7
        )
