/** The lists under the instruction: what to gather, the steps, and the design warnings. */

import { type Child, h } from "../viewer/dom";
import { toolChip } from "./card";
import { icon } from "./icons";
import { toolsOf } from "./manual";
import type { Session } from "./session";
import type { Stage } from "./stage";
import { said, t } from "./words";

const MOST_ROWS = 60;
const FOLDED_FROM = 6; // steps done, after which they would push the current one out of sight

/** All the parts, or on the way to a target just those that come off; like ones together. */
export function gathered(session: Session): number[][] {
  const { stops, targets } = session.job;
  const handled = new Set([...stops.flatMap((stop) => stop.parts), ...targets]);
  return session.kinds(targets.length ? handled : session.model.parts.keys());
}

export function toolList(session: Session): HTMLElement {
  const tools = toolsOf(session.job.stops);
  return tools.length ? h("p.chips", {}, ...tools.map(toolChip)) : h("p.soft", {}, t("noTools"));
}

export function consumables({ job }: Session, heading: string): Child[] {
  const used = [...new Set(job.stops.flatMap((stop) => stop.uses))];
  const chips = used.map((name) => h("span.chip", {}, name));
  return used.length ? [h(heading, {}, t("consumables")), h("p.chips", {}, ...chips)] : [];
}

export function gatherList(
  session: Session,
  stage: Stage,
  choose: (part: number) => void,
): Child[] {
  const tiles = gathered(session).map((kind) =>
    h(
      "button.tile",
      { onclick: () => choose(kind[0]), title: session.manual.sizes[kind[0]] },
      kind.length > 1 && h("b.times", {}, `×${kind.length}`),
      stage.portraits.of([kind[0]], 72),
      h("span", {}, session.label(kind[0])),
    ),
  );
  return [
    h("h3", {}, t("tools")),
    toolList(session),
    ...consumables(session, "h3"),
    h("h3", {}, t("parts")),
    h("div.tiles", {}, ...tiles),
  ];
}

/** A long job is listed from just before the current step, with a box to go to any other. */
export function stepList(session: Session): Child[] {
  const { sense, order, place: current } = session;
  const long = order.length > MOST_ROWS;
  const first = long ? Math.max(0, current - 2) : 0;
  const rows = order.slice(first, first + MOST_ROWS).map((stop, offset) => {
    const place = first + offset;
    const heading = said(stop.opening[sense].heading);
    const row = h(
      place < current ? "button.row.done" : "button.row",
      { onclick: () => session.goTo(place), "aria-current": place === current && "step" },
      h("b.number", {}, place < current ? icon("done") : String(place + 1)),
      said(stop[sense].sentence),
    );
    return h("li", {}, heading && h("h3", {}, heading), row);
  });
  const earlier = long || current < FOLDED_FROM ? [] : rows.splice(0, current - 1);
  const onchange = (event: Event) => {
    const box = event.target as HTMLInputElement;
    if (box.value && box.reportValidity()) session.goTo(box.valueAsNumber - 1);
  };
  const words = { placeholder: t("goTo"), "aria-label": t("goTo") };
  return [
    long && h("input", { type: "number", min: 1, max: order.length, onchange, ...words }),
    earlier.length > 0 &&
      h(
        "details.more",
        {},
        h("summary", {}, t("earlier", earlier.length)),
        h("ol.steps", {}, ...earlier),
      ),
    h("ol.steps", {}, ...rows),
  ];
}

export function warningList({ manual }: Session, stage: Stage): Child[] {
  const rows = manual.warnings.map((warning, place) => {
    const kind = t(warning.locked ? "locked" : "overlap");
    const places = warning.groups.length > 1 ? ` · ${t("places", warning.groups.length)}` : "";
    return h(
      "button.row.warning",
      { onclick: () => stage.showWarning(warning, place + 1) },
      h("b.pin", {}, String(place + 1)),
      h("span", {}, h("strong", {}, kind + places), said(manual.texts[warning.text])),
    );
  });
  const notices = manual.notices.map((notice) => h("p.soft", { lang: "en" }, notice));
  return [!rows.length && h("p.soft", {}, t("noWarnings")), ...rows, ...notices];
}
