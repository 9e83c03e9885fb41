/** The column beside the model: the instruction, help, the lists, and Back and Done. */

import { type Child, fill, h } from "../viewer/dom";
import { card, targetNames } from "./card";
import type { Help } from "./help";
import { icon } from "./icons";
import { gatherList, stepList, warningList } from "./lists";
import type { Session } from "./session";
import type { Stage } from "./stage";
import { partTree } from "./tree";
import { language, t } from "./words";

type Tab = "steps" | "parts" | "warnings";

export class Panel {
  readonly element: HTMLElement;
  private readonly progress = h("progress", { "aria-hidden": "true" }) as HTMLProgressElement;
  private readonly news = h("div", { role: "status" });
  private readonly card = h("section.card", { "aria-live": "polite" });
  private readonly tabs = h("div.tabs");
  private readonly list = h("div.list");
  private readonly body: HTMLElement;
  private readonly pager = h("footer.pager");
  private readonly buttons: Record<"back" | "help" | "done", HTMLElement>;
  private tab: Tab = "steps";
  private listed: unknown[] = [];

  constructor(
    private readonly session: Session,
    private readonly stage: Stage,
    help: Help,
    private readonly choose: (part: number) => void,
  ) {
    // These last from step to step, so that the keyboard's focus does too.
    this.buttons = {
      back: h("button", { onclick: () => session.goTo(session.place - 1) }),
      help: h("button", { onclick: () => help.menu() }),
      done: h("button.primary", { onclick: () => session.goTo(session.place + 1) }),
    };
    fill(this.pager, ...Object.values(this.buttons));
    this.body = h("div.body", {}, this.news, this.card, help.element, this.tabs, this.list);
    this.element = h("aside.panel", {}, this.progress, this.body, this.pager);
  }

  show(): void {
    const { session, buttons } = this;
    const focused = document.activeElement;
    const working = session.mode !== "overview";
    this.progress.value = working ? session.place / (session.order.length || 1) : 0;
    this.pager.hidden = !working;
    fill(buttons.back, icon("back"), t("back"));
    fill(buttons.help, icon("help"), t("notYet"));
    fill(buttons.done, t("done"), icon("done"));
    buttons.help.toggleAttribute("disabled", !session.stop?.steps.length);
    buttons.done.toggleAttribute("disabled", !session.stop);
    fill(this.card, ...card(session));
    this.showNews();
    this.showList();
    this.body.scrollTop = 0;
    // The row or tile that had the keyboard's focus may have gone.
    if (focused && !focused.isConnected && session.stop) buttons.done.focus();
  }

  showNews(): void {
    const { session } = this;
    const { news, busy, job } = session;
    const onclick = async () => {
      const browsing = session.mode === "overview";
      await session.aim(null);
      if (browsing) session.open("overview");
    };
    const leave = session.job !== session.plan && {
      onclick,
      title: t("everything"),
      "aria-label": t("everything"),
    };
    const stuck = !news && session.stuck.map((part) => session.label(part)).join(", ");
    this.element.inert = busy;
    fill(
      this.news,
      job.targets.length > 0 &&
        h(
          "p.aim",
          {},
          icon("target"),
          h("span", {}, t("wayTo", targetNames(session))),
          leave && h("button.quiet", leave, icon("close")),
        ),
      stuck && h("p.news", {}, icon("locked"), t("stuckParts", stuck)),
      busy && h("p.news.busy", {}, icon("turn"), t("planning")),
      !busy &&
        news &&
        h(
          "p.news",
          {},
          h("span", {}, news.text()),
          news.undoable && h("button", { onclick: () => session.undo() }, t("undo")),
        ),
    );
  }

  private showList(): void {
    const { session, tab } = this;
    const browsing = session.mode === "overview";
    const count = session.manual.warnings.length;
    const tabs = (["steps", "parts", "warnings"] as const).map((name) => {
      const onclick = () => {
        this.tab = name;
        this.showList();
        this.tabs.querySelector<HTMLElement>("[aria-pressed=true]")?.focus();
      };
      const badge = name === "warnings" && count > 0 && h("b.pin", {}, String(count));
      const word = name === "steps" && browsing ? "gather" : name;
      return h("button", { onclick, "aria-pressed": String(name === tab) }, t(word), badge);
    });
    fill(this.tabs, ...tabs);
    const wanted = [
      tab,
      language(),
      ...(tab === "steps" ? [session.job, session.returning, session.done, browsing] : []),
    ];
    if (wanted.some((value, place) => value !== this.listed[place]))
      fill(this.list, ...this.listOf(browsing));
    this.listed = wanted;
  }

  private listOf(browsing: boolean): Child[] {
    const { session, stage, choose } = this;
    if (this.tab === "parts") return partTree(session, choose);
    if (this.tab === "warnings") return warningList(session, stage);
    return browsing ? gatherList(session, stage, choose) : stepList(session);
  }
}
