"""The mechanism of each state of the file. Joints are found again only if they may differ."""

import threading
from dataclasses import replace

from kumitate.api.mechanisms import mechanism
from kumitate.editing.outcome import Outcome
from kumitate.editing.recent import Recent
from kumitate.kinematics.edits import with_edited_joints
from kumitate.kinematics.finding.resolve import find_mechanism
from kumitate.model.mechanism import Mechanism


class Mechanisms:
    def __init__(self) -> None:
        self._found, self._lock = Recent[Mechanism](), threading.Lock()

    def of(self, now: Outcome) -> Mechanism:
        assembly = now.assembly
        if assembly.mates:
            return mechanism(assembly)
        shaping = (own for own in assembly.joints if own.kind or own.axis or own.point)
        key = now.planning, assembly.base, [(o.parts, o.kind, o.axis, o.point) for o in shaping]
        with self._lock:
            found = self._found.of(key, lambda: find_mechanism(now.scene, now.product))
        edited = replace(found.assembly, joints=assembly.joints)
        return with_edited_joints(replace(found, assembly=edited))
