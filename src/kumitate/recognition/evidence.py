"""What counts for more when the user, a part's name and its shape each have a say."""

from collections.abc import Sequence
from dataclasses import dataclass

from kumitate.model.hardware import Evidence, Role
from kumitate.recognition.vocabulary import role_hint

DECLARED = "the user declared it"


def weigh(*, declared: str = "", geometry: str = "", name: str = "") -> Evidence:
    """The strongest evidence for a finding. Each argument is a reason for it, if there is one."""
    if declared:
        return Evidence("declared", "certain", declared)
    if geometry and name:
        return Evidence("name-and-geometry", "high", f"{geometry}, and {name}")
    if geometry:
        return Evidence("geometry", "medium", geometry)
    if name:
        return Evidence("name", "low", name)
    return Evidence("default", "low", "nothing points elsewhere")


@dataclass(frozen=True)
class Sign:
    """Points for or against a finding that no one sign settles."""

    points: float
    reason: str
    in_name: bool = False


def reasons_in(signs: Sequence[Sign]) -> dict[str, str]:
    """What speaks for the finding, as arguments of `weigh`."""
    good = [sign for sign in signs if sign.reason and sign.points > 0]
    return {
        "geometry": ", ".join(sign.reason for sign in good if not sign.in_name),
        "name": ", ".join(sign.reason for sign in good if sign.in_name),
    }


def doubt(reason: str) -> Evidence:
    """For the likeliest reading of geometry that allows others."""
    return Evidence("geometry", "low", reason)


def name_reason(name: str, role: Role) -> str:
    """Empty unless the name speaks for the role. Names do not tell a bolt from a screw."""
    agrees = role_hint(name) == ("screw" if role == "bolt" else role)
    return f'it is called "{name}"' if agrees else ""
