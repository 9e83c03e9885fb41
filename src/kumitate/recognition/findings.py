"""What the passes over a scene share: its parts as candidates, and what they were found to be."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from kumitate.geometry.cores import alongside
from kumitate.geometry.scene import Scene
from kumitate.geometry.surfaces import surfaces_of
from kumitate.model.arrays import vector
from kumitate.model.hardware import (
    Connection,
    ConnectionKind,
    Evidence,
    FlawKind,
    Hardware,
    Role,
    Thread,
    Undrawn,
)
from kumitate.model.notice import Notice
from kumitate.recognition.evidence import DECLARED, name_reason, weigh
from kumitate.recognition.fits import Barrel, Cylinders, common
from kumitate.recognition.hardware.describing import described
from kumitate.recognition.hardware.forms import form_of
from kumitate.recognition.hardware.helices import helices_of
from kumitate.recognition.hardware.revolved import Line, Revolved
from kumitate.recognition.hardware.sizing import bore_size, shank_size
from kumitate.recognition.standards.threads import Size, coarse_pitch, size_near, with_pitch
from kumitate.recognition.vocabulary import role_hint, size_hint

# A diameter over the size that a name gives: from a thread's root to a self-tapper's crests.
_AS_NAMED = 0.72, 1.13
# In radii of a shank.
COAXIAL = 0.1
_ON_LINE = 0.35  # a hole further off is not the shank's, unless by mistake
_THREAD_BAND = 0.6, 1.4  # where its thread's flanks may lie
_WIDEST_PASSAGE, _SHORTEST_PASSAGE = 2.2, 0.04  # a counterbore is no wider; less is a mere edge
_LEAST_SEAT = 0.01  # of the radius squared
_AGAINST = 0.5  # the cosine of 60°, so that a countersink is a seat
_ROUNDING = 1e-3
_LEAST_SCULPTED = 100  # triangles: a couple of turns of a thread

_SIGNS: dict[ConnectionKind, str] = {
    "screwed": "its shank goes into {}",
    "bolted": "it shares an axis and a diameter with {}",
    "heat-set": "it is set tightly in a hole of {}",
    "pinned": "it lies in a close hole of {}",
    "clamped": "its shank goes into {}, and its tip bears on another part",
    "keyed": "it lies in a keyway of {}",
    "retained": "it sits in a groove of {}",
}


class Candidate:
    """One part, with what its shape, its name and the user say about it."""

    def __init__(self, scene: Scene, number: int) -> None:
        self.number = number
        self.part = scene.assembly.parts[number]
        if self.part.shape is None:
            raise ValueError("a scene's parts all have shapes")
        self.shape = self.part.shape
        self.form = form_of(self.shape)
        self.cylinders = Cylinders(scene, number)
        self.declared = self.part.declared
        self.hint = self.declared.role or role_hint(self.part.name)

    @cached_property
    def line(self) -> Line:
        """The form's line, in the world."""
        return self.form.line.placed(self.part.pose)

    @property
    def volume(self) -> float:
        return abs(self.shape.mesh.volume)

    def may_be(self, *roles: Role) -> bool:
        return self.declared.role is None or self.declared.role in roles

    def stated_size(self, diameter: float) -> Size | None:
        """The thread that the user gives, or that the name does if it might be drawn so."""
        if self.declared.size and (declared := size_hint(self.declared.size)):
            return declared
        named = size_hint(self.part.name)
        return named if named and _AS_NAMED[0] < diameter / named.diameter < _AS_NAMED[1] else None

    def size(self, diameter: float, inch: bool | None = None) -> Size | None:
        """Of a male thread on it. A name outranks the drawn diameter, and the system `inch`."""
        if stated := self.stated_size(diameter):
            helix = self.form.helix(hollow=False) if not self.declared.size else None
            return (helix and stated.coarse and with_pitch(stated, helix.pitch)) or stated
        shanked = self.form.kind in ("headed", "rod")
        drawn = shank_size(self.form, diameter) if shanked else size_near(diameter)
        foreign = drawn is not None and inch not in (None, drawn.inch)
        return size_near(diameter, inch=inch) if foreign else drawn

    @cached_property
    def bore_size(self) -> Size | None:
        """Of the thread in its bore."""
        bore = 2 * self.form.bore
        return self.stated_size(bore) or (bore_size(self.form) if bore else None)

    def size_name(self, diameter: float, inch: bool | None = None) -> str:
        return size.name if (size := self.size(diameter, inch)) else ""

    def threads(self, line: Line, radius: float, hollow: bool) -> list[Barrel]:
        """Its modelled threads of about this radius on a line in the world."""
        low, high = _THREAD_BAND
        if line.holds(self.line, COAXIAL * radius) and self.form.helices:
            found = [(h, line.span_of(self.line, h.span)) for h in self.form.helices]
        elif self._sculpted:
            view = Revolved(self.shape, line.within(self.part.pose))
            found = [(h, h.span) for h in helices_of(view, (low * radius, high * radius))]
        else:
            return []
        return [
            Barrel(self.number, helix.minor if hollow else helix.major, span, helix)
            for helix, span in found
            if helix.hollow == hollow and helix.minor / high < radius < helix.major * high
        ]

    @cached_property
    def _sculpted(self) -> bool:
        """Whether it has enough free-form triangles to hold a thread off its own line."""
        if self.form.kind in ("headed", "rod", "ball", "torus", "coil", "disc"):
            return False
        plain = sum(len(surface.triangles) for surface in surfaces_of(self.shape))
        return len(self.shape.mesh.triangles) - plain > _LEAST_SCULPTED


class Findings:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        # The shapes are studied in Python while the kernels find the contacts.
        with alongside(lambda: scene.neighbours):
            self.pieces = [Candidate(scene, number) for number in range(len(scene.ids))]
        self.hardware: dict[int, Hardware] = {}
        self.connections: dict[frozenset[int], Connection] = {}
        self.undrawn: list[Undrawn] = []
        self.flaws: list[Notice] = []
        # For each part of a unit, all of that unit's parts.
        self.unit_of: dict[int, frozenset[int]] = {}
        self.spares: set[int] = set()
        # Solids that stand for a screw's thread, each with that screw.
        self.thread_bodies: dict[int, int] = {}
        self.short_screws: set[int] = set()  # those that do not reach their nuts
        self._passages: dict[int, list[Barrel]] = {}

    def role(self, number: int) -> Role | None:
        return self.hardware[number].role if number in self.hardware else None

    def thing(self, number: int) -> frozenset[int]:
        """The part, with the rest of its unit if it has one."""
        return self.unit_of.get(number) or frozenset({number})

    def assembled(self, *numbers: int) -> bool:
        """Whether the builder puts these together: none is a spare, and they are not one unit."""
        unit = self.thing(numbers[0])
        return self.spares.isdisjoint(numbers) and not all(number in unit for number in numbers)

    def unnamed(self) -> list[Candidate]:
        return [piece for piece in self.pieces if piece.number not in self.hardware]

    def touching(self, piece: Candidate) -> list[Candidate]:
        return [self.pieces[number] for number in sorted(self.scene.neighbours[piece.number])]

    def name(
        self,
        piece: Candidate,
        role: Role,
        geometry: str,
        size: str = "",
        away: Line | None = None,
        called: str = "",
        **details: Any,
    ) -> None:
        """Record a role, and what in the `geometry` shows it: nothing, if that only allows it.

        `away` is the way that a part with no head comes off. A unit's parts go by what it is
        `called`. `details` are further fields of its `Hardware`.
        """
        form, line = piece.form, piece.line
        declared, named = piece.declared.role, name_reason(called or piece.part.name, role)
        role = declared or role
        backwards = away is not None and line.axis @ away.axis < 0
        plain = Hardware(
            role,
            point=vector(line.at(form.span[not backwards])),
            axis=vector(-line.axis if backwards else line.axis),
            size=size,
            evidence=weigh(declared=DECLARED if declared else "", geometry=geometry, name=named),
        )
        self.hardware[piece.number] = replace(described(plain, form, piece.part.name), **details)

    def connect(
        self,
        kind: ConnectionKind,
        fastener: int,
        engaged: int,
        clamped: Iterable[int] = (),
        thread: Thread | None = None,
        evidence: Evidence | None = None,
    ) -> None:
        """Unless there is other `evidence`, it is that the fastener lies in what it engages."""
        ids, piece = self.scene.ids, self.pieces[fastener]
        evidence = evidence or weigh(
            geometry=_SIGNS[kind].format(ids[engaged]),
            name=name_reason(piece.part.name, self.hardware[fastener].role),
        )
        held = tuple(ids[k] for k in dict.fromkeys(clamped) if k not in (fastener, engaged))
        connection = Connection(ids[fastener], ids[engaged], held, thread, kind, evidence)
        self.connections.setdefault(frozenset((fastener, engaged)), connection)

    def connections_of(self, number: int) -> list[Connection]:
        """With the parts that it touches or runs through."""
        others = {*self.scene.neighbours[number], *(h.part for h in self._passages.get(number, ()))}
        pairs = (frozenset((number, other)) for other in sorted(others))
        return [self.connections[pair] for pair in pairs if pair in self.connections]

    def fastened(self) -> list[list[int]]:
        """The parts of each connection, and of each screw that is not drawn."""
        named = [(c.fastener, c.engaged, *c.clamped) for c in self.connections.values()]
        named += [screw.joins for screw in self.undrawn]
        return [[self.scene.index[part] for part in parts] for parts in named]

    def flag(self, kind: FlawKind, message: str, *numbers: int) -> None:
        """Record a flaw, unless the user accepts it. `message` has a {} for each part."""
        if not any(kind in (self.pieces[number].declared.accept or ()) for number in numbers):
            ids = tuple(self.scene.ids[number] for number in numbers)
            self.flaws.append(Notice(kind, message.format(*ids), ids))

    def thread(self, line: Line, shaft: Barrel, hole: Barrel, inch: bool | None = None) -> Thread:
        """The thread between a shaft and a hole, both measured along `line`.

        `inch` is the system of units for a size that must be guessed.
        """
        male, female = self.pieces[shaft.part], self.pieces[hole.part]
        # The more turns were drawn, the better their pitch was measured.
        helices = [helix for helix in (shaft.helix, hole.helix) if helix]
        helix = max(helices, key=lambda helix: helix.span[1] - helix.span[0], default=None)
        depth = shaft.radius - hole.radius
        size = male.size(2 * shaft.radius, inch)
        usual = size.pitch if size else coarse_pitch(2 * shaft.radius, inch)
        low, high = common(shaft.span, hole.span)
        return Thread(
            male.part.id,
            female.part.id,
            vector(line.point),
            vector(line.axis),
            diameter=2 * shaft.radius,
            pitch=male.declared.pitch or female.declared.pitch or (helix.pitch if helix else usual),
            span=(low, max(low, high)),
            depth=depth if depth > _ROUNDING * shaft.radius else 0.0,
            left_handed=bool(helix and helix.left_handed),
        )

    def passages(self, male: Candidate) -> list[Barrel]:
        """The narrowest hole of each part that the shank runs through, from the head to the tip."""
        if male.number not in self._passages:
            self._passages[male.number] = self._holes_along(male)
        return self._passages[male.number]

    def _holes_along(self, male: Candidate) -> list[Barrel]:
        form, line, radius = male.form, male.line, male.form.radius
        shank = form.span[0], form.neck
        found = []
        for number in self.scene.near(*self.scene.bounds[male.number]):
            if number == male.number or number in self.thread_bodies:
                continue
            other = self.pieces[number]
            holes = other.cylinders.on(line, _ON_LINE * radius, hollow=True)
            bored = other.form.bore and line.holds(other.line, _ON_LINE * radius)
            if bored and (other.form.kind == "nut" or not holes):
                holes = [Barrel(number, other.form.bore, line.span_of(other.line, other.form.span))]
            touching = number in self.scene.neighbours[male.number]
            if touching and (form.helices or not holes or other.form.helices):
                holes = other.threads(line, radius, hollow=True) or holes
            holes = [replace(hole, span=common(hole.span, shank)) for hole in holes]
            holes = [hole for hole in holes if hole.length > _SHORTEST_PASSAGE * radius]
            if holes := [hole for hole in holes if hole.radius < _WIDEST_PASSAGE * radius]:
                found.append(min(holes, key=lambda hole: hole.radius))
        return sorted(found, key=lambda hole: (-hole.middle, hole.part))

    def seated_on(self, number: int, line: Line, sense: float) -> list[int]:
        """The neighbours that stop this part from moving along the line in this sense."""
        found = []
        for other in sorted(self.scene.neighbours[number]):
            contact = self.scene.contact(other, number)
            if contact is not None and len(contact.areas):
                against = sense * (contact.normals @ line.axis) < -_AGAINST
                if (
                    contact.areas[against].sum()
                    > _LEAST_SEAT * self.pieces[number].form.radius ** 2
                ):
                    found.append(other)
        return found

    def bearing_area(self, one: int, other: int) -> float:
        contact = self.scene.contacts.get((min(one, other), max(one, other)))
        return float(contact.areas.sum()) if contact else 0.0

    def apply_declarations(self) -> None:
        for piece in self.pieces:
            declared = piece.declared
            given = {
                field: value
                for field in ("tool", "size", "flexible", "length", "head", "style")
                if (value := getattr(declared, field)) is not None
            }
            if piece.number not in self.hardware and (declared.role or given):
                self.name(piece, "part", "")
            if given:
                self.hardware[piece.number] = replace(self.hardware[piece.number], **given)
