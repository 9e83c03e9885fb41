"""The `joints:` of the assembly file, which correct the mechanism that is found."""

from typing import Any, get_args

from kumitate.formats.assembly_file.annotation_entries import select
from kumitate.formats.assembly_file.entries import Entry, choice, fields, flag, text
from kumitate.formats.common.names import listed
from kumitate.model.assembly import Assembly
from kumitate.model.mates import EditedKind, JointEdit

JOINT_FIELDS = ("between", "kind", "axis", "point", "name", "flip", "travel", "turn")


def read_joints(section: Entry, assembly: Assembly, scale: float) -> tuple[JointEdit, ...]:
    entries = enumerate(section.items("a list"), 1)
    edits = (_joint(entry.called(f"joint {n}"), assembly, scale) for n, entry in entries)
    return tuple(edit for edit in edits if all(edit.parts))


def one_part(entry: Entry, assembly: Assembly) -> str:
    """Its id; nothing, if a new export has lost it."""
    found = select(entry, assembly)
    if len(found) > 1:
        ids = listed((part.id for part in found), 12)
        raise entry.error(f"names {entry.shown}, which means {len(found)} parts; use one of: {ids}")
    return found[0].id if found else ""


def two_parts(entry: Entry, assembly: Assembly) -> tuple[str, str]:
    one, other = (one_part(own, assembly) for own in entry.items("two parts", 2))
    if one and one == other:
        raise entry.error(f"joins {one} to itself")
    return one, other


def _joint(entry: Entry, assembly: Assembly, scale: float) -> JointEdit:
    given = fields(entry, JOINT_FIELDS, ["between"])
    parts = two_parts(given["between"], assembly)
    kind = choice(given["kind"], get_args(EditedKind)) if "kind" in given else None
    if kind == "fixed" and (more := [key for key in given if key not in ("between", "kind")]):
        raise entry.error(f"is fixed, and so cannot have `{more[0]}`")
    return JointEdit(
        parts,
        kind,
        axis=given["axis"].direction() if "axis" in given else None,
        point=given["point"].point(scale) if "point" in given else None,
        name=text(given["name"]) if "name" in given else "",
        flip="flip" in given and flag(given["flip"]),
        travel=given["travel"].limits(scale) if "travel" in given else None,
        turn=given["turn"].limits(1.0) if "turn" in given else None,
        line=entry.line,
    )


def joint_entry(edit: JointEdit) -> dict[str, Any]:
    values = (
        edit.parts,
        edit.kind,
        edit.axis,
        edit.point,
        edit.name,
        edit.flip,
        edit.travel,
        edit.turn,
    )
    return {key: value for key, value in zip(JOINT_FIELDS, values, strict=True) if value}
