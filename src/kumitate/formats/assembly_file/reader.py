"""Reads the assembly file: parts of its own, or annotations on a CAD file, with mates and rules."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from kumitate.formats import readers
from kumitate.formats.assembly_file import annotation_entries as annotations
from kumitate.formats.assembly_file.declared_threads import with_threads
from kumitate.formats.assembly_file.entries import Entry, fields, flag, one_or_many, text
from kumitate.formats.assembly_file.feature_entries import read_features
from kumitate.formats.assembly_file.guide_entries import with_guide
from kumitate.formats.assembly_file.joint_entries import one_part, read_joints
from kumitate.formats.assembly_file.mate_entries import read_mates
from kumitate.formats.assembly_file.memory_file import memory_path, read_memory
from kumitate.formats.assembly_file.recipe_shapes import (
    Order,
    flat_shapes,
    is_drawing,
    solid_shapes,
)
from kumitate.formats.assembly_file.recipes import pose_of
from kumitate.formats.assembly_file.revised_keys import with_keys_followed
from kumitate.formats.assembly_file.shape_entries import ShapeReader
from kumitate.formats.common.limits import MAX_PARTS, check_limit
from kumitate.formats.common.names import ids_for, is_safe_id
from kumitate.formats.common.reading import ReadOptions, millimetres_per
from kumitate.formats.common.text import read_text
from kumitate.formats.common.yaml_file import parse
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.pose import Pose
from kumitate.model.revision import Memory
from kumitate.recognition.revisions.following import Sequel

VERSION = 1
SECTIONS = (
    "kumitate", "name", "units", "source", "source_units", "split_solids", "shapes", "parts",
    "mates", "rules", "bom", "base", "joints", "order", "subassemblies", "steps", "seen",
)  # fmt: skip
PART_FIELDS = (
    "name", "shape", "pose", "fixed", "features", "colour", "path", "group",
    *annotations.ANNOTATION_FIELDS,
)  # fmt: skip


@dataclass(frozen=True)
class Drawn:
    """The parts of a file and of its source, before anything is said of them."""

    assembly: Assembly
    ids: dict[str, str]  # of the file's own parts, by key
    reader: ShapeReader
    encoding: str | None


def read(path: Path, options: ReadOptions) -> Assembly:
    decoded = read_text(path, options.encoding)
    document = parse(decoded.text, path)
    if document.is_mapping and "rootAssembly" in document.data:
        # Onshape's keys come in any order, so its file may not show what it is at the start.
        from kumitate.formats.mates.onshape import read_onshape

        return read_onshape(path, options)
    sections = sections_of(document)
    memory, notices = read_memory(path) if "source" in sections else (None, ())
    assembly = annotated(drawn_parts(path, sections, options), sections, memory)[0]
    return replace(
        assembly,
        notices=(*decoded.notices, *notices, *assembly.notices),
        files=(*assembly.files, *[str(memory_path(path))] * bool(memory)),
    )


def drawn_parts(path: Path, sections: dict[str, Entry], options: ReadOptions) -> Drawn:
    """The slow half of reading, which depends on just what `drawing_of` gives."""
    options = _with_settings(sections, options)
    reader, base = ShapeReader(options.scale, path.parent), Assembly(path.stem, ())
    own = _own_parts(sections)
    if "source" in sections:
        base = _source(sections, reader, options)
    assembly = replace(
        base,
        source=str(path),
        files=(str(path), *base.files),
        solids_split=bool(options.split_solids),
        authoring=replace(base.authoring, followed={}),
    )
    assembly, ids = _with_parts(assembly, own, reader, options)
    if not assembly.parts:
        raise InputError.at(path, "the file needs `parts`, or a `source` to take them from")
    return Drawn(assembly, ids, reader, options.encoding)


def drawing_of(sections: dict[str, Entry]) -> object:
    keys = "source", "source_units", "units", "split_solids"
    settings = {key: sections[key].data for key in keys if key in sections}
    own = _own_parts(sections).items()
    return settings, [
        (key, [v.data for k, v in e.items() if k in ("shape", "pose")]) for key, e in own
    ]


def annotated(
    drawn: Drawn, sections: dict[str, Entry], memory: Memory | None
) -> tuple[Assembly, Sequel]:
    """With all that the file says of its parts; and how they have fared since it was written."""
    assembly, reader, sequel = drawn.assembly, drawn.reader, Sequel()
    if "name" in sections:
        assembly = replace(assembly, name=text(sections["name"]) or assembly.name)
    if memory or "seen" in sections:
        assembly, sequel = with_keys_followed(assembly, sections.get("seen"), memory)
    assembly = _with_annotations(assembly, _part_entries(sections), drawn.ids, reader)
    if "rules" in sections:
        assembly = replace(assembly, rules=annotations.rules(sections["rules"], assembly))
    if "bom" in sections:
        from kumitate.formats.bom import with_bom

        assembly = with_bom(assembly, reader.path(sections["bom"]), drawn.encoding)
    if mates := sections.get("mates"):
        added = read_mates(mates, assembly, reader.scale)
        assembly = replace(assembly, mates=(*assembly.mates, *added))
    if "base" in sections:
        assembly = replace(assembly, base=one_part(sections["base"], assembly))
    if "joints" in sections:
        edits = read_joints(sections["joints"], assembly, reader.scale)
        assembly = replace(assembly, joints=(*assembly.joints, *edits))
    if memory and memory.times == assembly.rules.times:
        assembly = replace(assembly, authoring=replace(assembly.authoring, earlier=sequel.earlier))
    return with_guide(assembly, sections, reader), sequel


def _own_parts(sections: dict[str, Entry]) -> dict[str, dict[str, Entry]]:
    entries = _part_entries(sections).items()
    return {
        key: given for key, (_, given) in entries if "shape" in given or "source" not in sections
    }


def sections_of(document: Entry) -> dict[str, Entry]:
    keys = {key.casefold(): key for key in document.data} if document.is_mapping else {}
    if "kumitate" not in keys:
        is_plan = "format" in keys and str(document.data[keys["format"]]).startswith("kumitate-")
        hint = "it is Kumitate's output" if is_plan else f"it must begin with `kumitate: {VERSION}`"
        raise InputError.at(document.source, f"not an assembly file: {hint}")
    version = document[keys["kumitate"]].called("the version after `kumitate`")
    if version.number() > VERSION:
        raise version.error(
            f"is {version.data}, and this release reads {VERSION}; upgrade Kumitate"
        )
    if version.number() != VERSION:
        raise version.error(f"must be {VERSION}")
    return fields(document, SECTIONS)


def _with_settings(sections: dict[str, Entry], options: ReadOptions) -> ReadOptions:
    if "units" in sections:
        options = replace(options, unit=_unit(sections["units"]))
    if "split_solids" in sections and options.split_solids is None:
        options = replace(options, split_solids=flag(sections["split_solids"]))
    return options


def _unit(entry: Entry) -> str:
    unit = text(entry)
    try:
        millimetres_per(unit)
    except InputError as error:
        raise entry.error(f"has an {error}") from None
    return unit


def _part_entries(sections: dict[str, Entry]) -> dict[str, tuple[Entry, dict[str, Entry]]]:
    """For each key under `parts`, the key as an entry and its fields."""
    if "parts" not in sections:
        return {}
    section = sections["parts"]
    if not section.is_mapping:
        raise section.error("needs a mapping from each part's name to its fields")
    check_limit(section.source, len(section.data), MAX_PARTS, "parts")
    entries = {key: section[key].called(f"part {key}") for key in section.data}
    return {key: (replace(e, data=key), fields(e, PART_FIELDS)) for key, e in entries.items()}


def is_unitless(source: Path) -> bool:
    """Whether `units` is that of the source too. It must not rescale one that knows its own."""
    return source.is_dir() or source.suffix.lower() in readers.MESH_ENDINGS


def _source(sections: dict[str, Entry], reader: ShapeReader, options: ReadOptions) -> Assembly:
    path = reader.path(entry := sections["source"])
    unit = options.unit if is_unitless(path) else None
    if "source_units" in sections:
        unit = _unit(sections["source_units"])
    try:
        return readers.read(path, replace(options, unit=unit))
    except InputError as error:
        raise entry.error(f"cannot be read: {error}") from None


def _with_parts(
    assembly: Assembly, own: dict[str, dict[str, Entry]], reader: ShapeReader, options: ReadOptions
) -> tuple[Assembly, dict[str, str]]:
    """Add the parts that the file itself defines. Also gives the id of each, by its key."""
    orders = {
        key: Order(reader.recipe(given["shape"]), given["shape"], _pose(given, reader))
        for key, given in own.items()
        if "shape" in given
    }
    planar = is_drawing(list(orders.values()))
    if orders and assembly.parts and planar != assembly.planar:
        raise next(iter(orders.values())).entry.error("mixes a drawing with solids")
    loaded: list[Assembly] = []
    if planar:
        shapes = flat_shapes(list(orders.values()), options)
    else:
        shapes, loaded = solid_shapes(list(orders.values()), options)
    shape_of = dict(zip(orders, shapes, strict=True))
    ids = _ids(list(own), assembly)
    parts = [Part(ids[key], key, shape_of.get(key), path=(key,)) for key in own]
    notices = [n for file in loaded for n in file.notices if n.kind != "not-assembled"]
    assembly = replace(
        assembly,
        parts=(*assembly.parts, *parts),
        planar=planar or assembly.planar,
        notices=(*assembly.notices, *(replace(notice, parts=()) for notice in notices)),
        files=(*assembly.files, *(name for file in loaded for name in file.files)),
    )
    return assembly, ids


def _pose(given: dict[str, Entry], reader: ShapeReader) -> Pose:
    return pose_of(reader.pose(given["pose"]) if "pose" in given else None)


def _ids(keys: list[str], assembly: Assembly) -> dict[str, str]:
    """A key is its part's id if it is safe as a file name, even where letter case is ignored."""
    taken = Counter(name.casefold() for name in (*keys, *assembly.by_id))
    ids = {key: key for key in keys if is_safe_id(key) and taken[key.casefold()] == 1}
    used = {name.casefold() for name in (*ids, *assembly.by_id)}
    others = [key for key in keys if key not in ids]
    for key, slug in zip(others, ids_for(others), strict=True):
        ids[key], number = slug, 1
        while ids[key] in used:
            ids[key] = f"{slug}-{(number := number + 1)}"
        used.add(ids[key])
    return ids


def _with_annotations(
    assembly: Assembly,
    entries: dict[str, tuple[Entry, dict[str, Entry]]],
    ids: dict[str, str],
    reader: ShapeReader,
) -> Assembly:
    """Apply the entries in order, so that a later one corrects an earlier pattern."""
    parts = dict(assembly.by_id)
    groups: dict[str, list[str]] = {}
    renamed = dict(assembly.authoring.renamed)
    for key, (name, given) in entries.items():
        chosen = (
            [ids[key]] if key in ids else [part.id for part in annotations.select(name, assembly)]
        )
        for part_id in chosen:
            if "name" in given and key not in ids:
                renamed.setdefault(part_id, parts[part_id].name)
            parts[part_id] = _described(parts[part_id], given, assembly, reader)
        if "group" in given:
            groups.setdefault(text(given["group"]), []).extend(chosen)
    together = (*assembly.rules.together, *(tuple(dict.fromkeys(g)) for g in groups.values()))
    rules = replace(assembly.rules, together=together)
    assembly = replace(assembly, authoring=replace(assembly.authoring, renamed=renamed))
    return replace(assembly, parts=with_threads(list(parts.values())), rules=rules)


def _described(
    part: Part, given: dict[str, Entry], assembly: Assembly, reader: ShapeReader
) -> Part:
    declared = annotations.annotated(part.declared, given, assembly, reader.scale)
    if entry := given.get("features"):
        features = read_features(entry, part.name, reader.scale)
        part = replace(part, features={**part.features, **features})
    if "path" in given:
        part = replace(part, path=(*map(text, one_or_many(given["path"])), *part.path[-1:]))
    return replace(
        part,
        declared=declared,
        name=text(given["name"]) if "name" in given else part.name,
        pose=_pose(given, reader) if "pose" in given else part.pose,
        fixed=flag(given["fixed"]) if "fixed" in given else part.fixed,
        colour=annotations.colour(given["colour"]) if "colour" in given else part.colour,
    )
