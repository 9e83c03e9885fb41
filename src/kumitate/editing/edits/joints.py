"""Corrections to the mechanism."""

from typing import Any, Literal

import numpy as np

from kumitate.editing.edits.base import Edit, Line, Number
from kumitate.editing.ledger import Ledger
from kumitate.editing.outcome import Outcome
from kumitate.model.arrays import Floats
from kumitate.model.errors import InputError
from kumitate.model.mates import EditedKind
from kumitate.model.mechanism import Joint, Mechanism
from kumitate.recognition.fits import Cylinders, shared
from kumitate.recognition.hardware.revolved import Line as Axis

_ON_LINE = 0.2  # of a bore's radius


class JointChange(Edit):
    """It is given the mechanism as it is, and is kept only if one can be made after it."""

    def change(self, ledger: Ledger, now: Outcome, mechanism: Mechanism) -> str:
        raise NotImplementedError


class SetBase(JointChange):
    kind: Literal["base"] = "base"
    part: str

    def change(self, ledger: Ledger, now: Outcome, mechanism: Mechanism) -> str:
        ledger.document.put(ledger.document.data, "base", ledger.key(*now.known([self.part])))
        return f"Make {now.called([self.part])} the base"


class AddJoint(JointChange):
    """The second part moves on the first, about their common bore unless an `axis` is chosen."""

    kind: Literal["add-joint"] = "add-joint"
    parts: tuple[str, str]
    joint: EditedKind
    axis: Literal["x", "y", "z"] | None = None

    def change(self, ledger: Ledger, now: Outcome, mechanism: Mechanism) -> str:
        if len(now.known(self.parts)) < 2:
            raise InputError("Choose two parts for a joint.")
        if now.assembly.mates:
            raise InputError("This file's joints come from its mates, so add a mate instead.")
        point, axis = self._line(now)
        dropped = (
            n for n, row in enumerate(ledger.rows("joints")) if _parts(ledger, row) == {*self.parts}
        )
        ledger.remove("joints", [*dropped])
        row = {
            "between": ledger.keys(self.parts),
            "kind": self.joint,
            "axis": axis.round(6).tolist(),
        }
        ledger.append(
            "joints", {**row, "point": (point / now.drawn.reader.scale).round(4).tolist()}
        )
        return f"Add a {self.joint} joint"

    def _line(self, now: Outcome) -> tuple[Floats, Floats]:
        scene, way = now.scene, self.axis and np.eye(3)["xyz".index(self.axis)]
        numbers = [scene.index[part] for part in self.parts]
        one, other = (Cylinders(scene, number) for number in numbers)
        fits = [fit for hollow in (True, False) for fit in one.fits(other, hollow, share=_ON_LINE)]
        lines = [
            (shared(a, b) * a.radius, line)
            for line, a, b in fits
            if abs(a.radius - b.radius) < a.radius / 2
        ]
        # Two holes in line, for a pin or a bolt that may not be drawn.
        for surface in (own for own in one.surfaces if own.hollow):
            line = Axis(surface.point + surface.axis * sum(surface.span) / 2, surface.axis).placed(
                one.pose
            )
            lines += [(-1 / surface.radius, line)] * bool(
                other.on(line, _ON_LINE * surface.radius, True)
            )
        lines = [own for own in lines if way is None or abs(own[1].axis @ way) > 0.999]
        if lines and self.joint != "spherical":
            line = max(lines, key=lambda own: own[0])[1]
            return line.point, line.axis * np.sign(line.axis[np.abs(line.axis).argmax()])
        if way is None and self.joint != "spherical":
            raise InputError("These two parts have no bore in common, so choose an axis.")
        contact = scene.contact(*numbers)
        touching = contact is not None and len(contact.corners)
        point = (
            contact.corners.mean(axis=(0, 1)) if contact and touching else scene.centre(numbers[1:])
        )
        return point, np.eye(3)[2] if way is None else way


class ChangeJoint(JointChange):
    """`flip` turns it round from how it is now. An empty `name` is the one that was found."""

    kind: Literal["joint"] = "joint"
    joint: str
    drop: bool = False
    flip: bool = False
    name: Line | None = None
    limits: tuple[Number | None, Number | None] | None = None

    def change(self, ledger: Ledger, now: Outcome, mechanism: Mechanism) -> str:
        joint = next((own for own in mechanism.joints if own.name == self.joint), None)
        if joint is None:
            raise InputError(f'There is no joint called "{self.joint}".')
        document, rows = ledger.document, ledger.rows("joints")
        own = [
            n for n, row in enumerate(rows) if _links(ledger, row, mechanism) == set(joint.links)
        ]
        if self.drop:
            ledger.remove("joints", own)
            ledger.append("joints", {"between": ledger.keys(joint.parts), "kind": "fixed"})
            return f"Drop the joint {joint.name}"
        if not own:
            ledger.append("joints", {"between": ledger.keys(joint.parts)})
        row = document.own(rows, place := own[-1] if own else len(rows) - 1)
        if self.name is not None:
            document.put(row, "name", self.name or None)
        if self.flip:
            flipped = str(document.get(row, "flip")).casefold() in ("true", "yes", "on")
            document.put(row, "flip", None if flipped else True)
        self._limit(ledger, now, joint, row)
        ledger.remove("joints", [place] * (len(row) == 1))
        return f"{'Flip' if self.flip else 'Change'} the joint {joint.name}"

    def _limit(self, ledger: Ledger, now: Outcome, joint: Joint, row: Any) -> None:
        """Limits count after any flip, so those that are written turn round with it."""
        for axis in joint.axes:
            turns = axis.motion.kind == "turn"
            field, scale = ("turn", 1.0) if turns else ("travel", now.drawn.reader.scale)
            if self.flip and ledger.document.get(row, field):
                limits = [own and -own for own in axis.limits[::-1]]
            elif self.limits and len(joint.axes) == 1:
                limits = list(self.limits)
            else:
                continue
            ledger.document.put(row, field, [own and own / scale for own in limits])


def _parts(ledger: Ledger, row: Any) -> set[str]:
    keys = ledger.document.get(row, "between")
    return {part for key in keys for part in ledger.meanings[str(key)]}


def _links(ledger: Ledger, row: Any, mechanism: Mechanism) -> set[str]:
    return {mechanism.links[mechanism.link_of[part]].name for part in _parts(ledger, row)}
