"""The few SVG elements that the figures are made of. Users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from kumitate.model.arrays import Floats

INK, FAINT, ACCENT, ACCENT_FILL, PAPER = "#22272e", "#8b949e", "#c2410c", "#fdba74", "#eceff3"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def text(x: float, y: float, words: str, size: float = 13, style: str = "") -> str:
    """Centred on x."""
    safe = escape(_NOT_XML.sub("", words))
    return f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size:g}" {style}>{safe}</text>'


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else words[: most - 1] + "…"


def path(lines: Iterable[Floats], style: str, closed: bool = True) -> str:
    """Each line has shape (k, 2)."""
    moves = ("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line) + "Z" * closed for line in lines)
    return f'<path d="{"".join(moves)}" {style}/>'


def arrow(points: Floats) -> str:
    style = f'fill="none" stroke="{INK}" stroke-width="1.8" marker-end="url(#arrow)"'
    return path([points], style, closed=False)


def grid(title: str, panels: Sequence[str], size: tuple[int, int], columns: int) -> str:
    """A page of equal panels under a title."""
    columns = max(min(columns, len(panels)), 2)
    width, height = columns * size[0], 50 + -(-len(panels) // columns) * size[1]
    placed = (
        f'<g transform="translate({k % columns * size[0]} {44 + k // columns * size[1]})">'
        f"{panel}</g>"
        for k, panel in enumerate(panels)
    )
    return page(title, width, height, placed)


def page(title: str, width: int, height: int, elements: Iterable[str]) -> str:
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width}" height="{height}" font-family="sans-serif" text-anchor="middle" '
            f'fill="{INK}" fill-rule="evenodd" stroke-linejoin="round">',
            '<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" '
            'markerHeight="5" orient="auto"><path d="M0 0L8 4L0 8Z"/></marker>',
            f'<rect width="{width}" height="{height}" fill="white"/>',
            text(width / 2, 28, shortened(title, width // 10), 17, 'font-weight="bold"'),
            *elements,
            "</svg>\n",
        ]
    )
