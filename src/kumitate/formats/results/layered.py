"""Draws a graph whose edges all lead downward, as SVG, after Sugiyama, Tagawa and Toda."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from kumitate.formats.common import svg

GAP, PITCH, MARGIN, LETTER, LINE = 14.0, 34.0, 24.0, 6.9, 15.0
SWEEPS = 8
LONGEST_ROUTED = 12  # layers; a longer edge is drawn directly, so that the work stays linear


@dataclass(frozen=True)
class Node:
    """With no lines of text it is a small dot. A `dashed` node is an alternative."""

    lines: tuple[str, ...] = ()
    dashed: bool = False
    filled: bool = False

    @property
    def size(self) -> tuple[float, float]:
        if not self.lines:
            return 8.0, 8.0
        wide = max(sum(1 + (ord(letter) > 0x2E80) for letter in line) for line in self.lines)
        return LETTER * wide + 18, LINE * len(self.lines) + 10


def layered_svg(
    title: str, legend: str, nodes: Sequence[Node], edges: Sequence[tuple[int, int]]
) -> str:
    layer = _layers(len(nodes), edges)
    sizes = [node.size for node in nodes]
    chains = []
    for tail, head in edges:
        # An edge that skips layers gets a bend in each, which keeps the boxes out of its way.
        between = range(layer[tail] + 1, layer[head])
        between = between if len(between) <= LONGEST_ROUTED else range(0)
        chains.append([tail, *range(len(layer), len(layer) + len(between)), head])
        layer += between
        sizes += [(0.0, 0.0)] * len(between)
    rows: list[list[int]] = [[] for _ in range(max(layer, default=0) + 1)]
    for node, number in enumerate(layer):
        rows[number].append(node)
    xs = _across(rows, sizes, chains)
    tops = [76.0]
    heights = [max((sizes[node][1] for node in row), default=0.0) for row in rows]
    for height in heights:
        tops.append(tops[-1] + height + PITCH)
    left = min((x - size[0] / 2 for x, size in zip(xs, sizes, strict=True)), default=0.0)
    span = max((x + size[0] / 2 for x, size in zip(xs, sizes, strict=True)), default=0.0) - left
    width = max(span, LETTER * len(legend), 10 * len(title)) + 2 * MARGIN
    at = [
        (x - left + (width - span) / 2, tops[n] + heights[n] / 2)
        for x, n in zip(xs, layer, strict=True)
    ]
    reach = [
        heights[n] / 2 if node >= len(nodes) else sizes[node][1] / 2 for node, n in enumerate(layer)
    ]
    body = [svg.text(width / 2, 52, legend, 12, f'fill="{svg.FAINT}"')]
    body += [_curve(chain, at, reach) for chain in chains]
    body += [_box(node, *place) for node, place in zip(nodes, at, strict=False)]
    return svg.page(title, round(width), round(tops[-1]), body)


def _layers(count: int, edges: Sequence[tuple[int, int]]) -> list[int]:
    """The longest path to each node."""
    waiting, below, layer = [0] * count, defaultdict(list), [0] * count
    for tail, head in edges:
        waiting[head] += 1
        below[tail].append(head)
    ready = [node for node in range(count) if not waiting[node]]
    for node in ready:
        for head in below[node]:
            layer[head] = max(layer[head], layer[node] + 1)
            waiting[head] -= 1
            ready += [head] * (not waiting[head])
    return layer


def _across(
    rows: list[list[int]], sizes: list[tuple[float, float]], chains: list[list[int]]
) -> list[float]:
    """Each node goes as near the middle of its neighbours as its row has room for."""
    above, below = defaultdict(list), defaultdict(list)
    for chain in chains:
        for tail, head in pairwise(chain):
            above[head].append(tail)
            below[tail].append(head)
    xs = [0.0] * len(sizes)
    for sweep in range(SWEEPS + 1):
        near = below if sweep % 2 else above
        for row in reversed(rows) if sweep % 2 else rows:
            wish = {
                n: sum(xs[m] for m in near[n]) / len(near[n]) if near[n] else xs[n] for n in row
            }
            row.sort(key=wish.__getitem__)
            # Runs of nodes that would overlap are merged, and centred on their mean wish.
            runs: list[tuple[float, int]] = []
            offsets, taken = [], 0.0
            for node in row:
                offsets.append(taken + sizes[node][0] / 2)
                taken += sizes[node][0] + GAP
                total, count = wish[node] - offsets[-1], 1
                while runs and runs[-1][0] / runs[-1][1] >= total / count:
                    more, many = runs.pop()
                    total, count = total + more, count + many
                runs.append((total, count))
            shifts = (total / count for total, count in runs for _ in range(count))
            for node, offset, shift in zip(row, offsets, shifts, strict=True):
                xs[node] = offset + shift
    return xs


def _curve(chain: list[int], at: list[tuple[float, float]], reach: list[float]) -> str:
    x, y = at[chain[0]][0], at[chain[0]][1] + reach[chain[0]]
    path = f"M{x:.1f} {y:.1f}"
    for node in chain[1:]:
        to_x, to_y = at[node][0], at[node][1] - reach[node]
        middle = (y + to_y) / 2
        path += f"C{x:.1f} {middle:.1f} {to_x:.1f} {middle:.1f} {to_x:.1f} {to_y:.1f}"
        x, y = to_x, at[node][1] + reach[node]
        path += f"V{y:.1f}" * (node != chain[-1])
    return f'<path d="{path}" fill="none" stroke="{svg.FAINT}" stroke-width="1.3"/>'


def _box(node: Node, x: float, y: float) -> str:
    if not node.lines:
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4"/>'
    width, height = node.size
    style = f'fill="{svg.ACCENT_FILL if node.filled else "white" if node.dashed else svg.PAPER}"'
    style += f' stroke="{svg.INK}"' + ' stroke-dasharray="4 3"' * node.dashed
    box = (
        f'x="{x - width / 2:.1f}" y="{y - height / 2:.1f}" width="{width:.1f}" height="{height:g}"'
    )
    top = y - height / 2 + 16
    words = (svg.text(x, top + LINE * row, line, 12) for row, line in enumerate(node.lines))
    return f'<rect {box} rx="6" {style}/>' + "".join(words)
