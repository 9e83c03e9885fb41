"""What slicers add to 3MF: the names of an object's volumes, and which of them are not material."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

# PrusaSlicer and its forks; Bambu Studio and OrcaSlicer
SETTINGS = ("Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config")
SUPPORT = "they only steer the slicer's supports"
_MODIFIER = "they only change the slicer's settings"
_NEGATIVE = "they are negative volumes, and are not cut from their object as the slicer would"
_REASONS = {
    **dict.fromkeys(
        ("ParameterModifier", "modifier_part", "infill_mesh", "cutting_mesh"), _MODIFIER
    ),
    **dict.fromkeys(("NegativeVolume", "negative_part"), _NEGATIVE),
    **dict.fromkeys(("SupportBlocker", "support_blocker", "anti_overhang_mesh"), SUPPORT),
    **dict.fromkeys(("SupportEnforcer", "support_enforcer", "support_mesh"), SUPPORT),
}


@dataclass(frozen=True)
class Volume:
    """A run of its object's `triangles`, or else the `component` with that object id.

    `hidden` says why it is no part, if it is none.
    """

    name: str
    hidden: str
    triangles: range | None
    component: str | None


def volumes_in(settings: Element) -> dict[str, list[Volume]]:
    """By object id. A lone volume has its object's name, which is the one that slicers show."""
    found = {}
    for owner in settings.iterfind("object"):
        entries = [entry for entry in owner if entry.tag in ("volume", "part")]
        lone = _metadata(owner).get("name", "") if len(entries) == 1 else ""
        found[owner.get("id", "")] = [_volume(entry, lone) for entry in entries]
    return found


def cura_hides(element: Element) -> str:
    """Cura keeps an object's kind in the model itself."""
    for entry in element.iterfind("{*}metadatagroup/{*}metadata"):
        reason = _REASONS.get(entry.get("name", "").removeprefix("cura:"))
        if reason and (entry.text or "").strip().lower() == "true":
            return reason
    return ""


def _volume(entry: Element, name: str) -> Volume:
    known = _metadata(entry)
    oldest = "modifier_part" if known.get("modifier") == "1" else ""
    kind = entry.get("subtype") or known.get("volume_type") or known.get("part_type") or oldest
    triangles = None
    if "firstid" in entry.attrib:
        triangles = range(int(entry.attrib["firstid"]), int(entry.attrib["lastid"]) + 1)
    return Volume(name or known.get("name", ""), _REASONS.get(kind, ""), triangles, entry.get("id"))


def _metadata(owner: Element) -> dict[str, str]:
    return {each.get("key", ""): each.get("value", "") for each in owner.iterfind("metadata")}
