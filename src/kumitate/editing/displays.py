"""What the page asks for only when it is to show it: each step in 3D, and the joints."""

import threading
from pathlib import Path

import numpy as np

from kumitate.editing.outcome import Outcome
from kumitate.editing.recent import Recent
from kumitate.formats.assembly_file.entries import fields
from kumitate.formats.assembly_file.joint_entries import JOINT_FIELDS
from kumitate.formats.assembly_file.reader import sections_of
from kumitate.formats.common.yaml_file import parse
from kumitate.guide.pages.guide_data import Json, PageData
from kumitate.guide.pages.simulation import linkage_data
from kumitate.guide.pictures.views import Viewfinder
from kumitate.kinematics.forward import Kinematics
from kumitate.model.mechanism import Mechanism


class Scenes:
    """It keeps the views that it has measured, for the last two ways of seeing the product."""

    def __init__(self) -> None:
        self._finders = Recent[Viewfinder](2)  # each takes 200 MB at 2,000 parts
        self._lock = threading.Lock()

    def of(self, now: Outcome) -> Json:
        """As the guide has them, but with the spares counted among the parts."""
        with self._lock:
            data = PageData(self._finders.of(now.planning, lambda: Viewfinder(now.built.product)))
            data.index = now.scene.index
            return {"job": data.job([now.manual], (), None), **data.tables(), "photos": []}


def joints_data(now: Outcome, mechanism: Mechanism) -> Json:
    index, first, joints = now.scene.index, 0, []
    for joint in mechanism.joints:
        axes = range(first, first := first + len(joint.axes))
        own = {
            "name": joint.name,
            "kind": joint.kind,
            "parts": [index[part] for part in joint.parts],
            "axes": list(axes) if joint.exact else [],
            "why": joint.evidence.reason if joint.evidence else "",
        }
        joints.append(own)
    return {
        "joints": joints,
        "base": index[mechanism.links[0].parts[0]],
        "mobility": mechanism.mobility,
        "mated": bool(now.assembly.mates),
        "linkage": linkage_data(Kinematics(mechanism), np.zeros((1, len(mechanism.axes)))),
    }


def corrections(now: Outcome) -> list[str]:
    """Each row of the file's `joints`, in a few words."""
    section = sections_of(parse(now.text, Path(now.assembly.source))).get("joints")
    rows = (fields(own, JOINT_FIELDS) for own in (section.items("a list") if section else ()))
    return [
        " and ".join(row["between"].data)
        + ": "
        + ", ".join(
            own.data if name == "kind" else name for name, own in row.items() if name != "between"
        )
        for row in rows
    ]
