"""Ways through a mechanism's tree of joints."""

from kumitate.model.mechanism import Axis, Joint, Mechanism


def path_to(mechanism: Mechanism, link: str) -> list[Joint]:
    """The joints of the tree from the root to a link."""
    above = {joint.links[1]: joint for joint in mechanism.joints if not joint.closes_loop}
    path = []
    while link in above:
        path.append(above[link])
        link = above[link].links[0]
    return path[::-1]


def route(mechanism: Mechanism, start: str, end: str) -> tuple[list[Joint], list[Joint]]:
    """The joints passed going down the tree from one link, and then up it to another."""
    down, up = path_to(mechanism, start), path_to(mechanism, end)
    return [j for j in down[::-1] if j not in up], [j for j in up if j not in down]


def axes_between(mechanism: Mechanism, start: str, end: str) -> list[tuple[Axis, int]]:
    """The axes that carry one part on another, by id, in order. Those passed backwards have -1."""
    down, up = route(mechanism, *(mechanism.links[mechanism.link_of[p]].name for p in (start, end)))
    backwards = [(axis, -1) for joint in down for axis in joint.axes[::-1]]
    return backwards + [(axis, 1) for joint in up for axis in joint.axes]
