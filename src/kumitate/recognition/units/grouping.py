"""The units that have been found so far."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from kumitate.model.hardware import Role
from kumitate.model.product import Doubt, Unit
from kumitate.recognition.evidence import DECLARED, weigh
from kumitate.recognition.findings import Candidate, Findings
from kumitate.recognition.repeats import sides_of

ONE_PIECE = ("screw", "bolt", "nut", "insert", "stud")  # in however many solids it is drawn


class Grouping:
    """Starts from what the user declared. A later unit takes in those that it holds whole."""

    def __init__(self, found: Findings) -> None:
        self.found, self.doubts = found, list[Doubt]()
        self._units: dict[frozenset[int], Unit] = {}
        declared: dict[str, list[Candidate]] = {}
        for piece in found.pieces:
            if isinstance(piece.declared.unit, str):
                declared.setdefault(piece.declared.unit, []).append(piece)
        for word, pieces in declared.items():
            made = any(piece.declared.bought is False for piece in pieces)
            members = [piece.number for piece in pieces]
            self.add(members, kind="bodies" if made else "bought", declared=DECLARED, called=word)

    @property
    def units(self) -> tuple[Unit, ...]:
        return tuple(self._units[members] for members in sorted(self._units, key=min))

    def of(self, part: int) -> Unit | None:
        return self._units.get(self.found.unit_of.get(part, frozenset()))

    def free(self, members: Collection[int]) -> bool:
        """Whether the user has left these to us, and they split no unit."""
        found, chosen = self.found, set(members)
        return all(
            found.pieces[k].declared.unit is None and found.unit_of.get(k, chosen) <= chosen
            for k in chosen
        )

    def add(
        self,
        members: Iterable[int],
        role: Role = "part",
        kind: Literal["bought", "bodies", "double"] = "bought",
        called: str = "",
        **reasons: str,
    ) -> None:
        found, chosen = self.found, frozenset(members)
        if len(chosen) < 2:
            return
        for number in chosen:
            self._units.pop(found.unit_of.get(number, chosen), None)
        order = sorted(chosen, key=lambda k: (-float(f"{found.pieces[k].volume:.2g}"), k))
        parts = tuple(found.scene.ids[k] for k in order)
        self._units[chosen] = Unit(parts, role, weigh(**reasons), kind, called)
        found.unit_of |= dict.fromkeys(chosen, chosen)

    def settle_roles(self) -> None:
        """A motor's shaft is no pin in its pulley, and a screw's second solid no insert."""
        found = self.found
        for members, unit in self._units.items():
            lead = found.scene.index[unit.parts[0]]
            whole = unit.role in ONE_PIECE or unit.kind == "double"
            for number in sorted(members - {lead} if whole else members):
                outward = [
                    pair
                    for other in found.scene.neighbours[number] - members
                    if (own := found.connections.get(pair := frozenset((number, other))))
                    and own.fastener == found.scene.ids[number]
                ]
                kept = found.role(number) in ("screw", "bolt", "nut", "cap", "bearing")
                if found.pieces[number].declared.role or (kept and not whole):
                    continue
                for pair in outward:
                    del found.connections[pair]
                if whole and lead in found.hardware:
                    found.hardware[number] = replace(found.hardware[lead], tool=None)
                elif unit.role != "part" and (outward or number not in found.hardware):
                    found.name(found.pieces[number], unit.role, "", called=unit.called)
                elif outward:
                    del found.hardware[number]


def fullness(pieces: Sequence[Candidate]) -> float:
    """Their volume, as a share of the largest one's box."""
    largest = max(pieces, key=lambda piece: piece.volume)
    return sum(piece.volume for piece in pieces) / max(
        float(np.prod(sides_of(largest.shape))), 1e-300
    )
