"""Standard threads and the lengths that screws come in, in millimetres."""

from functools import cache, lru_cache
from typing import NamedTuple

from kumitate.recognition.standards import INCH, inches, table

ROOT = 1.227  # ISO 724: the male root lies this many pitches inside the major diameter
TAP_DRILL = 0.9, 1.3  # pitches inside the major diameter: from a generous drill to the root
CLEARANCE = 1.05  # a hole over the major diameter: one this wide holds no thread
_EXACT = 0.005  # a diameter that was typed in, allowing for facets
_NEAR = 0.04  # a crest drawn at the low end of its tolerance
_FAR = 0.6  # mm: that end for the coarsest threads, whose tolerance is a far smaller share
_SAME_PITCH = 0.007  # less than parts 0.8 mm from 32 threads to the inch
_SLIP = 0.06, 0.6  # a point or a fillet changes a length by this share, or these mm at most


class Size(NamedTuple):
    """`gauge` is the name without the pitch, such as "M8" or "#10"."""

    name: str
    diameter: float
    pitch: float
    gauge: str = ""
    coarse: bool = True

    @property
    def inch(self) -> bool:
        return self.name[0] not in "MS"

    @property
    def tapping(self) -> bool:
        return self.name.startswith("ST")

    @property
    def seldom(self) -> bool:
        return self.tapping or self.gauge in table("threads")["seldom"]["sizes"]


@cache
def sizes() -> dict[str, Size]:
    """By name, each gauge's coarse pitch first."""
    data, found = table("threads"), []
    for across, pitches in data["metric"]["pitches"].items():
        for fine, pitch in enumerate(pitches):
            name = f"M{across}" + f"x{pitch:g}" * bool(fine)
            found.append(Size(name, float(across), float(pitch), f"M{across}", not fine))
    for gauge, counts in data["unified"]["counts"].items():
        across = INCH * (0.06 + 0.013 * int(gauge[1:])) if gauge[0] == "#" else inches(gauge)
        for fine, count in enumerate(counts):
            found.append(Size(f"{gauge}-{count:g}", across, INCH / count, gauge, not fine))
    for across, pitch in data["tapping"]["pitches"].items():
        found.append(Size(f"ST{across}", float(across), pitch, f"ST{across}"))
    return {size.name: size for size in found}


@cache
def coarse_sizes() -> tuple[Size, ...]:
    return tuple(size for size in sizes().values() if size.coarse)


@lru_cache(maxsize=1024)
def with_pitch(size: Size, pitch: float) -> Size | None:
    """The thread of the same gauge that has this pitch."""
    same = (other for other in sizes().values() if other.gauge == size.gauge)
    return next((other for other in same if same_pitch(other.pitch, pitch)), None)


def same_pitch(one: float, other: float) -> bool:
    return abs(one / other - 1) < _SAME_PITCH


@lru_cache(maxsize=1024)
def size_near(diameter: float, within: float = _NEAR, inch: bool | None = None) -> Size | None:
    """The coarse size of this major diameter. An inch or a seldom size must be nearer.

    `inch` keeps it to one system of units.
    """

    def misfit(size: Size) -> float:
        return abs(diameter / size.diameter - 1) * (1 + size.inch) * (1 + size.seldom)

    best = min(_machine_sizes(inch), key=misfit)
    return best if misfit(best) <= within and abs(diameter - best.diameter) <= _FAR else None


def _machine_sizes(inch: bool | None) -> list[Size]:
    return [size for size in coarse_sizes() if not size.tapping and inch in (None, size.inch)]


def coarse_pitch(diameter: float, inch: bool | None = None) -> float:
    """Of the nearest standard size, in proportion where the diameter is not a standard one."""
    if size := size_near(diameter, inch=inch):
        return size.pitch
    nearest = min(_machine_sizes(bool(inch)), key=lambda size: abs(size.diameter - diameter))
    return nearest.pitch * diameter / nearest.diameter


def is_tap_drill(hole: float, diameter: float) -> bool:
    """Whether a standard thread of this diameter is cut in such a hole."""
    size = size_near(diameter, _EXACT)
    return size is not None and TAP_DRILL[0] <= (size.diameter - hole) / size.pitch <= TAP_DRILL[1]


def round_pitch(measured: float) -> float:
    """The standard pitch that a measured one stands for, or itself."""
    pitches = (size.pitch for size in sizes().values())
    return next((p for p in pitches if same_pitch(p, measured)), float(f"{measured:.4g}"))


@cache
def stock_lengths(inch: bool, second_choice: bool = False) -> tuple[float, ...]:
    data, key = table("threads")["lengths"], "inch" if inch else "metric"
    listed = data[key] + data[f"{key}-second-choice"] * second_choice
    return tuple(sorted(round(length * (INCH if inch else 1.0), 4) for length in listed))


def nominal_length(drawn: float, size: Size | None) -> float:
    """The stock length that a drawn one stands for, or itself."""
    if size:
        nearest = min(stock_lengths(size.inch, True), key=lambda length: abs(length - drawn))
        if abs(nearest - drawn) <= min(_SLIP[0] * nearest, _SLIP[1]):
            return nearest
    return float(f"{drawn:.3g}")
