"""Standard thread sizes, tool sizes and bearing sizes, in millimetres."""

from functools import lru_cache
from typing import NamedTuple

INCH = 25.4


class Size(NamedTuple):
    name: str
    diameter: float
    pitch: float


_METRIC = {
    1: 0.25, 1.2: 0.25, 1.4: 0.3, 1.6: 0.35, 2: 0.4, 2.5: 0.45, 3: 0.5, 3.5: 0.6, 4: 0.7, 5: 0.8,
    6: 1.0, 8: 1.25, 10: 1.5, 12: 1.75, 14: 2.0, 16: 2.0, 18: 2.5, 20: 2.5, 22: 2.5, 24: 3.0,
    27: 3.0, 30: 3.5, 33: 3.5, 36: 4.0, 42: 4.5, 48: 5.0, 56: 5.5, 64: 6.0,
}  # fmt: skip
_UNIFIED = {
    "#0": (0.06, 80), "#2": (0.086, 56), "#4": (0.112, 40), "#6": (0.138, 32), "#8": (0.164, 32),
    "#10": (0.19, 24), "1/4": (0.25, 20), "5/16": (0.3125, 18), "3/8": (0.375, 16),
    "7/16": (0.4375, 14), "1/2": (0.5, 13), "5/8": (0.625, 11), "3/4": (0.75, 10),
    "7/8": (0.875, 9), "1": (1.0, 8),
}  # fmt: skip
METRIC = tuple(Size(f"M{d:g}", float(d), pitch) for d, pitch in _METRIC.items())
SIZES = METRIC + tuple(Size(f"{n}-{t}", d * INCH, INCH / t) for n, (d, t) in _UNIFIED.items())

_METRIC_PITCHES = (0.2, 0.75, *_METRIC.values())
_THREADS_PER_INCH = (80, 72, 64, 56, 48, 44, 40, 36, 32, 28, 27, 24, 20, 19, 18, 16, 14, 13, 12, 11)

_ACROSS_FLATS = (
    *(0.7, 0.9, 1.3, 1.5, 2, 2.5, 3, 3.2, 4, 4.5, 5, 5.5, *range(6, 25), 27, 30, 32, 36, 41, 46),
    *(INCH * sixty_fourths / 64 for sixty_fourths in (4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 20, 22)),
    *(INCH * sixteenths / 16 for sixteenths in range(6, 25)),
)
# Point to point.
_TORX = {5: 1.42, 6: 1.7, 8: 2.31, 10: 2.74, 15: 3.27, 20: 3.86, 25: 4.43, 30: 5.52, 40: 6.65,
         45: 7.82, 50: 8.83, 55: 11.22}  # fmt: skip
# Bore, outside diameter and width of common deep-groove ball bearings.
_BEARINGS = {
    "623": (3, 10, 4), "624": (4, 13, 5), "625": (5, 16, 5), "626": (6, 19, 6), "607": (7, 19, 6),
    "608": (8, 22, 7), "688": (8, 16, 5), "695": (5, 13, 4), "6000": (10, 26, 8),
    "6001": (12, 28, 8), "6002": (15, 32, 9), "6003": (17, 35, 10), "6004": (20, 42, 12),
    "6005": (25, 47, 12), "6200": (10, 30, 9), "6201": (12, 32, 10), "6202": (15, 35, 11),
    "6203": (17, 40, 12), "6204": (20, 47, 14), "6205": (25, 52, 15), "6206": (30, 62, 16),
}  # fmt: skip


@lru_cache(maxsize=1024)
def size_near(diameter: float, within: float = 0.04) -> Size | None:
    """The standard size of this major diameter; an inch size must be twice as near."""
    best = min(SIZES, key=lambda size: _misfit(diameter, size))
    return best if _misfit(diameter, best) <= within else None


def _misfit(diameter: float, size: Size) -> float:
    return abs(diameter / size.diameter - 1) * (1 if size.name[0] == "M" else 2)


def size_called(name: str) -> Size | None:
    wanted = name.upper().replace("×", "X").split("X")[0].strip()
    return next((size for size in SIZES if size.name == wanted), None)


def coarse_pitch(diameter: float) -> float:
    """Of the nearest standard size, in proportion where the diameter is not a standard one."""
    if size := size_near(diameter):
        return size.pitch
    nearest = min(METRIC, key=lambda size: abs(size.diameter - diameter))
    return nearest.pitch * diameter / nearest.diameter


def is_tap_drill(hole: float, diameter: float) -> bool:
    """Whether a standard thread of this diameter is cut in such a hole."""
    size = size_near(diameter, within=0.005)
    return size is not None and 0.9 <= (size.diameter - hole) / size.pitch <= 1.3


def round_pitch(measured: float) -> float:
    """The metric or inch pitch that a measured one stands for, or itself."""
    for options in (_METRIC_PITCHES, [INCH / count for count in _THREADS_PER_INCH]):
        for pitch in options:
            if abs(pitch / measured - 1) < 0.007:
                return pitch
    return float(f"{measured:.4g}")


def tool_size(across_flats: float) -> float:
    """The key or spanner for these flats; sockets are often drawn with their clearance."""
    best = min(_ACROSS_FLATS, key=lambda s: abs(across_flats / s - 1) + 0.01 * (s * 10 % 1 > 1e-6))
    return round(best, 3) if abs(across_flats / best - 1) < 0.04 else float(f"{across_flats:.3g}")


def torx_name(point_to_point: float) -> str:
    return f"T{min(_TORX, key=lambda number: abs(_TORX[number] - point_to_point))}"


def bearing_name(bore: float, outside: float, width: float) -> str:
    for name, sizes in _BEARINGS.items():
        if all(abs(a - b) < 0.05 for a, b in zip(sizes, (bore, outside, width), strict=True)):
            return name
    return ""
