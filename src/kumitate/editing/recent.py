"""The last few results of some costly work, so that an edit or its undoing need not repeat it."""

from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")

RECENT = 4


class Recent(Generic[Result]):
    """Keys need only compare. The result that was asked for longest ago goes first."""

    def __init__(self, most: int = RECENT) -> None:
        self.most = most
        self._kept: list[tuple[object, Result]] = []

    @property
    def latest(self) -> Result | None:
        return self._kept[-1][1] if self._kept else None

    def of(self, key: object, make: Callable[[], Result]) -> Result:
        place = next((n for n, (known, _) in enumerate(self._kept) if known == key), None)
        self._kept.append((key, make()) if place is None else self._kept.pop(place))
        del self._kept[: -self.most]
        return self._kept[-1][1]
