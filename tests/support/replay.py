"""Replays a plan with manifold3d booleans, which share nothing with the planner."""

import numpy as np
from manifold3d import JoinType, Manifold
from support.blocks import solid_of

from kumitate.model.arrays import frame_about
from kumitate.model.pose import Pose


def thickness(solid):
    """A graze of some depth has a volume of at most that depth times half its area."""
    return 2 * solid.volume() / solid.surface_area() if solid.volume() > 1e-9 else 0.0


def catches(mover, still, shift, width):
    """Whether a straight move takes the mover through something this wide, however thin."""
    frame, length = frame_about(shift), float(np.linalg.norm(shift))
    mover, still = (solid.transform(np.c_[frame, np.zeros(3)]) for solid in (mover, still))
    path = Manifold.cube((1e-4, 1e-4, length - width)).translate((0, 0, 0.01))
    crossed = (mover.minkowski_sum(path) ^ still).project()
    return crossed.offset(-width / 2, JoinType.Miter).area() > 1e-6


def replay(plan, stops=24, solids=None, swept=False):
    """Assert that every step splits a present subassembly and that no move digs in.

    `solids` stand for meshes that are not closed. `swept` also looks between the stops.
    """
    solids = solids or {part.id: solid_of(part) for part in plan.assembly.parts}
    poses, present = dict.fromkeys(solids, Pose()), {frozenset(solids)}
    drawn = {frozenset(overlap.parts): overlap.depth for overlap in plan.overlaps}

    def check(a, b, move, far, waiver):
        limit = plan.tolerance + (waiver.depth if waiver else 0.0)
        # What is drawn overlapping may stay as deep. All the rest gets no such excuse.
        rounds = [(solids[a], solids[b], limit + drawn.get(frozenset((a, b)), 0.0))]
        if frozenset((a, b)) in drawn:
            rounds.append((solids[a] - solids[b], solids[b] - solids[a], limit))
        for one, other, most in rounds:
            one, other = one.transform(poses[a].matrix[:3]), other.transform(poses[b].matrix[:3])
            for share in np.linspace(0, far, stops * far)[1:]:
                common = one.transform(move.pose(share).matrix[:3]) ^ other
                assert thickness(common) <= most + 1e-9, (a, b, move, share)
        if swept and not move.rotate:
            shift = far * np.array(move.translate)
            assert not catches(one, other, shift, 2 * limit + 0.01), (a, b, move)

    for step in plan.steps:
        whole = frozenset(step.remove + step.rest)
        present.remove(whole)
        present |= {frozenset(step.remove), frozenset(step.rest)}
        waivers = {frozenset(waiver.parts): waiver for waiver in step.waivers}
        assert step.moves[-1].parts == step.remove
        assert step.moves[-1].rotate is None
        for move in step.moves:
            for a in move.parts:
                for b in whole - set(move.parts):
                    far = 3 if move is step.moves[-1] else 1
                    check(a, b, move, far, waivers.get(frozenset((a, b))))
            poses.update({part: move.pose() @ poses[part] for part in move.parts})
        for half in (step.remove, step.rest):
            back = poses[half[0]].inverse()
            poses.update({part: back @ poses[part] for part in half})
    if not plan.targets:
        assert {g for g in present if len(g) > 1} == {frozenset(g.parts) for g in plan.locked}
    return present


def order(plan):
    return [" ".join(step.remove) for step in plan.steps]
