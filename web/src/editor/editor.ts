/** What the author has chosen to look at, beside what the server has said. */

import type { Model } from "../viewer/model";
import { Link } from "./link";
import type { Edit, Opening, State, StepState, Unit } from "./state";

export const TABS = ["parts", "questions", "steps", "joints"] as const;
export type Tab = (typeof TABS)[number];

export class Editor {
  readonly link: Link;
  tab: Tab = TABS.find((tab) => location.hash === `#${tab}`) ?? "parts";
  /** In the order in which they were chosen. */
  chosen: number[] = [];
  /** Whether the other parts are ghosts, so that the chosen ones cannot be out of sight. */
  revealing = false;
  question = 0;
  joint = 0;
  /** The next click on the model says which way is up. */
  pickingUp = false;
  /** The fields whose text is not saved yet. */
  readonly drafts = new Set<unknown>();
  onChange: () => void = () => {};
  private steps: { id: string; place: number }[] = [];
  private units: { of: State; byPart: Map<number, Unit> } | null = null;

  constructor(
    readonly model: Model,
    readonly opening: Opening,
  ) {
    this.link = new Link(opening.state, () => this.onChange());
  }

  get state(): State {
    return this.link.state;
  }

  get unsaved(): boolean {
    return this.link.busy + this.link.failures.length + this.drafts.size > 0;
  }

  /** The places of the chosen steps, the one that is shown last. One that has gone leaves its place. */
  get chosenSteps(): number[] {
    const { steps } = this.state;
    const places = new Map(steps.map((step, place) => [step.id, place]));
    const last = steps.length - 1;
    for (const own of this.steps) own.place = places.get(own.id) ?? Math.min(own.place, last);
    return last < 0
      ? []
      : [...new Set(this.steps.length ? this.steps.map((own) => own.place) : [0])];
  }

  get step(): StepState | undefined {
    return this.state.steps[this.chosenSteps.at(-1) ?? 0];
  }

  set(changes: Partial<Pick<Editor, "tab" | "question" | "joint" | "pickingUp">>): void {
    Object.assign(this, { pickingUp: false }, changes);
    this.link.refusal = null;
    history.replaceState(null, "", `#${this.tab}`);
    this.onChange();
  }

  choose(parts: number[], revealing = true): void {
    this.chosen = parts;
    this.revealing = revealing;
    this.set({});
  }

  chooseSteps(places: number[]): void {
    const { steps } = this.state;
    this.steps = places.filter((n) => steps[n]).map((place) => ({ id: steps[place].id, place }));
    this.set({ tab: "steps" });
  }

  send(edit: Edit): Promise<boolean> {
    return this.link.send(edit);
  }

  /** Puts the chosen steps before the one at this place. */
  async moveSteps(goal: number): Promise<void> {
    const { steps } = this.state;
    const places = this.chosenSteps.toSorted((a, b) => a - b);
    if (goal < 0 || goal > steps.length || this.link.busy) return;
    const moved = places.map((place) => steps[place]);
    const first = goal - places.filter((place) => place < goal).length;
    const ids = moved.map((step) => step.id);
    if (!(await this.send({ kind: "move", steps: ids, before: steps[goal]?.id ?? null }))) return;
    // The author's own steps go by their rows in the file, which have moved too.
    const found = moved.map((step) =>
      this.state.steps.findIndex((own) => !step.own && own.id === step.id),
    );
    this.chooseSteps(found.map((place, n) => (place < 0 ? first + n : place)));
  }

  ids(parts: number[]): string[] {
    return parts.map((part) => this.model.parts[part].id);
  }

  unitOf(part: number): Unit | undefined {
    if (this.units?.of !== this.state) {
      const pairs = this.state.units.flatMap((unit) =>
        unit.parts.map((own) => [own, unit] as const),
      );
      this.units = { of: this.state, byPart: new Map(pairs) };
    }
    return this.units.byPart.get(part);
  }

  /** The parts, with each unit that is among them whole taken as one. */
  things(parts: number[]): number[][] {
    const among = new Set(parts);
    const units = new Set(parts.map((part) => this.unitOf(part)));
    const whole = new Set([...units].filter((unit) => unit?.parts.every((own) => among.has(own))));
    return parts.flatMap((part) => {
      const unit = this.unitOf(part);
      return unit && whole.has(unit) ? (unit.parts[0] === part ? [unit.parts] : []) : [[part]];
    });
  }
}
