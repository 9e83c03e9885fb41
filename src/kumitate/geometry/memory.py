"""Costly answers about a pair of bodies, shared by like pairs and kept between runs."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from kumitate.cache import store
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Vector

Result = TypeVar("Result")

MOST_SHARED = 20_000  # answers for one solid


def remembered(
    one: Body, other: Body, question: tuple[object, ...], work: Callable[[], Result]
) -> Result:
    """Keyed on the two solids and their exact poses, so a kept answer is the very same answer."""
    poses = one.pose.tobytes(), other.pose.tobytes()
    name = store.key("pair", one.solid.key, other.solid.key, *poses, question)
    return store.remembered(name, work)


def shared(
    mover: Body, still: Body, way: Vector, question: tuple[object, ...], work: Callable[[], float]
) -> float:
    """One answer for all pairs that make the same move, as seen from the mover."""
    pose = still.seen_from(mover)
    pose[3, :3] = way @ mover.pose[:3, :3]
    place = (np.rint(pose * (1e7, 1e7, 1e7, 1e4 / mover.solid.tolerance)) + 0.0).tobytes()
    answers, key = mover.solid.answers, (still.solid.key, place, question)
    if (found := answers.get(key)) is None:
        found = remembered(mover, still, (way, question), work)
        if len(answers) < MOST_SHARED:
            answers[key] = found
    return found
