"""The `mates:` of the assembly file. `scale` is the millimetres in the file's unit."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any, get_args

from kumitate.formats.assembly_file.entries import Entry, choice, fields, flag, text
from kumitate.formats.assembly_file.feature_entries import feature_entry
from kumitate.formats.assembly_file.joint_entries import one_part
from kumitate.formats.common.names import listed
from kumitate.mating.conditions import conditions_of
from kumitate.mating.features import feature_named, features_of
from kumitate.model.assembly import Assembly, Part
from kumitate.model.errors import InputError
from kumitate.model.mates import COUPLING_MATES, UNLIMITED, Feature, Mate, MateKind, Sense

MATE_KINDS: tuple[MateKind, ...] = get_args(MateKind)
# What a mate's number is called, where it is not an offset. `value` is accepted for all.
VALUE_FIELD = {
    "distance": "value", "angle": "degrees", "screw": "lead", "gear": "ratio", "rack": "radius",
}  # fmt: skip
NO_VALUE = ("parallel", "perpendicular", "concentric", "cylindrical", "prismatic", "spherical")
MATE_FIELDS = ("name", "sense", "travel", "turn", "joint", "inferred", "carriers")


def read_mates(section: Entry, assembly: Assembly, scale: float) -> tuple[Mate, ...]:
    """The new mates only, named apart from the assembly's. Its parts have their features."""
    entries, ends = section.items("a list"), _Ends(assembly)
    written = [_written_name(entry) for entry in entries]
    taken, reserved, mates = {mate.name for mate in assembly.mates}, set(written), []
    for number, (entry, given) in enumerate(zip(entries, written, strict=True), 1):
        kind = entry.called(f"mate {number}").only_key(MATE_KINDS)
        name = given or f"{kind}-{number}"
        while name in taken or (name != given and name in reserved):
            name = f"{name} #{number}"
        taken.add(name)
        mates.append(_mate(entry.called(f'mate "{name}"'), kind, name, ends, scale))
    return tuple(mates)


def value_fields(kind: str) -> tuple[str, ...]:
    own = "offset" if kind == "distance" else VALUE_FIELD.get(kind, "offset")
    return () if kind in NO_VALUE else (own, "value")


def _written_name(entry: Entry) -> str | None:
    keys = [key for key in entry.data if key.casefold() == "name"] if entry.is_mapping else []
    return text(entry[keys[0]].called("a mate's name")) if keys and entry.data[keys[0]] else None


def _mate(entry: Entry, kind: Any, name: str, ends: _Ends, scale: float) -> Mate:
    numbers = value_fields(kind)
    given = fields(entry, (kind, *numbers, *MATE_FIELDS), [kind])
    sides = given[kind].called(entry.what).items("two features, as [part.feature, part.feature]", 2)
    (first, first_feature), (second, second_feature) = (ends.find(side, kind) for side in sides)
    if first is second:
        raise entry.error(f"joins {first.name} to itself")
    if first_feature is None and second_feature is None:
        first_feature = Feature.at(first.pose.inverse() @ second.pose)
        second_feature = Feature("frame", (0.0, 0.0, 0.0), across=(1.0, 0.0, 0.0))
    if first_feature is None or second_feature is None:
        raise entry.error("needs two parts or two features, not one of each")
    values = [given[key].number() for key in numbers if key in given]
    if len(values) > 1 or (kind in VALUE_FIELD and not values):
        raise entry.error(f"needs one `{VALUE_FIELD.get(kind, 'offset')}`")
    mate = Mate(
        name,
        kind,
        (first.id, second.id),
        (first_feature, second_feature),
        value=values[0] * (1.0 if kind in ("angle", "gear") else scale) if values else None,
        sense=choice(given["sense"], get_args(Sense)) if "sense" in given else None,
        travel=given["travel"].limits(scale) if "travel" in given else UNLIMITED,
        turn=given["turn"].limits(1.0) if "turn" in given else UNLIMITED,
        joint=text(given["joint"]) if "joint" in given else "",
        inferred="inferred" in given and flag(given["inferred"]),
        carriers=_carriers(given["carriers"], kind, ends.assembly) if "carriers" in given else None,
    )
    conditions_of(mate, f"{entry.source}:{entry.line}")
    return mate


def _carriers(entry: Entry, kind: str, assembly: Assembly) -> tuple[str, str]:
    if kind not in COUPLING_MATES:
        raise entry.error("are for a gear or a rack")
    one, other = (one_part(own, assembly) for own in entry.items("two parts", 2))
    return one, other


class _Ends:
    """Resolves "part.feature", where either name may hold dots."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.by_name: dict[str, list[Part]] = defaultdict(list)
        self.by_key: dict[tuple[str, ...], list[Part]] = defaultdict(list)
        for part in assembly.parts:
            self.by_name[part.name].append(part)
            self.by_key[part.path].append(part)

    def find(self, entry: Entry, kind: str) -> tuple[Part, Feature | None]:
        """A lock may name a bare part."""
        words = text(entry)
        splits = [(words[:at], words[at + 1 :]) for at, c in enumerate(words) if c == "."][::-1]
        owners = []
        for owner, name in splits:
            if part := self._part(owner):
                if feature := feature_named(part, name):
                    return part, feature
                owners.append(part)
        if bare := self._part(words):
            if kind == "lock":
                return bare, None
            owners.append(bare)
        if owners:
            names = listed(features_of(owners[0]), 40)
            has = f"has the features: {names}" if names else "has no features"
            raise entry.error(f"names {words}, but {owners[0].name} {has}")
        try:
            self.assembly.find(splits[0][0] if splits else words)
        except InputError as error:
            words += ", but " + str(error).removeprefix(f"{self.assembly.source}: ")
        raise entry.error(f"names {words}")

    def _part(self, words: str) -> Part | None:
        """The one part that the words mean. The file's own keys and names come before ids."""
        found = self.by_key.get((words,)) or self.by_name.get(words, [])
        found = found if len(found) == 1 else self.assembly.matches(words)
        return found[0] if len(found) == 1 else None


def write_mates(assembly: Assembly) -> tuple[dict[str, dict[str, Any]], list[dict[str, Any]]]:
    """Each part's `features:` mapping by part id, and the `mates:` list, in millimetres."""
    named = {
        part.id: {name: replace(feature, name="") for name, feature in part.features.items()}
        for part in assembly.parts
    }
    mates = []
    for mate in assembly.mates:
        ends = [
            f"{part}.{_enter(feature, named[part])}"
            for part, feature in zip(mate.parts, mate.features, strict=True)
        ]
        fields = {
            mate.kind: ends,
            "name": mate.name,
            VALUE_FIELD.get(mate.kind, "offset"): mate.value,
            "sense": mate.sense,
            "travel": None if mate.travel == UNLIMITED else list(mate.travel),
            "turn": None if mate.turn == UNLIMITED else list(mate.turn),
            "joint": mate.joint or None,
            "inferred": mate.inferred or None,
            "carriers": mate.carriers,
        }
        mates.append({key: value for key, value in fields.items() if value is not None})
    features = {
        part: {name: feature_entry(feature) for name, feature in own.items()}
        for part, own in named.items()
    }
    return features, mates


def _enter(feature: Feature, named: dict[str, Feature]) -> str:
    """The feature's name among a part's features, which it joins if it is new."""
    bare = replace(feature, name="")
    name, number = feature.name or f"{feature.kind}-1", 1
    while named.setdefault(name, bare) != bare:
        number += 1
        name = f"{feature.name or feature.kind}-{number}"
    return name
