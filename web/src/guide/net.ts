/** The procedural net of the full plan, from top to bottom, with what is done marked on it. */

import { type Child, h, svg } from "../viewer/dom";
import type { NetNode, Stop } from "./manual";
import type { Session } from "./session";
import { said, t } from "./words";

const [WIDTH, HEIGHT, GAP_X, GAP_Y] = [176, 40, 14, 34];
const MOST_STOPS = 240;

export function netView(session: Session, leave: () => void): Child[] {
  const { plan, manual } = session;
  const bench = session.bench();
  const isDone = (stop: Stop) =>
    stop.steps.every((step) => !bench.together(step.remove[0], step.anchor));
  const current = new Set(session.stop?.parts);
  // A route may take as one group what the full plan takes part by part.
  const within = plan.stops.filter(
    (stop) => stop.parts.length && stop.parts.every((part) => current.has(part)),
  );
  const same = within.filter((stop) => stop.parts.length === current.size);
  const isNow = (stop: Stop) => (same.length ? same : within).includes(stop);
  const first = Math.max(0, plan.stops.findIndex(isNow) - MOST_STOPS / 2);
  const [from, to] = plan.stops.length > MOST_STOPS ? [first, first + MOST_STOPS] : [0, MOST_STOPS];
  const places = layout(manual.net, (node) => node.stop >= from && node.stop < to);

  const arrows = [...places].flatMap(([node, [x, y]]) =>
    manual.net[node].after.flatMap((choice) =>
      choice.flatMap((option) => {
        const [u, v] = places.get(option) ?? [];
        if (u === undefined || v === undefined) return [];
        const [start, end] = [v + HEIGHT, y - 2];
        const bend = Math.min(60, Math.abs(end - start) / 1.5);
        const d = `M${u + WIDTH / 2} ${start}c0 ${bend} ${x - u} ${end - start - bend} ${x - u} ${end - start}`;
        return svg(choice.length > 1 ? "path.either" : "path", {
          d,
          "marker-end": "url(#head)",
          "data-to": node,
        });
      }),
    ),
  );
  // In a tangle, the arrows into the node under the pointer or the focus stand out.
  const light = (node: number) => {
    for (const arrow of arrows) arrow.classList.toggle("lit", arrow.dataset.to === String(node));
  };
  const nodes = [...places].map(([node, [x, y]]) => {
    const { stop: number, other } = manual.net[node];
    const stop = plan.stops[number];
    const state = other
      ? "other"
      : isNow(stop)
        ? "now"
        : isDone(stop) !== (session.sense === "on")
          ? "done"
          : "ahead";
    const onclick = () => {
      leave();
      const place = session.order.findIndex((each) => String(each.parts) === String(stop.parts));
      if (place >= 0 && !session.planner) session.goTo(place);
    };
    if (state === "now") light(node);
    const placed = stop.steps.filter((step) => step.placed);
    const extra = placed.flatMap((step) => step.remove).length - 1;
    const count = placed.length > extra ? ` ×${placed.length}` : ` +${extra}`;
    return h(
      `button.node.${state}`,
      {
        onclick,
        onpointerenter: () => light(node),
        onfocus: () => light(node),
        title: said(stop.off.sentence),
        style: `left:${x}px;top:${y}px;width:${WIDTH}px;height:${HEIGHT}px`,
      },
      h("b", {}, { now: "▶", done: "✓", other: "⇄", ahead: String(number + 1) }[state]),
      h("span", {}, session.label(stop.lead), extra > 0 && count, other && ` (${t("otherWay")})`),
    );
  });

  const [width, height] = [WIDTH, HEIGHT].map(
    (size, axis) => size + Math.max(0, ...[...places.values()].map((place) => place[axis])),
  );
  const head = svg(
    "marker",
    {
      id: "head",
      viewBox: "0 0 8 8",
      refX: 7,
      refY: 4,
      markerWidth: 6,
      markerHeight: 6,
      orient: "auto",
    },
    svg("polygon", { points: "0,0 8,4 0,8" }),
  );
  const picture = h(
    "div.net",
    { style: `width:${width}px` },
    svg("svg", { width, height, "aria-hidden": "true" }, head, ...arrows),
    ...nodes,
  );
  const cut =
    plan.stops.length > MOST_STOPS && ` ${t("netPart", from + 1, Math.min(to, plan.stops.length))}`;
  return [h("p.soft", {}, t("netKey"), cut), h("div.scroller", {}, picture)];
}

/** Each node lies a row below all that it needs, and as near beneath them as its row allows. */
function layout(net: NetNode[], shown: (node: NetNode) => boolean): Map<number, number[]> {
  const levels = new Map<number, number>();
  const levelOf = (node: number): number => {
    if (!levels.has(node)) {
      levels.set(node, 0); // alternatives may need each other
      const above = net[node].after.flat().filter((need) => shown(net[need]));
      levels.set(node, Math.max(0, ...above.map((need) => levelOf(need) + 1)));
    }
    return levels.get(node) ?? 0;
  };
  const rows: number[][] = [];
  for (const node of net.keys()) {
    if (!shown(net[node])) continue;
    rows[levelOf(node)] ??= [];
    rows[levelOf(node)].push(node);
  }
  const widest = Math.max(0, ...rows.flatMap((row) => row.length));
  const places = new Map<number, number[]>();
  rows.forEach((row, level) => {
    const pull = (node: number) => {
      const above = net[node].after.flat().flatMap((need) => places.get(need)?.[0] ?? []);
      return above.reduce((sum, x) => sum + x, 0) / (above.length || 1) / (WIDTH + GAP_X);
    };
    let column = -1;
    row.sort((a, b) => pull(a) - pull(b));
    row.forEach((node, place) => {
      column = Math.min(Math.max(column + 1, pull(node)), widest - row.length + place);
      places.set(node, [column * (WIDTH + GAP_X), level * (HEIGHT + GAP_Y)]);
    });
  });
  return places;
}
