/** Where the user is in which job. The planner keeps that if there is one, or else the address. */

import type { Model } from "../viewer/model";
import { Bench } from "./bench";
import { type Job, type Manual, type Sense, type Stop, unpackJob } from "./manual";
import { type Answer, Planner, type Question, type Reply, type Report } from "./planner";
import { routeByNet } from "./route";
import { said, t } from "./words";

export type Mode = "overview" | Sense;

const moves = (stop: Stop) => stop.steps.length > 0;

export class Session {
  readonly plan: Job;
  readonly planner: Planner | null;
  job: Job;
  mode: Mode = "overview";
  /** How many of the job's stops are off. */
  done = 0;
  /** How many were off when reassembly began, or null if it has not. */
  returning: number | null = null;
  stuck: number[] = [];
  busy = false;
  /** What the planner made of the last answer. */
  news: { text: () => string; undoable: boolean } | null = null;
  onChange: () => void = () => {};
  onNews: () => void = () => {};

  constructor(
    readonly model: Model,
    readonly manual: Manual,
  ) {
    this.job = this.plan = unpackJob(manual, manual.plan);
    this.planner = manual.served ? new Planner() : null;
  }

  get sense(): Sense {
    return this.returning === null ? "off" : "on";
  }

  /** The stops in the order of work. */
  get order(): Stop[] {
    return this.returning === null
      ? this.job.stops.filter(moves)
      : this.job.stops.slice(0, this.returning).reverse();
  }

  /** The place in `order`; at its length, the work is finished. */
  get place(): number {
    return this.returning === null
      ? this.job.stops.slice(0, this.done).filter(moves).length
      : this.returning - this.done;
  }

  get stop(): Stop | undefined {
    return this.mode === "overview" ? undefined : this.order[this.place];
  }

  /** With this many of the job's stops off. */
  bench(done = this.done): Bench {
    return new Bench(this.model.parts.length, this.job.stops.slice(0, done));
  }

  label(part: number): string {
    return said(this.manual.texts[this.manual.labels[part]]);
  }

  /** The parts that read alike, together. */
  kinds(parts: Iterable<number>): number[][] {
    const kinds = new Map<number, number[]>();
    for (const part of parts) {
      const label = this.manual.labels[part];
      if (!kinds.get(label)?.push(part)) kinds.set(label, [part]);
    }
    return [...kinds.values()];
  }

  async start(): Promise<void> {
    if (this.planner) {
      this.heard(await this.planner.state());
      if (!this.done && !this.job.targets.length) this.mode = "overview";
    } else {
      this.followAddress();
      addEventListener("hashchange", () => {
        this.followAddress();
        this.onChange();
      });
    }
    this.onChange();
  }

  /** With a planner, work turns round where it stands; a file's reader starts at the beginning. */
  open(mode: Mode): void {
    if (mode !== "overview" && mode !== this.sense) {
      if (!(this.planner && this.done)) this.done = mode === "on" ? this.job.stops.length : 0;
      this.returning = mode === "on" ? this.done : null;
    }
    this.mode = mode;
    this.moved();
  }

  goTo(place: number): void {
    if (place > this.order.length) return;
    this.mode = place < 0 ? "overview" : this.sense;
    if (place >= 0)
      this.done = this.returning === null ? this.doneAt(place) : this.returning - place;
    this.moved();
  }

  /** With no target, the job is to take everything apart. */
  async aim(target: number | null, afresh = false): Promise<void> {
    if (this.planner) return this.replan(afresh ? "restart" : "aim", target);
    this.job = target === null ? this.plan : this.routeTo(target);
    this.returning = null;
    this.goTo(0);
  }

  report(kind: Report, part: number): Promise<void> {
    return this.replan(kind, part, kind === "seized" ? "stuck" : kind);
  }

  undo(): Promise<void> {
    return this.replan("undo", null);
  }

  async ask(kind: Question | "go"): Promise<Reply> {
    const reply = await this.told(kind, null);
    if (reply.state || reply.error) {
      this.heard(reply);
      (reply.state ? this.onChange : this.onNews)();
    }
    return reply;
  }

  routeTo(target: number): Job {
    const packed = this.manual.routes[target];
    if (packed) return unpackJob(this.manual, packed);
    return routeByNet(this.manual, this.plan, this.model.parts.length, target);
  }

  private async replan(kind: Answer["kind"], part: number | null, word?: string): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    this.onNews();
    const reply = await this.told(kind, part);
    this.busy = false;
    this.heard(reply);
    if (word && part !== null && !this.news) {
      this.news = { text: () => t(word, this.label(part)), undoable: true };
    }
    this.onChange();
  }

  private async told(kind: Answer["kind"], part: number | null): Promise<Reply> {
    const steps = (stops: number) =>
      this.job.stops.slice(0, stops).reduce((n, stop) => n + stop.splits.length, 0);
    const parts = part === null ? [] : [this.model.parts[part].id];
    const returning = this.returning === null ? null : steps(this.returning);
    return (await this.planner?.tell({ kind, parts, done: steps(this.done), returning })) ?? {};
  }

  private heard({ state, stale, error }: Reply): void {
    this.news = error || stale ? { text: () => error ?? t("stale"), undoable: false } : null;
    if (!state) return;
    this.job = unpackJob(state, state.job);
    const ends = [0];
    for (const stop of this.job.stops) ends.push(ends[ends.length - 1] + stop.splits.length);
    this.returning = state.returning === null ? null : ends.lastIndexOf(state.returning);
    this.done = this.returning === null ? ends.indexOf(state.done) : ends.lastIndexOf(state.done);
    this.stuck = state.stuck;
    this.mode = this.sense;
  }

  /** In taking apart, which passes over the author's own steps. */
  private doneAt(place: number): number {
    const { stops } = this.job;
    const stop = stops.filter(moves)[place];
    return place ? (stop ? stops.indexOf(stop) : stops.length) : 0;
  }

  private moved(): void {
    this.news = null;
    if (this.planner) this.ask("go");
    else {
      const target = this.job === this.plan ? [] : [this.model.parts[this.job.targets[0]].id];
      const words = [this.mode, String(this.place + 1), ...target];
      history.replaceState(null, "", `#${words.map(encodeURIComponent).join("/")}`);
    }
    this.onChange();
  }

  /** Such as #off/3, or #on/1/slinger for the way back from that part. */
  private followAddress(): void {
    const [mode, number, id] = location.hash.slice(1).split("/");
    const target = this.model.parts.findIndex((part) => encodeURIComponent(part.id) === id);
    this.job = target < 0 ? this.plan : this.routeTo(target);
    const length = this.job.stops.length;
    const place = Math.min(Math.max((Number.parseInt(number, 10) || 1) - 1, 0), length);
    this.mode = mode === "on" || mode === "off" ? mode : "overview";
    this.returning = mode === "on" ? length : null;
    this.done = mode === "on" ? length - place : this.doneAt(place);
  }
}
