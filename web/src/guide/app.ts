/** The page as a whole: its bar, the chosen part, and the keyboard. */

import { fill, h } from "../viewer/dom";
import type { Look } from "../viewer/parts";
import { Help } from "./help";
import { icon } from "./icons";
import { netView } from "./net";
import { Panel } from "./panel";
import { openPrintView } from "./print";
import type { Session } from "./session";
import { Stage } from "./stage";
import { chooseLanguage, language, preference, t } from "./words";

export class App {
  private readonly stage: Stage;
  private readonly help: Help;
  private readonly panel: Panel;
  private readonly bar = h("header.bar");
  private readonly inset = h("figure.inset");
  private readonly chosen = h("div.chosen", { hidden: true });
  private readonly dialog = h("dialog") as HTMLDialogElement;
  private readonly root: HTMLElement;
  /** How the parts looked before one was chosen. */
  private looks: Look[] = [];

  constructor(private readonly session: Session) {
    this.stage = new Stage(session);
    this.help = new Help(session, this.stage);
    this.panel = new Panel(session, this.stage, this.help, (part) => this.choose(part, true));
    this.stage.frame.append(this.inset, this.chosen);
    this.stage.viewer.onPick = (part) => this.choose(part, false);
    this.root = h(
      "div.app",
      {},
      this.bar,
      h("main", {}, this.stage.element, this.panel.element),
      this.dialog,
    );
    document.body.append(this.root);
    const theme = preference("theme");
    this.setTheme(theme ? theme === "dark" : this.stage.viewer.dark);
    session.onNews = () => this.panel.showNews();
    session.onChange = () => {
      this.stage.show();
      this.label();
    };
    addEventListener("keydown", (event) => this.pressed(event));
  }

  private label(): void {
    const { session, stage } = this;
    const { stop } = session;
    document.documentElement.lang = language();
    this.chosen.hidden = true;
    this.help.close();
    this.panel.show();
    this.showBar();
    this.inset.hidden = !stop?.steps.length;
    if (!stop?.steps.length) return;
    const placed = stop.steps.filter((step) => step.placed);
    const { remove } = placed[0];
    const single = session.kinds(remove).length === 1;
    const name = single ? session.label(remove[0]) : t("partCount", remove.length);
    const size = remove.length === 1 && h("small", {}, session.manual.sizes[remove[0]]);
    const times = placed.length > 1 && h("b.times", {}, `×${placed.length}`);
    fill(this.inset, times, stage.portraits.of(remove, 132, stop), h("figcaption", {}, name, size));
  }

  private showBar(): void {
    const { session, stage } = this;
    const modes = (["overview", "off", "on"] as const).map((mode) =>
      h(
        "button",
        { onclick: () => session.open(mode), "aria-pressed": String(session.mode === mode) },
        t(mode),
      ),
    );
    const action = (name: "net" | "print" | "theme", onclick: () => void) =>
      h(
        "button.quiet",
        { onclick, title: t(name), "aria-label": t(name) },
        icon(name),
        name !== "theme" && h("span.wide", {}, t(name)),
      );
    const translate = (event: Event) => {
      chooseLanguage((event.target as HTMLSelectElement).selectedIndex);
      stage.label();
      this.label();
    };
    const controls = () => [...this.bar.querySelectorAll<HTMLElement>("button, select")];
    const focused = controls().indexOf(document.activeElement as HTMLElement);
    fill(
      this.bar,
      h("h1", {}, session.model.name),
      h("nav.modes", {}, ...modes),
      h(
        "div.extras",
        {},
        action("net", () => this.showNet()),
        action("print", () => openPrintView(session, stage)),
        h(
          "select.language",
          { onchange: translate, "aria-label": t("language") },
          ...session.manual.languages.map(([lang, name]) =>
            h("option", { lang, selected: lang === language() }, name),
          ),
        ),
        action("theme", () =>
          this.setTheme(preference("theme", stage.viewer.dark ? "light" : "dark") === "dark"),
        ),
      ),
    );
    controls()[focused]?.focus();
  }

  private setTheme(dark: boolean): void {
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    this.stage.viewer.dark = dark;
    this.stage.viewer.redraw();
  }

  private showNet(): void {
    const close = () => this.dialog.close();
    const leave = h("button.quiet", { onclick: close, "aria-label": t("close") }, icon("close"));
    fill(
      this.dialog,
      h("header", {}, h("h2", {}, t("net")), leave),
      ...netView(this.session, close),
    );
    this.dialog.showModal();
    this.dialog.querySelector(".now")?.scrollIntoView({ block: "center", inline: "center" });
  }

  /** Offers the way to a part; or, while a question is open, takes the part for the answer. */
  private choose(part: number | null, listed: boolean): void {
    const { session, stage, chosen } = this;
    const { parts } = stage.viewer;
    if (!chosen.hidden) for (const [each, look] of this.looks.entries()) parts.setLook(each, look);
    this.looks = [...parts.looks];
    chosen.hidden = part === null;
    stage.viewer.redraw();
    if (part === null) return;
    stage.select(part, listed);
    const known =
      !session.planner && (!session.plan.targets.length || session.plan.targets.includes(part));
    const steps = known && ` · ${t("stepCount", session.routeTo(part).stops.length)}`;
    fill(
      chosen,
      stage.portraits.of([part], 64),
      h(
        "div",
        {},
        h("strong", {}, session.label(part)),
        h("small", {}, session.manual.sizes[part], steps),
      ),
      h(
        "button.quiet",
        { onclick: () => this.choose(null, false), "aria-label": t("close") },
        icon("close"),
      ),
      h("div.actions", {}, ...this.offers(part)),
    );
    if (listed) chosen.querySelector<HTMLElement>(".primary")?.focus();
  }

  private offers(part: number): HTMLElement[] {
    const { session } = this;
    const { asking } = this.help;
    if (asking)
      return [h("button.primary", { onclick: () => session.report(asking, part) }, t("thisOne"))];
    const { targets } = session.plan;
    if (targets.length && !targets.includes(part)) return [h("p.soft", {}, t("notInFile"))];
    const begun = session.planner !== null && session.done > 0;
    const way = h(
      "button.primary",
      { onclick: () => session.aim(part) },
      t(begun ? "fromHere" : "showWay"),
    );
    return begun
      ? [way, h("button", { onclick: () => session.aim(part, true) }, t("fromWhole"))]
      : [way];
  }

  private pressed(event: KeyboardEvent): void {
    const { session } = this;
    // Most keyboards need Shift for "?".
    const shifted = event.shiftKey && event.key !== "?";
    const modified = event.ctrlKey || event.metaKey || event.altKey || shifted;
    if (modified || this.dialog.open || this.root.inert || session.busy) return;
    if (event.key === "Escape") {
      if (this.chosen.hidden) session.onChange();
      else this.choose(null, false);
    }
    if (event.target instanceof HTMLInputElement) return;
    const browsing = session.mode === "overview";
    if (event.key === "ArrowRight") session.goTo(session.place + (browsing ? 0 : 1));
    else if (event.key === "ArrowLeft" && !browsing) session.goTo(session.place - 1);
    else if (event.key === "?") this.help.menu();
    else if (event.key === "r") this.stage.show();
    else return;
    event.preventDefault();
  }
}
