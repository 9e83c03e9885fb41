"""The one family of errors. A message says where, what, and what to do."""

import re
from os import PathLike

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class KumitateError(Exception):
    """Anything that Kumitate refuses or cannot do."""


class InputError(KumitateError):
    """A file, name or option that cannot be used. The command line exits with 2."""

    @classmethod
    def at(cls, source: str | PathLike[str], cause: str, line: int | None = None) -> "InputError":
        """A cause may quote the file, whose control characters a terminal would hide or obey."""
        cause = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], cause)
        return cls(f"{source}: {cause}" if line is None else f"{source}:{line}: {cause}")


class NoSolutionError(KumitateError):
    """The input is sound but the answer is no. The command line exits with 1."""
