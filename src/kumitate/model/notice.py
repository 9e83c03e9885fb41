"""Something that the user should know, and that did not stop the work."""

from dataclasses import dataclass, field

from kumitate.model.stored import ALWAYS


@dataclass(frozen=True)
class Notice:
    """`kind` is a stable code such as "overlap"; `message` is a whole English sentence."""

    kind: str
    message: str
    parts: tuple[str, ...] = field(default=(), metadata=ALWAYS)
