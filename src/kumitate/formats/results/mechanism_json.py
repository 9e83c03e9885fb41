"""A Mechanism, and the report of a Simulation, as plain data. Parts go by instance path."""

from dataclasses import asdict
from typing import Any

from kumitate.kinematics.su import su_parameters
from kumitate.mating.wording import motions_text
from kumitate.model.arrays import vector
from kumitate.model.mechanism import Axis, Joint, Mechanism, Pair, Simulation


def mechanism_data(mechanism: Mechanism, steps: bool = False) -> dict[str, Any]:
    """`steps` adds each pair's constraint reduction."""
    assembly = mechanism.assembly
    labels = assembly.labels
    return {
        "format": "kumitate-mechanism/1",
        "pairs": [_pair(pair, labels, steps) for pair in mechanism.pairs],
        "links": [
            {"name": own.name, "parts": [labels[p] for p in own.parts]} for own in mechanism.links
        ],
        "joints": [_joint(joint, mechanism, labels) for joint in mechanism.joints],
        "mobility": mechanism.mobility,
        "couplings": [asdict(coupling) for coupling in mechanism.couplings],
        "chains": [
            {"parts": [labels[p] for p in c.parts], "kinds": c.kinds} for c in mechanism.chains
        ],
        "loops": mechanism.loops,
        "notices": [asdict(notice) for notice in (*assembly.notices, *mechanism.notices)],
    }


def _pair(pair: Pair, labels: dict[str, str], steps: bool) -> dict[str, Any]:
    reduction = [
        {"mate": step.mate, "alone": motions_text(step.own), "left": motions_text(step.left)}
        for step in (pair.reductions if steps else ())
    ]
    return {
        "parts": [labels[part] for part in pair.parts],
        "kind": pair.kind,
        "freedoms": len(pair.motions),
        "inferred": pair.inferred,
        **({"reduction": reduction} if steps else {}),
    }


def _joint(joint: Joint, mechanism: Mechanism, labels: dict[str, str]) -> dict[str, Any]:
    return {
        "name": joint.name,
        "links": joint.links,
        "kind": joint.kind,
        "point": vector(joint.frame.position.round(11)),
        "axis": vector(joint.frame.rotation[:, 2].round(14)),
        "parts": [labels[part] for part in joint.parts],
        "axes": [_axis(axis, labels) for axis in joint.axes],
        "su": [asdict(own) for own in su_parameters(joint, mechanism.assembly)],
        "closes_loop": joint.closes_loop,
        "mates": joint.mates,
        "inferred": joint.inferred,
        "driven": joint.driven,
        **({"evidence": asdict(joint.evidence)} if joint.evidence else {}),
    }


def _axis(axis: Axis, labels: dict[str, str]) -> dict[str, Any]:
    stops = [own and [labels[part] for part in own] for own in axis.stops]
    return {"name": axis.name, **asdict(axis.motion), "limits": axis.limits, "stops": stops}


def simulation_data(simulation: Simulation) -> dict[str, Any]:
    lines = simulation.lines
    return {
        "format": "kumitate-simulation/1",
        "rows": len(simulation.rows),
        "ranges": {name: [own.min(), own.max()] for name, own in simulation.values.items()},
        "incidents": [
            {key: value for key, value in asdict(own).items() if key != "frames"}
            | ({"lines": [lines[own.first - 1], lines[own.last - 1]]} if lines else {})
            for own in simulation.incidents
        ],
        "notices": [asdict(notice) for notice in simulation.notices],
    }
