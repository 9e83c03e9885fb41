"""Which part is the tool, where its tip is, and which part is the workpiece."""

import re
from dataclasses import replace

import numpy as np

from kumitate.mating.features import feature_named
from kumitate.model.arrays import vector
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.mates import Feature
from kumitate.model.mechanism import Mechanism, Tooling

_TOOL_NAMES = ("tool", "cutter", "spindle", "工具", "主軸")
_WORK_NAMES = ("workpiece", "work", "stock", "table", "ワーク", "工作物", "テーブル")


def tooling_of(mechanism: Mechanism, tool: str | None, workpiece: str | None) -> Tooling | None:
    """Each is "part" or "part.feature". None if no tool is given, and none is evident."""
    assembly = mechanism.assembly
    tipped = [part for part in assembly.parts if "tip" in part.features]
    holder, tip = _named(assembly, tool) if tool else (next(iter(tipped), None), None)
    if (holder := holder or _called(assembly, _TOOL_NAMES)) is None:
        return None
    work, frame = (
        _named(assembly, workpiece) if workpiece else (_called(assembly, _WORK_NAMES), None)
    )
    work = work or assembly.by_id[mechanism.links[0].parts[0]]
    if mechanism.link_of[work.id] == mechanism.link_of[holder.id]:
        if not (tool or workpiece):
            return None
        cause = f"the tool {holder.name} cannot move against the workpiece {work.name}"
        raise InputError.at(assembly.source, cause)
    origin = work.pose if frame is None else work.pose @ _with_x(frame).frame
    return Tooling(holder.id, _tip(holder, tip or holder.features.get("tip")), work.id, origin)


def _named(assembly: Assembly, text: str) -> tuple[Part, Feature | None]:
    owner, _, name = text.rpartition(".")
    if assembly.matches(text) or not assembly.matches(owner):
        return assembly.find(text), None
    part = assembly.find(owner)
    if (feature := feature_named(part, name)) is None:
        cause = f"{part.name} has no feature {name}; `kumitate solve --features` lists them"
        raise InputError.at(assembly.source, cause)
    return part, feature


def _called(assembly: Assembly, names: tuple[str, ...]) -> Part | None:
    stems = {re.sub(r"[\s\d<>:_-]+$", "", p.name).casefold(): p for p in assembly.parts[::-1]}
    return next((stems[name] for name in names if name in stems), None)


def _with_x(feature: Feature) -> Feature:
    """Without an x axis of its own, a feature's frame keeps to its part's."""
    x = (1.0, 0.0, 0.0) if abs(feature.axis[0]) < 0.9 else (0.0, 1.0, 0.0)
    return replace(feature, across=feature.across or x)


def _tip(part: Part, feature: Feature | None) -> Feature:
    """In the world. Without a feature: the middle of the part's lowest end, pointing down."""
    if feature is None:
        points = part.pose.place(part.shape.mesh.vertices if part.shape else np.zeros((1, 3)))
        lowest = points[points[:, 2] < points[:, 2].min() + 1e-3]
        return Feature("line", vector((lowest.min(axis=0) + lowest.max(axis=0)) / 2))
    world = feature.moved(part.pose)
    outward = feature.kind in ("shaft", "plane")
    return Feature("line", world.point, vector(np.array(world.axis) * (-1 if outward else 1)))
