"""A mechanism driven by joint values or by a tool path, and what goes wrong on the way."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from kumitate.kinematics.forward import Kinematics
from kumitate.kinematics.toolpath import axis_values, tool_in_workpiece
from kumitate.kinematics.tracking import Tracker, densified
from kumitate.mating.diagnosis.real_parts import scene_of
from kumitate.mating.wording import listed, number
from kumitate.model.arrays import Bools, Floats, Indices
from kumitate.model.errors import InputError
from kumitate.model.mechanism import Incident, IncidentKind, Mechanism, Simulation, Tooling

# Rounding, in millimetres or degrees, by which a value may pass its limit.
GRACE = 1e-6
# And by which a value in a table may differ from the one that its loop gives it.
AGREEMENT = 0.05


def driven(
    mechanism: Mechanism, columns: Mapping[str, Floats], tooling: Tooling | None
) -> Simulation:
    """Forward kinematics. The other axes follow their loops and gears, or else stay at zero."""
    kinematics, names = Kinematics(mechanism), [axis.name for axis in mechanism.axes]
    if unknown := [f'"{name}"' for name in columns if name not in names]:
        raise InputError(f"there is no axis {listed(unknown)}; the axes are: {', '.join(names)}")
    given = [names.index(name) for name in columns]
    rows = np.zeros((len(next(iter(columns.values()), [0])), len(names)))
    rows[:, given] = np.transpose(list(columns.values()))
    # Values that a loop ties cannot all be stepped evenly: some lead, and the rest are checked.
    tracker = Tracker(kinematics, Tracker(kinematics).leaders(given))
    # The way from the solved pose to the first row sets the branch, but is not part of the motion.
    stops = np.vstack([np.zeros(len(names)), rows])[:, tracker.driven]
    frames, places = densified(stops, kinematics.reach[tracker.driven], kinematics.size)
    values, reached = tracker.follow(frames)
    start = places[1]
    # A row counts as reached unless the mechanism fails at it, or jams after a row that it reached.
    jammed = np.diff(np.cumsum(~reached)[places]) > 0
    good = reached[places[1:]] & ~(jammed & reached[places[:-1]])
    good &= (np.abs(values[places[1:]] - rows)[:, given] < AGREEMENT).all(axis=1)
    return _simulation(kinematics, values[start:], places[1:] - start, good, tooling)


def along_path(mechanism: Mechanism, path: Floats, tooling: Tooling) -> Simulation:
    """Inverse kinematics. Between rows, the axes move evenly, as a machine's do."""
    kinematics = Kinematics(mechanism)
    rows, reached = axis_values(kinematics, tooling, path)
    frames, places = densified(rows, kinematics.reach, kinematics.size)
    tracker = Tracker(kinematics)
    for frame in () if tracker.is_tree else np.setdiff1d(np.arange(len(frames)), places):
        closed = tracker.settle(frames[frame])
        frames[frame] = frames[frame - 1] if closed is None else closed
    return _simulation(kinematics, frames, places, reached, tooling)


def with_collisions(simulation: Simulation) -> Simulation:
    """The tool is meant to cut the workpiece, and gears to mesh, so those are not reported."""
    assembly, tooling = simulation.mechanism.assembly, simulation.tooling
    if (scene := scene_of(assembly)) is None:
        return simulation
    from kumitate.kinematics.clashes import clashes

    meshing = {coupling.name for coupling in simulation.mechanism.couplings}
    ignored = {frozenset(m.parts) for m in assembly.mates if m.name in meshing or m.kind == "screw"}
    ignored |= {frozenset((tooling.tool, tooling.workpiece))} if tooling else set()
    found, places = list[Incident](), np.array(simulation.rows)
    for parts, hits in clashes(Kinematics(simulation.mechanism), scene, simulation.frames, ignored):
        text = f"{assembly.labels[parts[0]]} and {assembly.labels[parts[1]]} collide"
        found += [_incident("collision", parts, run, places, text) for run in _runs(hits)]
    incidents = sorted((*simulation.incidents, *found), key=lambda incident: incident.frames.start)
    return replace(simulation, incidents=tuple(incidents))


def _simulation(
    kinematics: Kinematics, frames: Floats, places: Indices, reached: Bools, tooling: Tooling | None
) -> Simulation:
    missed = (range(places[rows[0]], places[rows[-1]] + 1) for rows in _runs(~reached))
    incidents = [_incident("unreachable", (), run, places, "out of reach") for run in missed]
    incidents += _limits_passed(kinematics.mechanism, frames, places)
    trace = tool_in_workpiece(kinematics, tooling, frames)[:, :3] if tooling else None
    incidents.sort(key=lambda incident: incident.frames.start)
    rows = tuple(places.tolist())
    return Simulation(kinematics.mechanism, frames, rows, tuple(incidents), tooling, trace)


def _limits_passed(mechanism: Mechanism, frames: Floats, places: Indices) -> Iterator[Incident]:
    for axis, values in zip(mechanism.axes, frames.T, strict=True):
        unit = " mm" if axis.motion.kind == "slide" else "°"
        for sign, limit in zip((-1, 1), axis.limits, strict=True):
            if limit is None:
                continue
            for run in _runs(sign * (values - limit) > GRACE):
                worst = number(round(sign * float((sign * values[run]).max()), 3))
                text = f"{axis.name} reaches {worst}{unit}, past its limit of {number(limit)}{unit}"
                yield _incident("limit", (axis.name,), run, places, text)


def _runs(flags: Bools) -> list[range]:
    """Each stretch of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [range(start, end) for start, end in edges.reshape(-1, 2).tolist()]


def _incident(
    kind: IncidentKind, subjects: tuple[str, ...], frames: range, places: Indices, text: str
) -> Incident:
    first = int(np.searchsorted(places, frames[0])) + 1
    last = int(np.searchsorted(places, frames[-1], "right"))
    if last < first:
        where = f"Between rows {last} and {first}"
    else:
        where = f"Row {first}" if first == last else f"Rows {first} to {last}"
    return Incident(kind, subjects, first, max(first, last), frames, f"{where}: {text}.")
