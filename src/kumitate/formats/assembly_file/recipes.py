"""Recipes: checked `shape:` entries in millimetres, and what can be read off them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from kumitate.model.pose import Pose

Recipe: TypeAlias = dict[str, Any]
COMBINATIONS = ("sum", "difference", "intersection")
FLAT_KINDS = ("polygon", "circle")


@dataclass(frozen=True)
class Primitive:
    """A leaf of a recipe, with its pose in the part. It is `cut` if it takes material away."""

    recipe: Recipe
    pose: Pose
    cut: bool


def kind_of(recipe: Recipe) -> str:
    return next(iter(recipe))


def pose_of(entry: Recipe | None) -> Pose:
    entry = entry or {}
    turn = Pose.about(entry["axis"], entry["degrees"]) if "degrees" in entry else Pose()
    return Pose.of(turn.rotation, entry.get("position"))


def primitives(recipe: Recipe, outer: Pose | None = None, cut: bool = False) -> Iterator[Primitive]:
    pose = (outer or Pose()) @ pose_of(recipe.get("pose"))
    kind = kind_of(recipe)
    if kind not in COMBINATIONS:
        yield Primitive(recipe, pose, cut)
        return
    for number, member in enumerate(recipe[kind]):
        yield from primitives(member, pose, cut ^ (kind == "difference" and number > 0))
