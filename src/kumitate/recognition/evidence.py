"""What counts for more when the user, a part's name and its shape each have a say."""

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


def doubt(reason: str) -> Evidence:
    """For the likeliest reading of geometry that allows others."""
    return Evidence("geometry", "low", reason)


def name_reason(name: str, role: Role) -> str:
    """Empty unless the name speaks for the role. Names do not tell a bolt from a screw."""
    agrees = role_hint(name) == ("screw" if role == "bolt" else role)
    return f'it is called "{name}"' if agrees else ""
