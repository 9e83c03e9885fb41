"""The `order:`, `subassemblies:` and `steps:` of the assembly file, which shape the guide."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kumitate.formats.assembly_file.annotation_entries import part_ids, select
from kumitate.formats.assembly_file.entries import Entry, fields, flag, one_or_many, text
from kumitate.formats.assembly_file.joint_entries import two_parts
from kumitate.formats.assembly_file.shape_entries import ShapeReader
from kumitate.formats.common.limits import read_bytes
from kumitate.formats.common.photos import MAX_PHOTO_BYTES, photo_of, too_large
from kumitate.model.assembly import Assembly
from kumitate.model.authoring import Authoring, Photo, Precedence, Remark, Subgroup
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

ORDER_FIELDS = ("join", "before", "after")
PLACES = ("at", "before", "after")
STEP_FIELDS = (
    *PLACES, "text", "note", "warning", "torque", "uses", "photo", "view", "merge", "fasten_apart",
)  # fmt: skip


def with_guide(assembly: Assembly, sections: dict[str, Entry], reader: ShapeReader) -> Assembly:
    """What names a part that is gone is left out here, and stays in the file."""

    def rows(section: str, what: str) -> Iterator[tuple[int, Entry]]:
        entries = sections[section].items("a list") if section in sections else []
        return ((row, entry.called(f"{what} {row + 1}")) for row, entry in enumerate(entries))

    inner, photos = assembly.authoring, _Photos(reader)
    order = (_precedence(entry, row, assembly) for row, entry in rows("order", "order"))
    groups = (
        _subgroup(entry, row, assembly) for row, entry in rows("subassemblies", "subassembly")
    )
    remarks = (_remark(entry, row, assembly, photos) for row, entry in rows("steps", "step"))
    authoring = replace(
        inner,
        order=(*(replace(own, row=None) for own in inner.order), *filter(None, order)),
        subassemblies=(*(replace(own, row=None) for own in inner.subassemblies), *groups),
        remarks=(*(replace(own, row=None) for own in inner.remarks), *filter(None, remarks)),
    )
    notices, files = (*assembly.notices, *photos.notices), (*assembly.files, *photos.files)
    return replace(assembly, authoring=authoring, notices=notices, files=files)


def _precedence(entry: Entry, row: int, assembly: Assembly) -> Precedence | None:
    given, side = fields(entry, ORDER_FIELDS, ["join"]), entry.only_key(ORDER_FIELDS[1:])
    if side not in given:
        raise entry.error(f"needs two parts after `{side}`")
    rule = Precedence(
        two_parts(given["join"], assembly), two_parts(given[side], assembly), side == "after", row
    )
    return rule if all(rule.parts) else None


def _subgroup(entry: Entry, row: int, assembly: Assembly) -> Subgroup:
    return Subgroup(part_ids(one_or_many(entry), assembly), row)


def _remark(entry: Entry, row: int, assembly: Assembly, photos: "_Photos") -> Remark | None:
    """It stays with the part that the step places, if only what that goes onto is gone."""
    given = fields(entry, STEP_FIELDS)
    place: Any = entry.only_key(PLACES) if given.keys() & PLACES else "after"
    if place not in given:
        parts: tuple[str, ...] = ()
    elif isinstance(given[place].data, list) and len(given[place].data) != 1:
        parts = two_parts(given[place], assembly)
    else:
        parts = tuple(own.id for own in select(one_or_many(given[place])[0], assembly)[:1]) or ("",)
    if place != "at" and not (given.get("text") and text(given["text"]).strip()):
        raise entry.error("is a step of your own, and so needs `text`; or name its step with `at`")

    def line(name: str) -> str:
        return " ".join(text(given[name]).split()) if name in given else ""

    remark = Remark(
        tuple(filter(None, parts)),
        place,
        text=line("text"),
        note=text(given["note"]) if "note" in given else "",
        warning=line("warning"),
        torque=given["torque"].size(1.0) if "torque" in given else None,
        photo=photos.read(given["photo"]) if "photo" in given else None,
        view=given["view"].direction() if "view" in given else None,
        uses=tuple(map(text, one_or_many(given["uses"]))) if "uses" in given else (),
        merge=flag(given["merge"]) if "merge" in given else None,
        fasten_apart="fasten_apart" in given and flag(given["fasten_apart"]),
        row=row,
    )
    return None if place == "at" and not parts[0] else remark


def guide_sections(authoring: Authoring, folder: str) -> dict[str, list[Any]]:
    """What `with_guide` reads back, once the photographs are in that folder."""

    def step(own: Remark) -> dict[str, Any]:
        entry = {field: getattr(own, field) for field in STEP_FIELDS[len(PLACES) :]}
        entry = {own.place: own.parts, **entry}
        entry["photo"] = own.photo and f"{folder}/{own.photo.file}"
        return {k: value for k, value in entry.items() if value or (k, value) == ("merge", False)}

    sections: dict[str, list[Any]] = {
        "order": [
            {"join": o.join, "after" if o.after else "before": o.other} for o in authoring.order
        ],
        "subassemblies": [own.parts for own in authoring.subassemblies if own.parts],
        "steps": [*map(step, authoring.remarks)],
    }
    return {name: rows for name, rows in sections.items() if rows}


class _Photos:
    def __init__(self, reader: ShapeReader) -> None:
        self.reader, self.files, self.notices = reader, list[str](), list[Notice]()

    def read(self, entry: Entry) -> Photo | None:
        """A guide without one of its photographs is still of use."""
        text(entry)
        try:
            path = self.reader.path(entry)
        except InputError as error:
            self.notices.append(Notice("photo-missing", f"{error}, so it is left out."))
            return None
        try:
            if path.stat().st_size > MAX_PHOTO_BYTES:
                raise too_large(path.name)
            self.files.append(str(path))
            return photo_of(read_bytes(path), path.name)
        except InputError as error:
            raise entry.error(f"cannot be used: {error}") from None
