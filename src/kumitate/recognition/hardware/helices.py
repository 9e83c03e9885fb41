"""Modelled threads and coils, found as a wave in the slope of the surface.

On a helix of pitch P and hand h, the normal's part along the axis repeats with the phase
2πz/P - hθ. Anything turned about the axis cancels out of that wave, and so does noise.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kumitate.model.arrays import Bools, Indices
from kumitate.recognition.hardware.revolved import Revolved
from kumitate.recognition.standards.threads import round_pitch

_LEAST_TRIANGLES = 40
_COHERENT = 0.4  # A V thread gives about 0.8, a round wire 0.6 or more.
_BINS, _PADDING = 2048, 8  # padding the transform puts samples near enough to its peak
_FLANK, _FACING = 0.2, 0.1  # of a normal: its least part along the axis, and most the wrong way
_MOST_HELICES = 3  # on each side of the material
_TURNS = 0.4, 80  # in one radius of length: from a stretched spring to a lens thread
_CONTRAST = 2  # a helix's wave over its mirror image's; rings give 1
_FINEST = 1e-3  # pitch over radius
_RINGS, _BAND = 4, 3  # rings to a pitch, and those either side that a thread's depth takes up
_FAINT = 0.1  # of the strongest turn: the run-out
_LEAST_TURNS = 1.3  # less may be a ramp or a cam
_WIDEST_GAP = np.pi / 3  # about the axis: a flute or a flat, but not an open side
_ROOT_AND_CREST = 3, 97  # percentiles of the radius, which leave out stray facets
Waves = NDArray[np.complex128]


@dataclass(frozen=True)
class Helix:
    """`minor` and `major` are radii; `span` is in the line's heights."""

    pitch: float
    left_handed: bool
    minor: float
    major: float
    span: tuple[float, float]
    hollow: bool


def helices_of(view: Revolved, band: tuple[float, float] = (0.0, np.inf)) -> list[Helix]:
    """The helices about the view's line, within this band of radii."""
    if view.free_form.sum() < _LEAST_TRIANGLES:
        return []
    radii, (outward, _, along) = view.centres[0], view.normals
    sloping = view.free_form & (np.abs(along) > _FLANK) & (radii > band[0]) & (radii < band[1])
    found = []
    for hollow in (False, True):
        # The flanks of a square thread face neither in nor out.
        left = sloping & (outward < _FACING if hollow else outward > -_FACING)
        for _ in range(_MOST_HELICES):
            if left.sum() < _LEAST_TRIANGLES or (flanks := _flanks(view, left)) is None:
                break
            if helix := _measured(view, flanks, hollow):
                found.append(helix)
            left &= ~flanks
    return found


def _waves(view: Revolved, chosen: Bools, hand: int) -> Waves:
    slopes = view.mesh.areas[chosen] * view.normals[2][chosen]
    return np.asarray(slopes * np.exp(1j * hand * view.centres[1][chosen]))


def _binned(bins: Indices, waves: Waves) -> Waves:
    return np.asarray(np.bincount(bins, waves.real) + 1j * np.bincount(bins, waves.imag))


def _strongest(view: Revolved, chosen: Bools) -> tuple[float, int, float]:
    """The pitch and hand of the strongest wave, and how much stronger it is than its mirror."""
    heights = view.centres[2][chosen]
    step = max(float(np.ptp(heights)), 1e-9 * view.radius) / _BINS
    bins = np.rint((heights - heights.min()) / step).astype(np.intp)
    spectrum = np.abs(np.fft.fft(_binned(bins, _waves(view, chosen, 1)), _PADDING * _BINS))
    frequencies = np.fft.fftfreq(_PADDING * _BINS, step)
    turns = np.abs(frequencies) * float(view.centres[0][chosen].max())  # in one radius of length
    summits = (spectrum >= np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
    # The mesh's own grid makes waves too, but they are fine ones.
    summits &= (turns > _TURNS[0]) & (turns < _TURNS[1])
    peak = int((spectrum * summits / np.sqrt(1 + turns)).argmax())
    before, top, after = spectrum[[peak - 1, peak, (peak + 1) % len(spectrum)]]
    shift = np.clip((before - after) / min(2 * (before - 2 * top + after), -1e-300), -0.5, 0.5)
    frequency = float(frequencies[peak] + shift * frequencies[1])
    pitch = 1 / max(abs(frequency), 1e-300)
    return pitch, 1 if frequency > 0 else -1, float(top / max(spectrum[-peak], 1e-300))


def _flanks(view: Revolved, chosen: Bools) -> Bools | None:
    """Those of the triangles that carry the strongest wave: one band, one run of turns."""
    pitch, hand, contrast = _strongest(view, chosen)
    radii, heights = view.centres[0][chosen], view.centres[2][chosen]
    if contrast < _CONTRAST or not _FINEST * view.radius < pitch < np.ptp(heights):
        return None
    waves = _waves(view, chosen, hand) * np.exp(-2j * np.pi * heights / pitch)
    rings = (radii / (pitch / _RINGS)).astype(np.intp)
    banded = np.abs(rings - np.abs(_binned(rings, waves)).argmax()) <= _BAND
    turns = ((heights - heights.min()) / pitch).astype(np.intp)
    strength = np.abs(_binned(turns, waves * banded))
    # Jagged facets, as on a twisted extrusion, slope far more than the thread's flanks do.
    flanks = 2 * np.pi * float(np.median(radii[banded])) * pitch
    coherent = strength > _COHERENT * np.minimum(np.bincount(turns, np.abs(waves) * banded), flanks)
    coherent &= strength > _FAINT * strength.max()
    if not coherent.any():
        return None
    runs = np.cumsum(~coherent)
    best = coherent & (runs == np.bincount(runs, strength * coherent).argmax())
    result = chosen.copy()
    result[chosen] = banded & best[turns]
    return result if result.sum() >= _LEAST_TRIANGLES else None


def _measured(view: Revolved, flanks: Bools, hollow: bool) -> Helix | None:
    pitch, hand, contrast = _strongest(view, flanks)
    corners = view.mesh.triangles[flanks]
    heights, radii = view.heights[corners], view.radii[corners]
    angles = np.sort(view.centres[1][flanks])
    all_round = np.diff(angles, append=angles[0] + 2 * np.pi).max() < _WIDEST_GAP
    if contrast < _CONTRAST or not all_round or np.ptp(heights) < _LEAST_TURNS * pitch:
        return None
    minor, major = np.percentile(radii, _ROOT_AND_CREST).tolist()
    span = float(heights.min()), float(heights.max())
    # Single facets may face either way; the band as a whole shows where the material is.
    at, _, along = view.centres
    band = (at >= minor) & (at <= major) & (along >= span[0]) & (along <= span[1])
    outward = view.mesh.areas[band] * view.normals[0][band]
    if outward.sum() * (1 if hollow else -1) > np.pi * minor * np.ptp(heights) / 2:
        return None
    return Helix(round_pitch(pitch), hand < 0, minor, major, span, hollow)
