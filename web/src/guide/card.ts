/** The top of the panel: the opening page, an instruction, or the end of the job. */

import { type Child, fill, h } from "../viewer/dom";
import { icon } from "./icons";
import { type Sense, type Stop, type Tool, toolsOf } from "./manual";
import type { Session } from "./session";
import { said, t } from "./words";

let detailed = false;

export function card(session: Session): Child[] {
  if (session.mode === "overview") return opening(session);
  return session.stop ? instruction(session, session.stop) : ending(session);
}

export function toolChip(tool: Tool): HTMLElement {
  return h("span.chip", {}, icon(tool.kind), said(tool.name));
}

export function targetNames(session: Session): string {
  return session.job.targets.map((part) => session.label(part)).join(", ");
}

/** The words of an instruction, as both the screen and the printed page give them. */
export function wordsOf(stop: Stop, sense: Sense): Child[] {
  const preparation = said(stop.opening[sense].preparation);
  const cautions = stop[sense].cautions.map(said).filter(Boolean);
  return [
    preparation && h("p.preparation", {}, icon("first"), preparation),
    h("p.sentence", {}, said(stop[sense].sentence)),
    stop.tools.length > 0 && h("p.chips", {}, ...stop.tools.map(toolChip)),
    ...cautions.map((caution) =>
      h(
        "p.caution",
        {},
        icon("caution"),
        h("span", {}, h("strong", {}, `${t("caution")} `), caution),
      ),
    ),
    ...stop[sense].notes.map((note) => h("p.soft", {}, said(note))),
    ...stop.photos.map((src) => h("img.photo", { src, alt: t("photo", said(stop.on.sentence)) })),
  ];
}

export function tally(session: Session): string {
  const { stops } = session.job;
  const counts = [t("partCount", session.model.parts.length), t("stepCount", stops.length)];
  const tools = toolsOf(stops).length;
  return (tools ? [...counts, t("toolCount", tools)] : counts).join(" · ");
}

function opening(session: Session): Child[] {
  const begun = session.planner !== null && session.done > 0;
  const any = session.job.stops.length > 0;
  const start = (sense: Sense) => () => {
    session.open(sense);
    if (!session.planner) session.goTo(0);
  };
  return [
    h("p.eyebrow", {}, t("before")),
    h("h2", {}, session.model.name),
    h("p.soft", {}, tally(session)),
    h(
      "div.actions",
      {},
      begun && h("button.primary", { onclick: start(session.sense) }, t("resume")),
      begun && h("button", { onclick: () => session.aim(null, true) }, t("restart")),
      !begun && any && h("button.primary", { onclick: start("off") }, t("off"), icon("next")),
      !begun && any && h("button", { onclick: start("on") }, t("on"), icon("next")),
    ),
    !session.plan.targets.length && h("p.hint", {}, icon("target"), t("hint")),
  ];
}

function instruction(session: Session, stop: Stop): Child[] {
  const { order, place, sense } = session;
  const heading = order.slice(0, place + 1).findLast((each) => said(each.opening[sense].heading));
  const details = stop[sense].details.map(said).filter(Boolean);
  const list = h("ul", {}, ...details.map((detail) => h("li", {}, detail)));
  const ontoggle = (event: Event) => {
    detailed = (event.target as HTMLDetailsElement).open;
  };
  return [
    h(
      "p.eyebrow",
      {},
      h("span.count", {}, t("step", place + 1, order.length)),
      heading && h("span.bench", {}, said(heading.opening[sense].heading)),
    ),
    ...wordsOf(stop, sense),
    stop.steps.length > 0 &&
      h(
        "details.more",
        { open: detailed, ontoggle },
        h("summary", {}, t("more")),
        list,
        sense === "on" && (session.planner || stop.fitting) && fitting(session, stop),
      ),
  ];
}

/** A file holds the assembly operations of its plan; a planner works them out when asked. */
function fitting(session: Session, stop: Stop): HTMLElement {
  const onclick = async () => {
    const sentences = stop.fitting ?? (await session.ask("fitting?")).sentences;
    if (!sentences) return;
    const lines = [...new Set(sentences.map(said))].map((line) => h("li", {}, line));
    fill(holder, lines.length ? h("ol", {}, ...lines) : h("p.soft", {}, t("noFitting")));
  };
  const holder = h("div.fitting", {}, h("button", { onclick }, t("fitting")));
  return holder;
}

function ending(session: Session): Child[] {
  const { job, sense } = session;
  const bench = session.bench();
  const alone = (part: number) => bench.holding(part).length === 1;
  const steps = job.stops.reduce((count, stop) => count + stop.splits.length, 0);
  const whole = job.targets.length
    ? job.targets.every(alone)
    : steps + 1 === session.model.parts.length;
  const words = job.targets.length
    ? (["unreached", "reached"] as const)
    : (["asFar", "apart"] as const);
  const good = sense === "on" || whole;
  return [
    h(`p.badge${good ? ".good" : ""}`, {}, icon(good ? "done" : "locked")),
    h(
      "p.sentence",
      {},
      sense === "on" ? t("together") : t(words[Number(whole)], targetNames(session)),
    ),
    sense === "off" && whole && job.cheapest && h("p.soft", {}, t("cheapest")),
    h(
      "div.actions",
      {},
      sense === "off" &&
        session.done > 0 &&
        h("button.primary", { onclick: () => session.open("on") }, t("putBack")),
      h("button", { onclick: () => session.open("overview") }, t("overview")),
    ),
  ];
}
