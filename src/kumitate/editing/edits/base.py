"""The interface of an edit, as the page sends it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from kumitate.model.errors import KumitateError

if TYPE_CHECKING:
    from kumitate.editing.ledger import Ledger
    from kumitate.editing.outcome import Outcome
    from kumitate.planning.arranging.arranger import Unmet

_UNSEEN = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def _lines(text: str) -> str:
    return "\n".join(" ".join(line.split()) for line in _UNSEEN.sub(" ", text).split("\n")).strip()


Text = Annotated[str, Field(max_length=5000), AfterValidator(_lines)]
Line = Annotated[Text, AfterValidator(lambda text: text.replace("\n", " "))]
Parts = Annotated[list[str], Field(min_length=1)]
Pairs = Annotated[list[tuple[str, str]], Field(min_length=1)]
Number = Annotated[float, Field(gt=-1e9, lt=1e9)]
Size = Annotated[float, Field(gt=0, lt=1e9)]
Triple = tuple[Number, Number, Number]


class Edit(BaseModel):
    """One that is `placed` goes by a row or a position, which another edit may have changed."""

    model_config = ConfigDict(extra="forbid")
    placed: ClassVar[bool] = False

    def apply(self, ledger: Ledger, now: Outcome) -> str:
        """Writes it down, and says in a few words what it does."""
        raise NotImplementedError

    def check(self, before: Outcome, after: Outcome) -> None:
        """Raises an error if what has come of it should not be kept."""


class RefusalError(KumitateError):
    """No way was found to keep a rule. `offers` are edits that may do instead, with their words."""

    def __init__(self, message: str, unmet: Unmet, offers: Sequence[tuple[str, Edit]]) -> None:
        super().__init__(message)
        self.unmet, self.offers = unmet, offers
