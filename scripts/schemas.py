"""Writes the JSON Schemas of plan.json and of the assembly file: `./dev python scripts/schemas.py`.

The keys come from the readers. A key that the assembly file gains needs its value described here.
"""

import inspect
import json
from pathlib import Path
from typing import get_args, get_type_hints

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from kumitate.formats.assembly_file import (
    annotation_entries,
    guide_entries,
    joint_entries,
    mate_entries,
    reader,
    shape_entries,
)
from kumitate.formats.assembly_file.entries import SPELLINGS
from kumitate.formats.assembly_file.feature_entries import FEATURE_FIELDS
from kumitate.formats.results.plan_json import PlanFile
from kumitate.model.hardware import ConnectionKind, FlawKind, Role, ToolKind
from kumitate.model.mates import EditedKind, Sense
from kumitate.planning.costs import TIMES

DOCS = Path(__file__).parents[1] / "docs"


class _WithProperties(GenerateJsonSchema):
    """Adds each record's docstring, and the properties that are written with its fields."""

    def dataclass_schema(self, schema):
        found, kind = super().dataclass_schema(schema), schema["cls"]
        if not kind.__doc__.startswith(f"{kind.__name__}("):
            found["description"] = inspect.getdoc(kind)
        for name in getattr(kind, "LEADING", ()):
            if isinstance(derived := getattr(kind, name, None), property):
                own = TypeAdapter(get_type_hints(derived.fget)["return"]).json_schema()
                found["properties"][name] = said(inspect.getdoc(derived), own) | {"readOnly": True}
        return found


def plan_schema():
    own = TypeAdapter(PlanFile).json_schema(schema_generator=_WithProperties)
    return {"$schema": GenerateJsonSchema.schema_dialect, **own, "title": "Kumitate plan"}


def said(description, schema):
    return {"description": description, **schema}


def ref(name):
    return {"allOf": [{"$ref": f"#/definitions/{name}"}]}  # draft 7 ignores all beside a $ref


def array(item, least=0, most=None):
    bounds = {"minItems": least, "maxItems": most}
    return {"type": "array", "items": item} | {key: n for key, n in bounds.items() if n}


def either(*choices):
    return {"anyOf": list(choices)}


def named(entry):
    return {"type": "object", "additionalProperties": entry}


def mapping(keys, values, required=()):
    properties = {key: values[key] for key in keys}
    properties |= {other: values[key] for other, key in SPELLINGS.items() if key in keys}
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def exactly_one(keys):
    return {"oneOf": [{"required": [key]} for key in keys]}


TEXT = {"type": ["string", "number", "boolean"]}  # a part may be called 007, or no
TEXTS = either(TEXT, array(TEXT))
FLAG = either({"type": "boolean"}, {"enum": ["yes", "no", "on", "off"]})
NUMBER = {"type": "number"}
SIZE = {"type": "number", "exclusiveMinimum": 0}
NOT_NEGATIVE = {"type": "number", "minimum": 0}
TRIPLE = array(NUMBER, 3, 3)
POSITION = array(NUMBER, 2, 3)
RING = array(array(NUMBER, 2, 2), 3)
PAIR = array(TEXT, 2, 2)
LIMITS = array({"type": ["number", "null"]}, 2, 2)


def _pose():
    values = {
        "position": said("The shift [x, y, z], made after the turn.", POSITION),
        "axis": said("The axis of the turn, through the origin. Default [0, 0, 1].", TRIPLE),
        "degrees": said("The turn, by the right-hand rule.", NUMBER),
    }
    return mapping(shape_entries.POSE_FIELDS, values)


def _shape():
    sizes = {
        "radius": said("Give this or the diameter.", SIZE),
        "diameter": said("Give this or the radius.", SIZE),
        "top_radius": said("Without it the cone is pointed.", NOT_NEGATIVE),
        "top_diameter": said("Without it the cone is pointed.", NOT_NEGATIVE),
        "height": said("Along z, from the xy plane.", SIZE),
        "polygon": said("Corners [[x, y], ...].", RING),
        "holes": said("Polygons that are cut out of the polygon.", array(RING)),
        "sides": said("Of a regular polygon.", {"type": "integer", "minimum": 3}),
        "across_flats": said("The regular polygon's width between opposite sides.", SIZE),
        "wire": said("The wire's diameter.", SIZE),
        "turns": said("How many times the wire goes round.", SIZE),
    }
    own = {
        kind: mapping((*optional, *required), sizes, required)
        for kind, (optional, required) in shape_entries.SHAPE_FIELDS.items()
    }
    members = array(ref("shape"), 1)
    pitch = mapping(["pitch"], {"pitch": said("The advance in one turn.", SIZE)}, ["pitch"])
    values = sizes | {
        "box": said("The corner [x, y, z] opposite the origin.", TRIPLE),
        "cylinder": said("Stands on the xy plane.", own["cylinder"]),
        "cone": said("Stands on the xy plane.", own["cone"]),
        "prism": said("A polygon, or a number of sides, raised along z.", own["prism"]),
        "sphere": said("About the origin.", own["sphere"]),
        "revolve": said("Corners [[radius, z], ...], turned about z.", RING),
        "coil": said("A helical spring about z.", own["coil"]),
        "circle": said("A disc in a 2D drawing.", own["circle"]),
        "file": said("Any input, as one part. The path starts at this file's folder.", TEXT),
        "sum": said("All that is in any of these shapes.", members),
        "difference": said("The first shape less the rest.", members),
        "intersection": said("What is in all of these shapes.", members),
        "at": said("Shifts the shape within its part.", POSITION),
        "pose": said("Turns and shifts the shape within its part.", ref("pose")),
        "threaded": said("Marks a cylinder as a thread.", either(FLAG, pitch)),
    }
    kinds = shape_entries.SHAPE_KINDS
    return mapping((*kinds, *shape_entries.BESIDE_SHAPE), values) | exactly_one(kinds)


def _feature():
    ring = array(TRIPLE, 3)
    values = {
        "point": said("On the feature: a shaft's tip, a hole's mouth, a sphere's centre.", TRIPLE),
        "normal": said("Out of the material.", TRIPLE),
        "axis": said("For a shaft or a hole, outward from its point.", TRIPLE),
        "across": said("The x axis of the feature's frame.", TRIPLE),
        "outline": said("The face's corners, or several rings of them.", either(ring, array(ring))),
        "radius": said("Of the surface.", SIZE),
        "length": said("From the point, against the axis.", SIZE),
    }
    kinds = {
        kind: said(f"A {kind}, in the part's own frame.", mapping((*need, *may), values, need))
        for kind, (need, may) in FEATURE_FIELDS.items()
    }
    kinds["point"] = said("A point, in the part's own frame.", either(TRIPLE, kinds["point"]))
    return mapping(FEATURE_FIELDS, kinds) | exactly_one(FEATURE_FIELDS)


def _part():
    flaw = {"enum": list(get_args(FlawKind))}
    tool = {
        "kind": said("The kind of tool.", {"enum": list(get_args(ToolKind))}),
        "size": said("Across flats.", SIZE),
        "text": said("Your own words for it.", TEXT),
    }
    values = {
        "name": said("The name shown, where it differs from the key.", TEXT),
        "shape": said("A primitive, a file, or a combination of them.", ref("shape")),
        "pose": said("A turn about the origin, then a shift.", ref("pose")),
        "fixed": said("Whether it stays put.", FLAG),
        "features": said("The features that mates name, by name.", named(ref("feature"))),
        "colour": said('"#rrggbb", [r, g, b], or a word such as steel.', either(TEXT, TRIPLE)),
        "path": said("The subassemblies that it is in, outermost first.", TEXTS),
        "group": said("Parts with the same word here are never separated.", TEXT),
        "role": said("What the part is.", {"enum": list(get_args(Role))}),
        "tool": said(
            "What removes it.", either(TEXT, mapping(annotation_entries.TOOL_FIELDS, tool))
        ),
        "size": said("Its thread, such as M4.", TEXT),
        "pitch": said("Its thread's pitch.", SIZE),
        "cost": said("The cost of removing it.", NOT_NEGATIVE),
        "mass": said("In kilograms.", SIZE),
        "flexible": said("Whether it bends.", FLAG),
        "engages": said("The parts that its thread engages; [] for none.", TEXTS),
        "clamps": said("The parts that it holds down.", TEXTS),
        "note": said("Your own remark on the part.", TEXT),
        "length": said("A screw's nominal length.", SIZE),
        "head": said("Its head, such as socket or countersunk.", TEXT),
        "style": said("Its style, such as self-tapping or t-nut.", TEXT),
        "host": said("The part that it is set into; [] for none.", TEXTS),
        "connections": said(
            "How it is joined to other parts, by part.",
            named({"enum": list(get_args(ConnectionKind))}),
        ),
        "undrawn": said(
            "The screw for its empty holes, such as M4x12, or none; or that by other part.",
            either(TEXT, named(TEXT)),
        ),
        "accept": said("The flaws not to report of it.", either(flaw, array(flaw))),
        "unit": said("Parts with one word here are one thing; false, never.", either(TEXT, FLAG)),
        "bought": said("Whether it is bought, and not made.", FLAG),
        "spare": said("Whether it is listed, but not assembled.", FLAG),
        "item": said("Its number in the parts list. Parts with the same one are alike.", TEXT),
        "part_number": said("Your own or the supplier's number for it.", TEXT),
        "limp": said("Whether it gives way to any part, as a wire does.", FLAG),
        "passes": said("The parts that it gets past, whatever the drawing shows.", TEXTS),
    }
    return mapping(reader.PART_FIELDS, values) | {"type": ["object", "null"]}


def _mate():
    kinds = mate_entries.MATE_KINDS
    values = {kind: said(f"Two features, as part.feature: {kind}.", PAIR) for kind in kinds} | {
        "name": said("Names the mate in reports and messages.", TEXT),
        "sense": said("How the two axes point.", {"enum": list(get_args(Sense))}),
        "travel": said("Limits [lowest, highest] along the axis; null for none.", LIMITS),
        "turn": said("Limits [lowest, highest] about the axis, in degrees.", LIMITS),
        "joint": said("Names the joint that this mate helps to make.", TEXT),
        "inferred": said("Whether it was found from the parts' shapes.", FLAG),
        "carriers": said("The two parts that a gear's or a rack's motions count from.", PAIR),
        "value": said("The mate's number, whatever its kind.", NUMBER),
        "offset": said("Along the first feature's axis.", NUMBER),
        "degrees": said("The angle between the axes.", NUMBER),
        "lead": said("The advance in one turn; negative if left-handed.", NUMBER),
        "ratio": said("Of the two gears' turns.", NUMBER),
        "radius": said("The pinion's pitch radius.", NUMBER),
    }
    keys = {k: (k, *mate_entries.value_fields(k), *mate_entries.MATE_FIELDS) for k in kinds}
    narrowed = [
        {"if": {"required": [kind]}, "then": {"propertyNames": {"enum": list(own)}}}
        for kind, own in keys.items()
    ]
    every = dict.fromkeys(key for own in keys.values() for key in own)
    return mapping(every, values) | exactly_one(kinds) | {"allOf": narrowed}


def _joint():
    values = {
        "between": said("A part of each of its two links.", PAIR),
        "kind": said(
            "Adds it, or changes it; fixed drops it.", {"enum": list(get_args(EditedKind))}
        ),
        "axis": said("What the second part turns about or slides along, in the world.", TRIPLE),
        "point": said("A point of that axis, in the world.", TRIPLE),
        "name": said("Its name in reports and exports.", TEXT),
        "flip": said("Whether it counts the other way.", FLAG),
        "travel": said(
            "Limits [lowest, highest] of a slide, counted from where it is drawn.", LIMITS
        ),
        "turn": said("Limits [lowest, highest] of a turn, in degrees.", LIMITS),
    }
    return mapping(joint_entries.JOINT_FIELDS, values, ["between"])


def _precedence():
    values = {
        "join": said("Two parts, for the step that brings them together.", PAIR),
        "before": said("Two parts that come together later.", PAIR),
        "after": said("Two parts that come together earlier.", PAIR),
    }
    keys = guide_entries.ORDER_FIELDS
    return mapping(keys, values, ["join"]) | exactly_one(keys[1:])


def _step():
    step = either(TEXT, array(TEXT, 1, 2))
    values = {
        "at": said("The step that joins these two parts, or places this one.", step),
        "before": said("Makes a step of your own, before the one of these parts.", step),
        "after": said("Makes a step of your own, after the one of these parts.", step),
        "text": said("Your own wording.", TEXT),
        "note": said("Shown below the step.", TEXT),
        "warning": said("Shown as a caution, in taking apart too.", TEXT),
        "torque": said("In N·m.", SIZE),
        "uses": said("Consumables, such as glue.", TEXTS),
        "photo": said("A JPEG, PNG or WebP file. The path starts at this file's folder.", TEXT),
        "view": said("The direction from the parts to the eye.", TRIPLE),
        "merge": said("Whether it is one instruction with the one before.", FLAG),
        "fasten_apart": said("Whether its fasteners get an instruction of their own.", FLAG),
    }
    return mapping(guide_entries.STEP_FIELDS, values)


def _rules():
    roles = (*get_args(Role), "other")
    spelt = dict.fromkeys((*roles, *(role.replace("-", "_") for role in roles)))
    costs = {role: said("The cost of removing one.", NOT_NEGATIVE) for role in spelt}
    times = {
        spelling: said(f"By default {time:g}.", NOT_NEGATIVE)
        for name, time in TIMES.items()
        for spelling in (name, name.replace(" ", "_"), name.replace(" ", "-"))
    }
    values = {
        "before": said("Lists in which each comes off before the next.", array(array(TEXTS, 2))),
        "together": said("Lists of parts that are never separated.", array(TEXTS)),
        "costs": said("The cost of removal, by role.", mapping(costs, costs)),
        "times": said("Seconds, by which the plan's cost is weighed.", mapping(times, times)),
        "up": said("The direction that opposes gravity.", TRIPLE),
        "friction": said("The coefficient of friction. Default 0.3.", NOT_NEGATIVE),
    }
    return mapping(annotation_entries.RULE_FIELDS, values)


def assembly_schema():
    units = {"type": "string", "examples": ["um", "mm", "cm", "m", "in", "ft"]}
    values = {
        "kumitate": said("The format's version.", {"const": reader.VERSION}),
        "name": said("The product's name; otherwise the file's.", TEXT),
        "bom": said("Your own bill of materials, as CSV or a spreadsheet.", TEXT),
        "units": said("Of every length here, and of the mesh files named. Default mm.", units),
        "source": said("Any other input, to take the parts from.", TEXT),
        "source_units": said("Of the source, in place of the one that it states.", units),
        "split_solids": said("Whether each solid of the source is a part.", FLAG),
        "shapes": said("Not read: a place for YAML anchors.", {}),
        "parts": said("By name or, with a source, by pattern.", named(ref("part"))),
        "mates": said("How the parts' features meet.", array(ref("mate"))),
        "rules": said("Rules for plans.", _rules()),
        "base": said("A part of the link that stands still.", TEXT),
        "joints": said("Corrections to the joints that are found.", array(_joint())),
        "order": said("Which steps of building come before which.", array(_precedence())),
        "subassemblies": said("Lists of parts that are put together first.", array(TEXTS)),
        "steps": said("Your own words, pictures and steps.", array(_step())),
        "seen": said("The editor's notes, to find each part again in a new export.", named({})),
    }
    pieces = {"part": _part, "shape": _shape, "pose": _pose, "feature": _feature, "mate": _mate}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Kumitate assembly file",
        "description": "Builds parts from primitives and files, or annotates a CAD file.",
        **mapping(reader.SECTIONS, values, ["kumitate"]),
        "definitions": {name: make() for name, make in pieces.items()},
    }


def schema_files():
    schemas = {"plan.schema.json": plan_schema(), "assembly.schema.json": assembly_schema()}
    return {DOCS / name: json.dumps(schema, indent=1) + "\n" for name, schema in schemas.items()}


if __name__ == "__main__":
    for path, text in schema_files().items():
        path.write_text(text, encoding="utf-8")
