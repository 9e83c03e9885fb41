"""Recognises hardware and its connections from geometry, after Yamada, Abe and Tsuji."""

from __future__ import annotations

from dataclasses import dataclass, field

from kumitate.geometry.scene import Scene
from kumitate.model.hardware import Connection, Hardware
from kumitate.recognition.connections import apply_declared_connections, find_couplings
from kumitate.recognition.findings import Findings
from kumitate.recognition.hardware.retainers import find_elastic, find_inserts_and_pins
from kumitate.recognition.hardware.screws import find_screws
from kumitate.recognition.units import Unit, find_units

__all__ = ["Recognition", "Unit", "recognise"]


@dataclass(frozen=True)
class Recognition:
    """`hardware` is by part id. A thread's axis is the way that its fastener comes off."""

    hardware: dict[str, Hardware] = field(default_factory=dict)
    connections: tuple[Connection, ...] = ()
    units: tuple[Unit, ...] = ()


def recognise(scene: Scene) -> Recognition:
    """Names only tip the balance; what the user declared overrides everything."""
    found = Findings(scene)
    units: tuple[Unit, ...] = ()
    if not scene.assembly.planar:
        units = find_units(found)
        find_screws(found)
        find_elastic(found)
        find_inserts_and_pins(found)
        find_couplings(found)
        apply_declared_connections(found)
    found.apply_declarations()
    hardware = {scene.ids[number]: found.hardware[number] for number in sorted(found.hardware)}
    return Recognition(hardware, tuple(found.connections.values()), units)
