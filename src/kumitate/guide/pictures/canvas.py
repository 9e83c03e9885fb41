"""A picture's pixels, and the marks that are made on it. Lengths are millimetres on paper."""

import io
import math
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from kumitate.geometry.kernels.raster.drawing import stamp
from kumitate.geometry.kernels.raster.triangles import FAR
from kumitate.guide.pictures.fonts import BOLD
from kumitate.model.arrays import Bools, Floats, Indices

INK, WHITE, NOTHING = 16.0, 255.0, -1
SIGNATURE = "Kumitate"
_LEVELS = 64
# From ink to paper. The accent stays darker than any face of the work, so it shows in grey too.
_GREY = {0: (18, 22, 28), 204: (200, 204, 210), 255: (255, 255, 255)}
_ACCENT = {0: (30, 18, 8), 204: (222, 106, 12), 255: (255, 176, 74)}
_THINNEST = 0.45  # pixels of radius, below which a line would break up
_DASH, _SPACE = 1.5, 0.9
_HEAD, _BARB = 2.8, 0.95


class Canvas:
    """`things` has whose each pixel is and `depths` how near. Those in `accent` are coloured."""

    def __init__(self, size: Floats | tuple[float, float], density: float) -> None:
        self.density, (width, height) = density, size
        shape = max(round(height * density), 1), max(round(width * density), 1)
        self.tones = np.full(shape, WHITE, np.uint8)
        self.things = np.full(shape, NOTHING, np.int32)
        self.depths = np.full(shape, FAR, np.float32)
        self.accent = np.zeros(shape, bool)

    @property
    def size(self) -> Floats:
        return np.asarray(np.array(self.tones.shape[::-1]) / self.density)

    def radius(self, width: float) -> float:
        """In pixels, of a pen this wide."""
        return max(width * self.density / 2, _THINNEST)

    def pixels(self, points: Floats) -> tuple[Bools, tuple[Indices, Indices]]:
        """Which points are on the canvas, and an index of the pixels nearest to them all."""
        spots = np.rint(points[:, :2] * self.density).astype(int)
        held = spots.clip(0, np.array(self.tones.shape[::-1]) - 1)
        return (held == spots).all(axis=1), (held[:, 1], held[:, 0])

    def along(self, corners: Floats) -> Floats:
        """Points half a pixel apart on a polyline. Any further coordinates come along."""
        run = np.append(0, np.linalg.norm(np.diff(corners[:, :2], axis=0), axis=1).cumsum())
        stops = np.linspace(0, run[-1], 2 + int(2 * run[-1] * self.density))
        return np.column_stack([np.interp(stops, run, own) for own in corners.T])

    def dots(self, points: Floats, width: float | Floats, tone: float = INK) -> None:
        radii = np.maximum(np.broadcast_to(width, len(points)) * self.density / 2, _THINNEST)
        stamp(self.tones, np.column_stack([points[:, :2] * self.density, radii]), tone)

    def line(self, corners: Floats, width: float, tone: float = INK) -> None:
        self.dots(self.along(corners), width, tone)

    def dashes(self, count: int) -> Bools:
        """Which of so many points from `along` are in a dash."""
        return np.asarray(np.arange(count) / (2 * self.density) % (_DASH + _SPACE) < _DASH)

    def arrowhead(self, tip: Floats, way: Floats) -> None:
        shares = np.linspace(0, 1, int(4 * _HEAD * self.density))
        back = -_HEAD * way[:2] / np.linalg.norm(way[:2])
        across = _BARB / _HEAD * np.array([-back[1], back[0]])
        fan = [tip[:2] + np.outer(shares, back + side * across) for side in np.linspace(-1, 1, 41)]
        self.dots(np.vstack([fan[0], fan[-1]]), 0.6, WHITE)
        self.dots(np.vstack(fan), 0.12)

    def ring(self, centre: Floats, radius: float, width: float, tone: float = INK) -> None:
        angles = np.linspace(0, math.tau, 181)
        self.line(centre + radius * np.column_stack([np.cos(angles), np.sin(angles)]), width, tone)

    def label(self, centre: Floats, text: str, radius: float, reach: float) -> None:
        """Text in a white balloon, whose two ends are centred `reach` to either side."""
        spine = self.along(centre + np.array([[-reach, 0], [reach, 0]]))
        self.dots(spine, 2 * radius + 0.6, WHITE)
        self.dots(spine, 2 * radius)
        self.dots(spine, 2 * radius - 0.5, WHITE)
        x, y = centre * self.density
        wide, high = (reach + radius) * self.density, radius * self.density
        top, left = max(int(y - high), 0), max(int(x - wide), 0)
        area = np.s_[top : int(y + high) + 1, left : int(x + wide) + 1]
        rows, columns = np.indices(self.tones[area].shape)
        beyond = (np.abs(columns + left - x) - reach * self.density).clip(0)
        self.accent[area] &= np.hypot(beyond, rows + top - y) > high - 1
        patch = Image.fromarray(self.tones[area])
        middle = x - left + 0.5, y - top + 0.5 + 0.37 * (font := self.font(radius)).size
        ImageDraw.Draw(patch).text(middle, text, int(INK), font, anchor="ms")
        self.tones[area] = np.asarray(patch)

    def font(self, radius: float) -> ImageFont.FreeTypeFont:
        """For a balloon of this radius."""
        return _font(round(1.2 * radius * self.density))

    def paste(self, other: "Canvas", centre: Floats) -> None:
        """The round middle of a square canvas."""
        side = len(other.tones)
        left, top = np.rint(centre * self.density - side / 2).astype(int)
        offsets = np.arange(side) - side / 2
        within = np.hypot(offsets, offsets[:, None]) < side / 2 - 1
        for layer in ("tones", "things", "accent"):
            area = getattr(self, layer)[top : top + side, left : left + side]
            np.copyto(area, getattr(other, layer), where=within)

    def png(self, margin: float = 0.5) -> tuple[bytes, Floats]:
        """The file, cropped to what is drawn, and its size."""
        drawn, spare = self.tones < WHITE, round(margin * self.density)
        used = (np.flatnonzero(drawn.any(axis=axis)) for axis in (1, 0))
        area = tuple(
            slice(max(own[0] - spare, 0), own[-1] + spare + 1) if len(own) else slice(None)
            for own in used
        )
        indices = self.tones[area] // (256 // _LEVELS) + self.accent[area] * np.uint8(_LEVELS)
        image, file, notes = Image.fromarray(indices), io.BytesIO(), PngImagePlugin.PngInfo()
        image.putpalette(_palette())
        notes.add_text("Software", SIGNATURE)
        image.save(file, "PNG", pnginfo=notes, dpi=(25.4 * self.density,) * 2)
        return file.getvalue(), np.array(image.size) / self.density


@cache
def _palette() -> bytes:
    tones = np.linspace(0, 255, _LEVELS)
    ramps = [
        [np.interp(tones, list(ramp), own) for own in zip(*ramp.values(), strict=True)]
        for ramp in (_GREY, _ACCENT)
    ]
    return np.rint(ramps).transpose(0, 2, 1).astype(np.uint8).tobytes()


@cache
def _font(pixels: int) -> ImageFont.FreeTypeFont:
    # The other layout engine is there only on machines that have its library.
    return ImageFont.truetype(BOLD, pixels, layout_engine=ImageFont.Layout.BASIC)
