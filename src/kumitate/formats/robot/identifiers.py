"""Names that URDF's readers accept: ROS, SDF and USD each refuse some that XML would allow."""

import re
from collections.abc import Iterable

from anyascii import anyascii

_VALID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
# ROS wants a letter first and no double underscore, and SDF keeps "world" for itself.
_STRICT = re.compile(r"(?!world$)(?!.*__)[A-Za-z][A-Za-z0-9_]*")
_LONGEST = 64


class Identifiers:
    """One namespace. With `folded`, names must differ by more than their case, as files must."""

    def __init__(self, strict: bool, folded: bool = False) -> None:
        self._valid, self._folded = _STRICT if strict else _VALID, folded
        self._taken: set[str] = set()

    def given(self, names: Iterable[str], noun: str) -> dict[str, str]:
        """Those that are valid and free are kept. `noun` helps to make the others so."""
        wanted = list(dict.fromkeys(names))
        kept = {name: name for name in wanted if self._valid.fullmatch(name) and self._take(name)}
        return {name: kept.get(name) or self.made(name, noun) for name in wanted}

    def made(self, name: str, noun: str) -> str:
        # The end of an instance path says more than its start.
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", anyascii(name)))[-_LONGEST:].strip("_")
        stem = stem if _STRICT.fullmatch(stem) else f"{noun}_{stem}".rstrip("_")
        found, number = stem, 1
        while not self._take(found):
            found = (
                f"{stem}_{noun}"
                if number == 1 and not stem.endswith(noun)
                else f"{stem}_{number + 1}"
            )
            number += 1
        return found

    def _take(self, name: str) -> bool:
        key = name.casefold() if self._folded else name
        free = key not in self._taken
        self._taken.add(key)
        return free
