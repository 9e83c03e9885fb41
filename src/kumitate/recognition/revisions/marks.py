"""Each part's mark: measures that depend on neither its own frame nor its meshing."""

import re
from collections import Counter
from functools import lru_cache

import numpy as np

from kumitate.geometry.mass import surface_moments
from kumitate.model.arrays import Floats, vector
from kumitate.model.assembly import Assembly
from kumitate.model.revision import Mark
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.listing.cleaning import speaks, tidied

_VERSION = re.compile(r"[\s_.-]+(v|ver|version|rev|revision)[\s_.-]?(\d+(\.\d+)*|[a-z])\b", re.I)
_SERIAL = re.compile(r"[\s.-]+\d{1,2}$")
_LIE = np.triu_indices(3)


def marks_of(assembly: Assembly) -> list[Mark]:
    """By the source's own names, whatever the user calls the parts."""
    names = {own.id: assembly.authoring.renamed.get(own.id, own.name) for own in assembly.parts}
    namesakes = Counter(map(family, names.values()))
    marks = []
    for part in assembly.parts:
        measures, centre, moments = _measured(part.shape) if part.shape else _NO_SHAPE
        lie = (part.pose.rotation @ moments @ part.pose.rotation.T)[_LIE]
        path, at = assembly.labels[part.id], vector(part.pose.place(centre))
        name = names[part.id]
        marks.append(Mark(path, name, measures, at, namesakes[family(name)], tuple(lie.tolist())))
    return marks


@lru_cache(maxsize=8192)
def family(name: str) -> str:
    """A name without its version or serial number; nothing, if an exporter made it up."""
    own = tidied(_VERSION.sub("", name))
    return _SERIAL.sub("", own).casefold() if speaks(own) else ""


def unversioned(path: str) -> str:
    return _VERSION.sub("", path).casefold()


def lie_of(mark: Mark) -> Floats:
    upper = np.zeros((3, 3))
    upper[_LIE] = mark.lie
    return upper + np.triu(upper, 1).T


@once_per_shape
def _measured(shape: Shape) -> tuple[tuple[float, ...], Floats, Floats]:
    centre, moments = surface_moments(shape.mesh)
    spreads = np.sqrt(np.linalg.eigvalsh(moments).clip(0))[::-1]
    return (
        (abs(shape.mesh.volume), float(shape.mesh.areas.sum()), *spreads.tolist()),
        centre,
        moments,
    )


_NO_SHAPE = (0.0,) * 5, np.zeros(3), np.zeros((3, 3))
