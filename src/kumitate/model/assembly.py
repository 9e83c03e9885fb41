"""The one assembly model that every reader fills and every method reads."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kumitate.model.arrays import Floats, Vector
from kumitate.model.authoring import Authoring
from kumitate.model.errors import InputError
from kumitate.model.hardware import ConnectionKind, FlawKind, Role, Tool
from kumitate.model.mates import Feature, JointEdit, Mate
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.shape import Inertia, Shape

_STRAIGHT = str.maketrans("‘’“”–—", "''\"\"--")


def _folded(name: str) -> str:
    """Without what typing changes: letter case, spacing, curly quotes and the form of accents."""
    return " ".join(unicodedata.normalize("NFKC", name).translate(_STRAIGHT).casefold().split())


@dataclass(frozen=True)
class Annotation:
    """What the user declared about a part. None leaves it to the geometry.

    `mass` is in kilograms. `engages` names the parts that its thread engages (empty: none),
    and `clamps` those that it holds down. `host` names what it is set into (empty: nothing), and
    `connections` how it is joined to other parts. `undrawn` gives the screw, or "none", for the
    holes that it shares with a part, or with any ("*"). `accept` lists flaws not to be reported.
    Parts with the same word for `unit` are one thing, and False keeps a part out of any. Those
    with the same `item` number are one line of the list. A `limp` part, such as a wire, is in no
    other's way, and nor are those that a part `passes`.
    """

    role: Role | None = None
    tool: Tool | None = None
    size: str | None = None
    pitch: float | None = None
    cost: float | None = None
    mass: float | None = None
    flexible: bool | None = None
    engages: tuple[str, ...] | None = None
    clamps: tuple[str, ...] | None = None
    note: str = ""
    length: float | None = None
    head: str | None = None
    style: str | None = None
    host: tuple[str, ...] | None = None
    connections: tuple[tuple[str, ConnectionKind], ...] | None = None
    undrawn: tuple[tuple[str, str], ...] | None = None
    accept: tuple[FlawKind, ...] | None = None
    unit: str | bool | None = None
    bought: bool | None = None
    spare: bool | None = None
    item: str | None = None
    part_number: str | None = None
    limp: bool | None = None
    passes: tuple[str, ...] | None = None


@dataclass(frozen=True)
class BomLine:
    """A row of the user's own bill of materials. `texts` are all that may name its part.

    It `has_parts` if rows below it list those. `quantity` is for the whole product.
    """

    name: str
    texts: tuple[str, ...]
    row: int
    quantity: float | None = None
    number: str = ""
    code: str = ""
    bought: bool | None = None
    has_parts: bool = False


@dataclass(frozen=True, eq=False)
class Part:
    """One occurrence of a shape.

    `id` is unique, stable and safe as a file name; `name` is the file's own text. `path` is the
    instance path below the root, its own instance last: parts that share a prefix are in one
    subassembly of the CAD tree. `colour` is sRGB, 0 to 1. `density` is the file's, in kg/m³.
    """

    id: str
    name: str
    shape: Shape | None = None
    pose: Pose = field(default_factory=Pose)
    path: tuple[str, ...] = ()
    colour: Vector | None = None
    fixed: bool = False
    features: Mapping[str, Feature] = field(default_factory=dict)
    declared: Annotation = Annotation()
    inertia: Inertia | None = None
    density: float | None = None

    @cached_property
    def bounds(self) -> Floats:
        """Lowest and highest corner in the world, shape (2, 3)."""
        local = np.zeros((1, 3)) if self.shape is None else self.shape.mesh.vertices
        points = self.pose.rotation @ local.T
        return np.asarray(np.array([points.min(1), points.max(1)]) + self.pose.position)


@dataclass(frozen=True)
class Rules:
    """The user's rules for plans, by part id.

    Each `before` pair (a, b) has a come off before b. A `together` group is never split.
    `costs` overrides the cost of removing a part by role, or "other". `up` opposes gravity.
    `times` overrides the seconds that the terms of a plan's cost are weighed by.
    """

    before: tuple[tuple[str, str], ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    costs: Mapping[str, float] = field(default_factory=dict)
    up: Vector | None = None
    friction: float = 0.3
    times: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Assembly:
    """Parts in their places, with any mates between them.

    `planar` marks a 2D drawing. `unitless` marks meshes whose numbers may not be millimetres.
    `source` names the input in messages; `files` lists every file that was read for it.
    `solids_split` means that the user asked for every solid, so bought units come apart too.
    `usual_up` is the way that the program or the format that it comes from takes as up.
    `base`, a part's id, and `joints` are the user's corrections to its mechanism, and `authoring`
    is their word on its guide.
    """

    name: str
    parts: tuple[Part, ...]
    mates: tuple[Mate, ...] = ()
    rules: Rules = field(default_factory=Rules)
    notices: tuple[Notice, ...] = ()
    planar: bool = False
    unitless: bool = False
    source: str = "assembly"
    files: tuple[str, ...] = ()
    solids_split: bool = False
    bom: tuple[BomLine, ...] = ()
    usual_up: Vector | None = None
    base: str = ""
    joints: tuple[JointEdit, ...] = ()
    authoring: Authoring = field(default_factory=Authoring)

    @cached_property
    def by_id(self) -> Mapping[str, Part]:
        return {part.id: part for part in self.parts}

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        corners = np.vstack([part.bounds for part in self.parts])
        return float(np.linalg.norm(np.ptp(corners, axis=0)))

    @cached_property
    def subassemblies(self) -> Mapping[tuple[str, ...], list[str]]:
        """The ids of the parts below each branch of the CAD tree, by its path."""
        below: dict[tuple[str, ...], list[str]] = {}
        for part in self.parts:
            for depth in range(1, len(part.path)):
                below.setdefault(part.path[:depth], []).append(part.id)
        return below

    def path_of(self, part: Part) -> str:
        return "/".join((self.name, *(part.path or (part.name,))))

    def label(self, part: Part) -> str:
        return self.labels[part.id]

    @cached_property
    def labels(self) -> dict[str, str]:
        """By id: the instance path below the root, or the id if another part has the same path."""
        paths = {part.id: "/".join(part.path or (part.name,)) for part in self.parts}
        uses = Counter(paths.values())
        return {name: path if uses[path] == 1 else name for name, path in paths.items()}

    def matches(self, text: str) -> list[Part]:
        """The parts that an id, a path or a name can mean; a loose spelling comes second."""
        text = text.strip()
        if text in self.by_id:
            return [self.by_id[text]]
        exact, loose = self._by_name
        return list(exact.get(text) or loose.get(_folded(text), []))

    @cached_property
    def _by_name(self) -> tuple[dict[str, list[Part]], dict[str, list[Part]]]:
        exact: dict[str, list[Part]] = {}
        loose: dict[str, list[Part]] = {}
        for part in self.parts:
            names = {part.id, part.name, self.path_of(part), "/".join(part.path), *part.path[-1:]}
            for index, own in ((exact, names), (loose, set(map(_folded, names)))):
                for name in own:
                    index.setdefault(name, []).append(part)
        return exact, loose

    def find(self, text: str) -> Part:
        """The one part that `text` means. Otherwise the error lists the near matches."""
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        if found:
            ids = ", ".join(part.id for part in found[:12]) + (", ..." if len(found) > 12 else "")
            cause = f'"{text}" means {len(found)} parts; use one of: {ids}'
            raise InputError.at(self.source, cause)
        raise InputError.at(self.source, self.not_found(text))

    def not_found(self, text: str) -> str:
        ids_by_word = {
            word.casefold(): part.id for part in self.parts for word in (part.name, part.id)
        }
        words = [word for word in ids_by_word if text.casefold() in word]
        words += difflib.get_close_matches(text.casefold(), ids_by_word, n=5, cutoff=0.4)
        near = list(dict.fromkeys(ids_by_word[word] for word in words)) or list(self.by_id)
        return f'no part is called "{text}"; nearest: {", ".join(near[:8])}'
