"""Fills in what a catalogue would say of a recognised part: length, head, style and tool."""

from dataclasses import replace

from kumitate.model.hardware import Hardware, Role, Tool
from kumitate.recognition.hardware.forms import Form
from kumitate.recognition.hardware.sizing import has_flats_of, head_of
from kumitate.recognition.standards.threads import Size, nominal_length
from kumitate.recognition.standards.tools import tool_for
from kumitate.recognition.vocabulary import designation, head_hint, size_hint, style_hint

_FLEXIBLE: tuple[Role, ...] = ("retaining-ring", "o-ring", "belt")
_TURNED: tuple[Role, ...] = ("screw", "bolt", "nut", "cap", "stud", "standoff")
_TOOLS: dict[Role, Tool] = {
    "screw": Tool("screwdriver"),
    "bolt": Tool("spanner"),
    "nut": Tool("spanner"),
    "pin": Tool("punch"),
    "retaining-ring": Tool("pliers"),
}
_AS_NAMED = 0.15  # a length within this share of the name's is that length, drawn loosely
_TAPPING = 1.4  # a pitch over the coarse one: self-tappers start at about 1.5


def described(plain: Hardware, form: Form, name: str) -> Hardware:
    role, size = plain.role, size_hint(plain.size)
    item = replace(plain, tool=_TOOLS.get(role), flexible=role in _FLEXIBLE)
    if form.drive and role in _TURNED:
        item = replace(item, drive=form.drive.name)
        item = replace(item, tool=tool_for(form.drive.name, round(form.drive.across, 4), size))
    if role in ("screw", "bolt"):
        return _screw(item, form, name, size)
    if role in ("stud", "pin"):
        return replace(item, length=_length(form, name, size))
    if role == "nut":
        style = hint if (hint := style_hint(name)) in ("t-nut", "locking", "wing") else ""
        style = style or "square" * (item.drive == "square")
        usual = size and not size.inch and not style and has_flats_of(form, size)
        tool = None if style in ("t-nut", "wing") else item.tool
        return replace(item, style=style, tool=tool, standard="ISO 4032" * bool(usual))
    return item


def _screw(item: Hardware, form: Form, name: str, size: Size | None) -> Hardware:
    helix = form.helix(hollow=False)
    coarse = size and (size.tapping or (helix and helix.pitch > _TAPPING * size.pitch))
    tapping = bool(coarse) or style_hint(name) == "self-tapping"
    style = "set" if form.kind == "rod" else "self-tapping" * tapping
    drawn, exact = head_of(form, size) if size else (None, False)
    named = head_hint(name, size) if size else None
    if named and not form.drive and (named.kind == "none") == (form.kind == "rod"):
        # Recesses are often left out, to keep files small.
        item = replace(item, drive=named.drive, tool=tool_for(named.drive, named.key, size))
    head = drawn if exact else named or (drawn if form.drive else None)
    kind = (
        "countersunk" if form.countersunk else head.kind if head else "hex" * (item.drive == "hex")
    )
    return replace(
        item,
        length=_length(form, name, size),
        head="" if form.kind == "rod" else kind,
        style=style,
        standard=drawn.standard if drawn and exact and (size and size.tapping) == tapping else "",
    )


def _length(form: Form, name: str, size: Size | None) -> float:
    """As catalogues give it: under the head, but overall for a countersunk screw."""
    drawn = form.length if form.countersunk else form.neck - form.span[0]
    named = designation(name)
    if size and named.length and abs(drawn / named.length - 1) < _AS_NAMED:
        return named.length
    return nominal_length(drawn, size)
