"""The steps of a 2D plan on one SVG sheet, a panel for each move."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kumitate.formats.common import svg
from kumitate.mating.wording import listed
from kumitate.model.arrays import Floats
from kumitate.model.plan import Move, Plan, Step
from kumitate.model.pose import Pose
from kumitate.planning.equations.notation import direction_text
from kumitate.planning.equations.outlines import rings_of

_PANEL = 340, 320
_DRAWN = np.array([300.0, 240.0])
_STILL = f'fill="{svg.PAPER}" stroke="{svg.INK}"'
_MOVING = f'fill="{svg.ACCENT_FILL}" stroke="{svg.ACCENT}" stroke-width="1.4"'
_AFTER = f'fill="none" stroke="{svg.ACCENT}" stroke-dasharray="4 3"'

Rings = list[Floats]


@dataclass(frozen=True)
class _Frame:
    """The parts before a move, and those that it carries after it."""

    caption: str
    note: str
    before: dict[str, Rings]
    after: dict[str, Rings]

    @property
    def bounds(self) -> Floats:
        points = np.vstack(
            [r for parts in (self.before, self.after) for p in parts.values() for r in p]
        )
        return np.array([points.min(axis=0), points.max(axis=0)])


def sheet_svg(plan: Plan) -> str:
    """All panels share one scale. Moving parts are coloured, and dashed where they end up."""
    frames = list(_frames(plan))
    extent = np.max([np.ptp(frame.bounds, axis=0) for frame in frames] or [(1, 1)], axis=0)
    scale = float((_DRAWN / extent).min())
    title = f"{plan.assembly.name}: disassembly"
    return svg.grid(title, [_panel(frame, scale) for frame in frames], _PANEL, columns=3)


def _frames(plan: Plan) -> Iterator[_Frame]:
    drawn = {part.id: rings_of(part) for part in plan.assembly.parts}
    poses = dict.fromkeys(drawn, Pose())

    def placed(names: tuple[str, ...]) -> dict[str, Rings]:
        return {
            name: [
                ring @ poses[name].rotation[:2, :2].T + poses[name].position[:2]
                for ring in drawn[name]
            ]
            for name in names
        }

    for number, step in enumerate(plan.steps, 1):
        for count, move in enumerate(step.moves, 1):
            before = placed(step.rest + step.remove)
            poses |= {name: move.pose() @ poses[name] for name in move.parts}
            label = f"{number}.{count}" if len(step.moves) > 1 else f"{number}."
            last = count == len(step.moves)
            caption = f"{label} {_words(move, last)}"
            yield _Frame(caption, _note(step) if last else "", before, placed(move.parts))
        for half in (step.remove, step.rest):
            back = poses[half[0]].inverse()
            poses |= {name: back @ poses[name] for name in half}
    for group in plan.locked:
        note = "no part of it can slide" if group.proved else "no way apart was found"
        yield _Frame(f"Locked: {listed(group.parts, 4)}", note, placed(group.parts), {})


def _words(move: Move, last: bool) -> str:
    parts = svg.shortened(listed(move.parts, 4), 22)
    if move.rotate:
        return f"Turn {parts} by {move.rotate.degrees * move.rotate.axis[2]:.4g}°"
    way = direction_text(np.array(move.translate), planar=True)
    if last:
        return f"Remove {parts} along {way}"
    return f"Move {parts} by {np.linalg.norm(move.translate):.4g} along {way}"


def _note(step: Step) -> str:
    notes = [] if step.gap is None else [f"unstable: parts are held {step.gap:.4g} apart"]
    notes += [f"hold {listed(step.hold, 3)}"] if step.hold else []
    notes += sorted({f"{waiver.kind} waiver" for waiver in step.waivers})
    return "; ".join(notes)


def _panel(frame: _Frame, scale: float) -> str:
    middle = frame.bounds.mean(axis=0)

    def on_page(rings: Rings) -> Rings:
        return [
            (ring - middle) * (scale, -scale) + (_PANEL[0] / 2, 56 + _DRAWN[1] / 2)
            for ring in rings
        ]

    before = {name: on_page(rings) for name, rings in frame.before.items()}
    after = {name: on_page(rings) for name, rings in frame.after.items()}
    shapes = [
        svg.path(rings, _MOVING if name in after else _STILL) for name, rings in before.items()
    ]
    shapes += [svg.path(rings, _AFTER) for rings in after.values()]
    spots = {name: _label_spot(rings) for name, rings in before.items()}
    for name in list(after)[:1]:
        start = np.vstack(before[name]).mean(axis=0)
        shift = np.vstack(after[name]).mean(axis=0) - start
        if (length := float(np.linalg.norm(shift))) > 1:
            way = shift / length
            shapes.append(svg.arrow(spots[name] + np.outer((11, max(length, 30)), way)))
    shapes += [svg.text(x, y + 4, svg.shortened(name, 12), 11) for name, (x, y) in spots.items()]
    shapes.append(svg.text(_PANEL[0] / 2, 26, frame.caption, style='font-weight="bold"'))
    shapes.append(svg.text(_PANEL[0] / 2, 43, svg.shortened(frame.note, 54), 11))
    border = np.array([(6, 6), (_PANEL[0] - 6, 6), np.subtract(_PANEL, 6), (6, _PANEL[1] - 6)])
    return svg.path([border], f'fill="none" stroke="{svg.PAPER}" stroke-width="2"') + "".join(
        shapes
    )


def _label_spot(rings: Rings) -> Floats:
    """The point that is deepest inside the material."""
    import shapely

    region = shapely.build_area(shapely.MultiLineString([[*ring, ring[0]] for ring in rings]))
    if region.is_empty:
        return np.asarray(rings[0].mean(axis=0))
    return np.array(shapely.maximum_inscribed_circle(region, 0.5).coords[0])
