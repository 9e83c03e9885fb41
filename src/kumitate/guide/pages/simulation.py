"""The page that shows a simulation. web/src/simulation/data.ts describes its data."""

from dataclasses import replace
from typing import Any

import numpy as np

from kumitate.guide.pages.page import page
from kumitate.kinematics.forward import Kinematics
from kumitate.kinematics.tracking import Tracker
from kumitate.mating.conditions import Form
from kumitate.mating.equations import numbering, poses_of
from kumitate.model.arrays import Floats, frame_about
from kumitate.model.assembly import Assembly
from kumitate.model.mates import ends_of
from kumitate.model.mechanism import Mechanism, Simulation, Tooling
from kumitate.model.shape import Mesh, Shape

MOST_FRAMES = 20_000
MOST_INCIDENTS = 200


def simulation_page(simulation: Simulation) -> str:
    mechanism, kinematics = simulation.mechanism, Kinematics(simulation.mechanism)
    count = len(simulation.frames)
    shown = np.linspace(0, count - 1, min(count, MOST_FRAMES)).round().astype(np.intp)
    parts = numbering(mechanism.assembly)
    data = {
        **linkage_data(kinematics, simulation.frames),
        "mobility": mechanism.mobility,
        "frames": simulation.frames[shown].round(5).tolist(),
        "rows": (np.searchsorted(simulation.rows, shown) + 1).tolist(),
        "tool": simulation.tooling and _tool(simulation.tooling, parts),
        "incidents": [
            {
                "message": own.message,
                "frames": np.searchsorted(shown, [own.frames[0], own.frames[-1]]).tolist(),
                "parts": [parts[part] for part in own.subjects] if own.kind == "collision" else [],
            }
            for own in simulation.incidents[:MOST_INCIDENTS]
        ],
    }
    return page("simulation", _with_sticks(mechanism, kinematics.size), data)


def _with_sticks(mechanism: Mechanism, size: float) -> Assembly:
    """A link that has no shape is drawn as sticks between its joints."""
    parts = dict(mechanism.assembly.by_id)
    for link in (own for own in mechanism.links if not any(parts[p].shape for p in own.parts)):
        part = parts[link.parts[0]]
        joints = [joint.frame.position for joint in mechanism.joints if link.name in joint.links]
        ends = part.pose.inverse().place(joints or [part.pose.position])
        hub = ends.mean(axis=0) if len(ends) > 1 else np.zeros(3)
        parts[part.id] = replace(part, shape=Shape(_sticks(hub, ends, size / 80)))
    return replace(mechanism.assembly, parts=tuple(parts.values()))


def _sticks(hub: Floats, ends: Floats, width: float) -> Mesh:
    """An octahedron to each end, from a point at the hub to its widest at the joint."""
    corners = []
    for end in ends:
        u, v, w = width * frame_about(end - hub if np.any(end != hub) else (0.0, 0.0, 1.0))
        corners += [end + u, end + v, end - u, end - v, end + w, hub - w]
    faces = [face for n in range(4) for face in ((n, (n + 1) % 4, 4), ((n + 1) % 4, n, 5))]
    triangles = np.array(faces) + 6 * np.arange(len(ends))[:, None, None]
    return Mesh(np.array(corners), triangles.reshape(-1, 3))


def linkage_data(kinematics: Kinematics, frames: Floats) -> dict[str, Any]:
    """Enough for the page to close the loops itself while a slider moves."""
    tracker = Tracker(kinematics)
    equations = tracker.equations
    conditions = zip(
        kinematics.link_of[[equations.owner, equations.other]].T.tolist(),
        equations.placed(poses_of(kinematics.mechanism.assembly)).tolist(),
        equations.form.tolist(),
        equations.value.tolist(),
        equations.weight.tolist(),
        strict=True,
    )
    return {
        "size": kinematics.size,
        "axes": [_axis(kinematics, n, values) for n, values in enumerate(frames.T)],
        "bodies": len(kinematics.moves),
        "linkOf": kinematics.link_of.tolist(),
        "joints": [{"parent": p, "child": c, "axes": list(own)} for p, c, own in kinematics.joints],
        "loops": [
            {"bodies": own.bodies, "points": own.points[0].tolist()} for own in tracker.loops
        ],
        "couplings": tracker.couplings.tolist(),
        "conditions": [
            {
                "bodies": bodies,
                "vectors": vectors,
                "onPoints": form >= Form.ON_PLANE,
                "radial": form == Form.RADIAL,
                "value": value,
                "weight": weight,
            }
            for bodies, vectors, form, value, weight in conditions
        ],
    }


def _axis(kinematics: Kinematics, number: int, values: Floats) -> dict[str, Any]:
    """A slider runs between the limits, and farther if the motion goes past them."""
    axis, size = kinematics.mechanism.axes[number], kinematics.size
    usual = 180.0 if axis.motion.kind == "turn" else float(f"{size / 2:.1g}")
    ends = [*ends_of(axis.limits, usual), values.min(), values.max()]
    return {
        "name": axis.name,
        "turns": axis.motion.kind == "turn",
        "direction": axis.motion.axis,
        "point": axis.motion.point,
        "lead": axis.motion.lead,
        "limits": axis.limits,
        "range": [float(min(ends)), float(max(ends))],
        "reach": float(kinematics.reach[number]),
    }


def _tool(tooling: Tooling, parts: dict[str, int]) -> dict[str, Any]:
    return {
        "part": parts[tooling.tool],
        "workpiece": parts[tooling.workpiece],
        "tip": tooling.tip.point,
        "frame": tooling.frame.matrix.T.ravel().tolist(),
    }
