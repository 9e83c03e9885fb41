"""A mechanism driven by joint values or by a tool path, and what goes wrong on the way."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from kumitate.kinematics.forward import Kinematics
from kumitate.kinematics.motion.machine import Machine
from kumitate.kinematics.motion.toolpath import axis_values, tool_in_workpiece
from kumitate.kinematics.tracking import Tracker, densified, resampled
from kumitate.mating.diagnosis.real_parts import scene_of
from kumitate.mating.wording import listed, number
from kumitate.model.arrays import Bools, Floats, Indices
from kumitate.model.errors import InputError
from kumitate.model.mechanism import Incident, IncidentKind, Mechanism, Program, Simulation, Tooling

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
    frames, places = densified(stops, kinematics.reach[tracker.driven], kinematics)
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
    return _simulation(
        kinematics, *_between(kinematics, *axis_values(kinematics, tooling, path)), tooling
    )


def programmed(machine: Machine, program: Program) -> Simulation:
    """A row of the result for each of the program's moves."""
    kinematics, tooling, rows = machine.kinematics, machine.tooling, program.rows
    if program.by_axes and machine.cartesian:
        values = machine.values(rows)
        tracker = Tracker(
            kinematics, [*machine.slides, *(axis for axis, _ in machine.rotary.values())]
        )
        frames, places = densified(
            values[:, tracker.driven], kinematics.reach[tracker.driven], kinematics
        )
        frames, reached = tracker.follow(frames)
        reached = reached[places]
    else:
        path = (
            np.hstack([rows[:, :3], np.tile((0.0, 0.0, 1.0), (len(rows), 1))])
            if program.by_axes
            else rows
        )
        frames, places, reached = _between(kinematics, *axis_values(kinematics, tooling, path))
    ends = np.array(program.ends)
    reached = np.logical_and.reduceat(reached, np.append(0, ends[:-1] + 1))
    return _simulation(kinematics, frames, places[ends], reached, tooling, program.lines)


def _between(kinematics: Kinematics, rows: Floats, reached: Bools) -> tuple[Floats, Indices, Bools]:
    frames, places = densified(rows, kinematics.reach, kinematics)
    tracker = Tracker(kinematics)
    for frame in () if tracker.is_tree else np.setdiff1d(np.arange(len(frames)), places):
        closed = tracker.settle(frames[frame])
        frames[frame] = frames[frame - 1] if closed is None else closed
    return frames, places, reached


def with_collisions(simulation: Simulation) -> Simulation:
    """The tool is meant to cut the workpiece, and gears to mesh, so those are not reported."""
    mechanism, tooling = simulation.mechanism, simulation.tooling
    if (scene := scene_of(mechanism.assembly)) is None:
        return simulation
    from kumitate.kinematics.motion.clashes import clashes

    ignored = mechanism.meshing | (
        {frozenset((tooling.tool, tooling.workpiece))} if tooling else set()
    )
    found = list(clashes(mechanism, scene, simulation.frames, ignored))
    # A collision that is over between two frames gets a frame of its own, so that it can be shown.
    spans, old = (
        np.vstack([np.zeros((0, 2)), *(own for _, own in found)]),
        np.arange(len(simulation.frames)),
    )
    times = np.union1d(old, spans[np.ceil(spans[:, 0]) > spans[:, 1]].mean(axis=1))
    frames, moved = resampled(simulation.frames, times), np.searchsorted(times, old)
    places, labels = moved[list(simulation.rows)], mechanism.assembly.labels
    incidents = [
        replace(own, frames=range(moved[own.frames[0]], moved[own.frames[-1]] + 1))
        for own in simulation.incidents
    ]
    for parts, own in found:
        hits = np.zeros(len(times), np.bool_)
        for first, last in own:
            hits[np.searchsorted(times, first) : np.searchsorted(times, last, "right")] = True
        text = f"{labels[parts[0]]} and {labels[parts[1]]} collide"
        incidents += [
            _incident("collision", parts, run, places, text, simulation.lines)
            for run in _runs(hits)
        ]
    return replace(
        simulation,
        frames=frames,
        rows=tuple(places.tolist()),
        incidents=tuple(sorted(incidents, key=lambda incident: incident.frames.start)),
        trace=None if simulation.trace is None else resampled(simulation.trace, times),
    )


def _simulation(
    kinematics: Kinematics,
    frames: Floats,
    places: Indices,
    reached: Bools,
    tooling: Tooling | None,
    lines: tuple[int, ...] = (),
) -> Simulation:
    missed = (range(places[rows[0]], places[rows[-1]] + 1) for rows in _runs(~reached))
    incidents = [_incident("unreachable", (), run, places, "out of reach", lines) for run in missed]
    incidents += _limits_passed(kinematics.mechanism, frames, places, lines)
    trace = tool_in_workpiece(kinematics, tooling, frames)[:, :3] if tooling else None
    incidents.sort(key=lambda incident: incident.frames.start)
    rows = tuple(places.tolist())
    return Simulation(
        kinematics.mechanism, frames, rows, tuple(incidents), tooling, trace, lines=lines
    )


def _limits_passed(
    mechanism: Mechanism, frames: Floats, places: Indices, lines: tuple[int, ...]
) -> Iterator[Incident]:
    for axis, values in zip(mechanism.axes, frames.T, strict=True):
        unit = " mm" if axis.motion.kind == "slide" else "°"
        for sign, limit in zip((-1, 1), axis.limits, strict=True):
            if limit is None:
                continue
            for run in _runs(sign * (values - limit) > GRACE):
                worst = number(round(sign * float((sign * values[run]).max()), 3))
                text = f"{axis.name} reaches {worst}{unit}, past its limit of {number(limit)}{unit}"
                yield _incident("limit", (axis.name,), run, places, text, lines)


def _runs(flags: Bools) -> list[range]:
    """Each stretch of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [range(start, end) for start, end in edges.reshape(-1, 2).tolist()]


def _incident(
    kind: IncidentKind,
    subjects: tuple[str, ...],
    frames: range,
    places: Indices,
    text: str,
    lines: tuple[int, ...],
) -> Incident:
    first = int(np.searchsorted(places, frames[0])) + 1
    last = int(np.searchsorted(places, frames[-1], "right"))
    if lines:  # a move owns the way that leads to its row
        last = int(np.searchsorted(places, frames[-1])) + 1
        ends = lines[first - 1], lines[last - 1]
        where = f"Line {ends[0]}" if first == last else f"Lines {ends[0]} to {ends[1]}"
    elif last < first:
        where = f"Between rows {last} and {first}"
    else:
        where = f"Row {first}" if first == last else f"Rows {first} to {last}"
    return Incident(kind, subjects, first, max(first, last), frames, f"{where}: {text}.")
