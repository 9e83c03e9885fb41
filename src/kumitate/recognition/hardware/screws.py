"""Screws, bolts and studs, with the nuts, washers and inserts on their shanks."""

from dataclasses import replace

from kumitate.geometry.kernels.depth import depths
from kumitate.model.arrays import opposite
from kumitate.model.hardware import ConnectionKind
from kumitate.recognition.findings import COAXIAL, Candidate, Findings
from kumitate.recognition.fits import Barrel, common
from kumitate.recognition.hardware.rails import rail_about
from kumitate.recognition.hardware.sizing import has_flats_of
from kumitate.recognition.probing import spokes
from kumitate.recognition.standards.threads import is_tap_drill

# A hole's radius over the shank's.
_SMALLEST = 0.65  # a thread's root, in a nut drawn for the next size down
_UNDERSIZE = 0.97
_SNUG = 1.02
_CLEARANCE = 1.2  # ISO 273's coarse series

# In radii of the shank, or of the hole for it.
_WING_NUT = 8  # the widest of nuts
_BLOCK_NUT = 2.7, 2.2  # half the diagonal and the height of a square nut
_NEAR_END = 5  # how far a shank stands out of its nut
_SET_SCREW = 16  # the longest
_HEAD = 1.4, 2.5  # the least radius and greatest height of a screw's head
_SUNK = 0.3  # into a part with no hole, by which it is meant to cut its own
_INSERT = 3, 10  # the greatest radius and length
_THREAD_DEPTH = 0.3  # of the coarsest thread
_LARGEST_SET_SCREW = 13  # mm of radius: ISO 4026 ends at M24
_FOIL = 0.2  # mm: no spacer has so thin a wall

# An insert and its host.
_HOST_VOLUME = 3
_ON_LINE, _SEAT_FIT = 0.3, 1.05  # of its outer radius
_WALL_REACH = 1.3  # of its outer radius: where the host must be, whatever the hole
_SEATED = 0.3  # of its length


def find_screws(found: Findings) -> None:
    shanks = [
        piece
        for piece in found.pieces
        if found.role(piece.number) != "magnet"
        if (piece.form.kind in ("headed", "rod") and piece.may_be("screw", "bolt", "stud"))
        or piece.declared.role in ("screw", "bolt", "stud")
    ]
    for piece in shanks:
        threads = (other for other in found.touching(piece) if _draws_thread(other, piece))
        found.thread_bodies |= {other.number: piece.number for other in threads}
    for piece in shanks:
        _Shank(found, piece).examine()
    for body, screw in list(found.thread_bodies.items()):
        if screw in found.hardware:
            found.hardware[body] = found.hardware[screw]
        else:
            del found.thread_bodies[body]
    for piece in found.unnamed():
        if _is_plainly_nut(piece) and piece.may_be("nut"):
            size = piece.bore_size
            found.name(piece, "nut", "it has flats about a bore", size=size.name if size else "")


def _draws_thread(sleeve: Candidate, screw: Candidate) -> bool:
    """Whether it is a thin tube on the shank, which is how some vendors draw a thread."""
    form, shank = sleeve.form, screw.form
    if form.kind != "sleeve" or shank.kind != "headed" or sleeve.declared.role:
        return False
    wall, (low, high) = form.outer - form.bore, screw.line.span_of(sleeve.line, form.span)
    if wall > _THREAD_DEPTH * form.bore or not screw.line.holds(sleeve.line, COAXIAL * form.bore):
        return False
    margin = COAXIAL * shank.radius
    on_shank = low > shank.span[0] - margin and high < shank.neck + margin
    sunk = form.outer < _SNUG * shank.radius
    kin = wall < _FOIL or sunk or (sleeve.hint == "screw" and sleeve.part.name == screw.part.name)
    return on_shank and kin and form.bore < _SNUG * shank.radius


def _is_plainly_nut(piece: Candidate) -> bool:
    form = piece.form
    hexagonal = form.drive is not None and form.drive.name == "hex" and piece.hint != "standoff"
    return form.kind == "nut" and (hexagonal or piece.hint == "nut" or bool(form.helices))


class _Shank:
    """One headed part or rod, and the holes along it from the head to the tip."""

    def __init__(self, found: Findings, piece: Candidate) -> None:
        self.found, self.piece, self.form, self.line = found, piece, piece.form, piece.line
        self.holes = found.passages(piece)
        self.nuts = [hole for hole in self.holes if self._is_nut(hole)]

    def examine(self) -> None:
        if not self._is_threaded():
            return
        headless = self.form.kind == "rod" and self.form.drive is None
        called_screw = self.piece.hint == "screw" and not self.nuts
        if headless and self.piece.declared.role in (None, "stud") and not called_screw:
            self._as_stud()
        else:
            self._as_screw()

    def _fit(self, hole: Barrel) -> float:
        return hole.radius / self.form.radius_over(hole.span)

    def _shaft(self, hole: Barrel) -> Barrel:
        helix = self.form.helix(hollow=False)
        return Barrel(self.piece.number, self.form.radius_over(hole.span), hole.span, helix)

    def _is_nut(self, hole: Barrel) -> bool:
        other = self.found.pieces[hole.part]
        if self.found.role(hole.part) in ("standoff", "magnet"):
            return False
        if not other.may_be("nut") or not _SMALLEST < self._fit(hole) < _CLEARANCE:
            return False
        if other.declared.role or _is_plainly_nut(other):
            return True
        small = other.form.outer < _WING_NUT * hole.radius > other.form.length
        if other.hint == "nut":  # A wing nut or a T-nut, but not a bracket or an insert.
            return small and host_of(self.found, other) is None
        last = small and hole is self.holes[-1] and self._fit(hole) <= _SNUG
        if last and rail_about(self.found.scene, other.number, self.line, hole.middle) is not None:
            return True
        # A plain block is a nut only if it fits near an end, and is done up against something
        # or else is all that keeps a bolt in.
        neighbours = self.found.scene.neighbours[hole.part]
        alone = self.form.kind == "headed" and neighbours == {self.piece.number}
        ends = abs(hole.middle - self.form.span[0]), abs(hole.middle - self.form.span[1])
        outwards = -1.0 if ends[0] < ends[1] or self.form.kind == "headed" else 1.0
        return (
            other.form.kind == "nut"
            and other.form.outer < _BLOCK_NUT[0] * hole.radius
            and other.form.length < _BLOCK_NUT[1] * hole.radius
            and self._fit(hole) <= _SNUG
            and min(ends) < _NEAR_END * hole.radius
            and (alone or bool(self.found.seated_on(hole.part, self.line, -outwards)))
            and not self.found.seated_on(hole.part, self.line, outwards)
        )

    def _is_tapped(self, hole: Barrel) -> bool:
        diameter = 2 * self.form.radius_over(hole.span)
        return hole.helix is not None or is_tap_drill(2 * hole.radius, diameter)

    def _is_threaded(self) -> bool:
        piece, form = self.piece, self.form
        if piece.declared.role or self.nuts or piece.hint == "screw":
            return True
        if form.kind == "rod":
            short = form.length < _SET_SCREW * form.radius and form.radius < _LARGEST_SET_SCREW
            socket = short and form.drive is not None and form.drive.name != "slot"
            evident = socket or piece.hint == "stud" or form.helix(hollow=False) is not None
            return evident or any(map(self._is_tapped, self.holes))
        if (form.drive and form.drive.name != "square") or piece.stated_size(2 * form.radius):
            return True
        # Any other part that screws in, such as a lamp or a plug, has the wrong head for a screw.
        head = form.span[1] - form.neck
        proportioned = form.outer > _HEAD[0] * form.radius and head < _HEAD[1] * form.radius
        return proportioned and (bool(form.helices) or any(map(self._is_tapped, self.holes)))

    def _sign(self) -> str:
        """Empty for a plain rod, which only its name makes a screw."""
        shape = "it has a head and a shank" if self.form.kind == "headed" else "it is a rod"
        signs = {
            " with a drive": self.form.drive,
            " with a nut on it": self.nuts,
            " with a thread": self.form.helices,
            " in a tapped hole": any(map(self._is_tapped, self.holes)),
        }
        sign = next((sign for sign, shown in signs.items() if shown), "")
        return shape + sign if sign or self.form.kind == "headed" else ""

    def _size(self, holes: list[Barrel]) -> str:
        radius = self.form.radius_over(holes[0].span) if holes else self.form.radius
        owners, number = self.found.thread_bodies, self.piece.number
        bodies = (o for o in self.found.touching(self.piece) if owners.get(o.number) == number)
        radius = max([radius, *(body.form.outer for body in bodies)])
        return self.piece.size_name(2 * radius) or self.piece.size_name(2 * self.form.radius)

    def _female_size(self, hole: Barrel) -> str:
        """A nut or an insert has its screw's thread, unless its name or its own figures differ."""
        other = self.found.pieces[hole.part]
        own = other.stated_size(2 * hole.radius)
        if own is None and other.bore_size:
            own = other.bore_size if has_flats_of(other.form, other.bore_size) else None
        return own.name if own else self._size([hole])

    def _anchor(self) -> Barrel | None:
        """The hole that holds a screw with no nut: the last one that could."""
        holes = [h for h in self.holes if self.found.pieces[h.part].form.kind != "disc" or h.helix]
        modelled = [hole for hole in holes if hole.helix]
        snug = [hole for hole in holes if self._fit(hole) <= _SNUG]
        # A thread is often left out of the hole as well; but a lone clearance hole holds nothing.
        last = [hole for hole in holes[-1:] if self._fit(hole) < _CLEARANCE]
        if len(holes) == 1 and self.form.kind == "headed" and not self._seats(holes[0].part):
            last = [hole for hole in last if self.found.seated_on(self.piece.number, self.line, 1)]
        deep = [hole for hole in last if hole.length > self.form.radius]
        candidates = modelled or [h for h in snug if self._fit(h) < _UNDERSIZE] or deep or snug
        return candidates[-1] if candidates else None

    def _seats(self, engaged: int) -> list[int]:
        seats = self.found.seated_on(self.piece.number, self.line, -1)
        return [seat for seat in seats if seat != engaged]

    def _undrilled(self) -> Barrel | None:
        """The part that the tip is drawn sunk into, with no hole made for it."""
        scene, number = self.found.scene, self.piece.number
        drilled = {hole.part for hole in self.holes}
        depths = {
            other: contact.depth
            for other in sorted(scene.neighbours[number] - drilled)
            if other not in self.found.thread_bodies
            and (contact := scene.contact(number, other))
            and self.found.pieces[other].volume > self.piece.volume
        }
        if not depths or max(depths.values()) < _SUNK * self.form.radius:
            return None
        tip, top = self.form.span[0], min([self.form.neck, *(hole.span[0] for hole in self.holes)])
        hole = Barrel(max(depths, key=depths.__getitem__), self.form.radius, (tip, top))
        return hole if top > tip + self.form.radius / 2 else None

    def _as_screw(self) -> None:
        found, number = self.found, self.piece.number
        anchor = None if self.nuts else self._anchor() or self._undrilled()
        engaged = self.nuts or ([anchor] if anchor else [])
        drive = self.form.drive
        bolt = self.form.kind == "headed" and (drive.name == "hex" if drive else self.nuts)
        found.name(self.piece, "bolt" if bolt else "screw", self._sign(), size=self._size(engaged))
        for hole in engaged:
            other = found.pieces[hole.part]
            clamped = [h.part for h in self.holes if h.middle > hole.middle and h not in engaged]
            clamped = self._seats(hole.part) + clamped
            size = self._female_size(hole)
            if self.nuts:
                found.name(other, "nut", "it fits on a shank", size, self.line.reversed())
                clamped += found.seated_on(hole.part, self.line, 1)
            elif (host := host_of(found, other)) is not None:
                found.name(other, "insert", "it is a sleeve that takes a screw", size, self.line)
                found.connect("heat-set", hole.part, host)
                clamped = [part for part in clamped if part != host]
            clamped = [part for part in clamped if found.role(part) != "nut"]
            thread = found.thread(self.line, self._shaft(hole), hole)
            clamped = [part for part in clamped if part not in found.thread_bodies]
            pressing = self.form.kind == "rod" and self._seats(hole.part)
            kind: ConnectionKind = "bolted" if self.nuts else "clamped" if pressing else "screwed"
            found.connect(kind, number, hole.part, clamped, thread)
        self._name_washers(engaged)

    def _as_stud(self) -> None:
        found, number = self.found, self.piece.number
        tapped = [hole for hole in self.holes if hole not in self.nuts and self._is_tapped(hole)]
        if len(self.nuts) == 1 and not tapped:
            # One nut pulls against something: the far end is screwed in.
            ends = [h for h in (self.holes[0], self.holes[-1]) if h not in self.nuts]
            far = max(ends, key=lambda h: abs(h.middle - self.nuts[0].middle), default=None)
            tapped = [far] if far and self._fit(far) <= _SNUG and self.piece.hint == "stud" else []
        holds = self.nuts + tapped
        found.name(self.piece, "stud", self._sign(), size=self._size(holds))
        for hole in holds:
            others = [h.middle for h in holds if h is not hole] or [sum(self.form.span) / 2]
            inner = max(others, key=lambda middle: abs(middle - hole.middle))
            upwards = (hole.middle > inner) == (hole in self.nuts)
            away = self.line if upwards else self.line.reversed()
            thread = found.thread(self.line, self._shaft(hole), hole)
            if not upwards:
                low, high = thread.span
                thread = replace(thread, axis=opposite(thread.axis), span=(-high, -low))
            if hole not in self.nuts:
                found.connect("screwed", number, hole.part, (), thread)
                continue
            low, high = sorted((hole.middle, inner))
            between = [h.part for h in self.holes if low < h.middle < high and h not in holds]
            clamped = found.seated_on(hole.part, away, -1) + between
            nut = found.pieces[hole.part]
            found.name(nut, "nut", "it fits on a shank", size=self._female_size(hole), away=away)
            clamped = [part for part in clamped if part not in {h.part for h in holds}]
            found.connect("bolted", hole.part, number, clamped, thread)
        self._name_washers(holds)

    def _name_washers(self, engaged: list[Barrel]) -> None:
        size = self._size(engaged)
        for hole in self.holes:
            other = self.found.pieces[hole.part]
            thin = other.form.kind in ("disc", "open-ring") or (
                other.hint == "washer" and other.form.length < other.form.outer
            )
            thin = (
                thin and self.line.holds(other.line, hole.radius) and self._fit(hole) > _UNDERSIZE
            )
            if thin and hole not in engaged and other.may_be("washer"):
                self.found.name(other, "washer", "it is a thin ring on a shank", size, self.line)


def host_of(found: Findings, piece: Candidate) -> int | None:
    """The part that a small sleeve is set into, tightly or overlapping, as an insert is."""
    form = piece.form
    small = (
        form.bore and form.outer < _INSERT[0] * form.bore and form.length < _INSERT[1] * form.bore
    )
    if piece.number in found.thread_bodies or found.role(piece.number) in ("standoff", "magnet"):
        return None
    if not piece.may_be("insert") or not (small or piece.declared.role):
        return None
    hosts = {}
    for other in found.touching(piece):
        if other.volume < _HOST_VOLUME * piece.volume:
            continue
        for hole in other.cylinders.on(piece.line, _ON_LINE * form.outer, hollow=True):
            low, high = common(hole.span, form.span)
            if high - low > _SEATED * form.length and hole.radius < _SEAT_FIT * form.outer:
                hosts[other.number] = high - low
    if not hosts and piece.hint == "insert":  # Its hole is often left out, or drawn wide.
        larger = (o for o in found.touching(piece) if o.volume > _HOST_VOLUME * piece.volume)
        for other in larger:
            middle = sum(form.span) / 2
            ends = piece.line.at(middle) + _WALL_REACH * form.outer * spokes(piece.line)
            hosts[other.number] = float(
                (depths(found.scene.bodies[other.number], ends)[0] > 0).sum()
            )
    return max(filter(hosts.get, hosts), key=hosts.__getitem__, default=None)
