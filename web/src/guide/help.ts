/** "Done?" "No": the consultant's questions, all answered by a click. */

import { type Child, fill, h } from "../viewer/dom";
import { toolChip } from "./card";
import { icon } from "./icons";
import type { Stop } from "./manual";
import type { Report } from "./planner";
import type { Session } from "./session";
import type { Stage } from "./stage";
import { said, t } from "./words";

export class Help {
  readonly element = h("section.help", { hidden: true, "aria-live": "polite" });
  /** What it means to choose a part on the model, while a question is open. */
  asking: Report | null = null;

  constructor(
    private readonly session: Session,
    private readonly stage: Stage,
  ) {}

  get open(): boolean {
    return !this.element.hidden;
  }

  close(): void {
    this.element.hidden = true;
    this.asking = null;
  }

  menu(): void {
    const { stop, planner, sense } = this.session;
    if (!stop?.steps.length) return;
    const choice = (word: string, onclick: () => void) =>
      h("button.choice", { onclick }, t(word), icon("next"));
    const replanning = planner !== null && sense === "off";
    this.page(
      "trouble",
      choice("find", () => this.find(stop)),
      choice("whichTool", () => this.tool(stop)),
      replanning && choice("holders", () => this.holders(stop)),
      replanning && choice("fallen", () => this.suspects("fallen")),
      replanning && choice("mistaken", () => this.suspects("mistaken")),
      replanning && choice("seized", () => this.seized(stop)),
      !planner && h("p.soft", {}, t("offline")),
    );
  }

  private find(stop: Stop): void {
    const groups = stop.steps.map((step) => step.remove);
    this.stage.pointOut(groups, true);
    this.page("find", h("p", {}, t("found", this.session.manual.sizes[stop.lead])));
  }

  private tool({ tools }: Stop): void {
    const uses = tools.flatMap((tool) => [
      h("p.chips.large", {}, toolChip(tool)),
      said(tool.use) && h("p", {}, said(tool.use)),
    ]);
    this.page("whichTool", ...(uses.length ? uses : [h("p", {}, t("byHand"))]));
  }

  private async holders(stop: Stop): Promise<void> {
    const { parts } = await this.session.ask("holders?");
    if (!parts || this.session.stop !== stop) return;
    this.page(
      "holders",
      h("p", {}, t(parts.length ? "holders?" : "noHolders")),
      this.offered(parts, "still-on"),
      h("button.choice", { onclick: () => this.seized(stop) }, t("seized"), icon("next")),
    );
  }

  private async suspects(trouble: "fallen" | "mistaken"): Promise<void> {
    const { stop } = this.session;
    const { parts } = await this.session.ask(`${trouble}?`);
    if (!parts || this.session.stop !== stop) return;
    this.page(trouble, h("p", {}, t(`${trouble}?`)), this.offered(parts, "came-off"));
    this.asking = "came-off";
  }

  private seized({ parts }: Stop): void {
    if (parts.length === 1) this.session.report("seized", parts[0]);
    else {
      this.page("seized", h("p", {}, t("seized?")), this.offered(parts.slice(0, 24), "seized"));
      this.asking = "seized";
    }
  }

  /** Numbered as their pins on the model are. */
  private offered(parts: number[], report: Report): Child {
    if (!parts.length) return null;
    this.stage.pointOut(parts.map((part) => [part]));
    const tiles = parts.map((part, place) =>
      h(
        "button.tile",
        { onclick: () => this.session.report(report, part) },
        h("b.pin", {}, String(place + 1)),
        this.stage.portraits.of([part], 72),
        h("span", {}, this.session.label(part)),
      ),
    );
    return h("div.tiles", {}, ...tiles);
  }

  private page(title: string, ...children: Child[]): void {
    const first = title === "trouble";
    const onclick = () => {
      if (first) this.close();
      else {
        this.stage.show();
        this.menu();
      }
    };
    const way = first ? "close" : "back";
    const leave = h("button.quiet", { onclick, "aria-label": t(way) }, icon(way));
    this.asking = null;
    this.element.hidden = false;
    fill(this.element, h("header", {}, h("h3", {}, t(title)), leave), ...children);
    (this.element.querySelector<HTMLElement>(".choice, .tile") ?? leave).focus({
      preventScroll: true,
    });
    this.element.scrollIntoView({ block: "nearest" });
  }
}
