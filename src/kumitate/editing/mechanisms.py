"""The mechanism of each state of the file. Joints are found again only if they may differ."""

from collections import deque
from dataclasses import replace

from kumitate.api.mechanisms import mechanism
from kumitate.editing.outcome import Outcome
from kumitate.kinematics.edits import with_edited_joints
from kumitate.kinematics.finding.resolve import find_mechanism
from kumitate.model.mechanism import Mechanism


class Mechanisms:
    def __init__(self) -> None:
        self._found: deque[tuple[object, Mechanism]] = deque(maxlen=4)

    def of(self, now: Outcome) -> Mechanism:
        assembly = now.assembly
        if assembly.mates:
            return mechanism(assembly)
        shaping = (own for own in assembly.joints if own.kind or own.axis or own.point)
        key = now.planning, assembly.base, [(o.parts, o.kind, o.axis, o.point) for o in shaping]
        found = next((own for known, own in self._found if known == key), None)
        if found is None:
            self._found.append((key, found := find_mechanism(now.scene, now.product)))
        edited = replace(found.assembly, joints=assembly.joints)
        return with_edited_joints(replace(found, assembly=edited))
