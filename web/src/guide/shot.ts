/** Stages one instruction: the subassembly in hand, framed from its standpoint. */

import { type Box3, Quaternion, Vector3 } from "three";
import type { Mark } from "../viewer/marks";
import type { Parts } from "../viewer/parts";
import { attitude, cameraFromWorld, framing, type View } from "../viewer/view";
import type { Bench } from "./bench";
import type { Sense, Stop } from "./manual";
import { Motion } from "./motion";

const LEAST_SHARE = 0.24; // of the picture that the moving parts and their path take up

export class Shot {
  readonly motion: Motion;
  readonly view: View;
  private readonly present: number[];
  private readonly arrow: number;

  constructor(
    private readonly parts: Parts,
    bench: Bench,
    readonly stop: Stop,
    readonly sense: Sense,
  ) {
    const moving = new Set(stop.parts);
    this.present = bench.holding(stop.parts[0] ?? stop.lead);
    this.motion = new Motion(parts, bench, stop);
    parts.reset("hidden");
    for (const part of this.present) {
      parts.displace(part, bench.offsets.get(part));
      parts.setLook(part, moving.has(part) ? "active" : moving.size ? "muted" : "plain");
    }
    const { round, above, hiders, covers } = stop.view;
    // A part that a tool can reach needs nothing ghosted while it is at home.
    for (const part of stop.tools.length ? hiders : [...hiders, ...covers])
      parts.setLook(part, "ghost");
    const turn = parts.model.planar
      ? new Quaternion()
      : attitude(new Vector3(...stop.up), new Vector3(...stop.front), round, above);
    [this.view, this.arrow] = this.framed(turn);
  }

  /** Moves the parts to a time from 0 (at home) to 1 (off), and returns their arrows. */
  show(time: number): Mark[] {
    this.motion.show(time);
    return this.motion.marks(time, this.sense, this.arrow);
  }

  /** The whole subassembly, or as much of it as leaves small parts large enough to see. */
  private framed(turn: Quaternion): [View, number] {
    const fromWorld = cameraFromWorld(turn);
    const [action, whole] = [this.stop.parts, this.present].map((some) => {
      const boxes = [0, 0.25, 0.5, 0.75, 1].map((time) => {
        this.motion.show(time);
        return this.parts.outline(time % 1 ? this.stop.parts : some, fromWorld);
      });
      return boxes.reduce((all, box) => all.union(box));
    });
    if (action.isEmpty()) action.copy(whole);
    const close = Math.max(span(action) / LEAST_SHARE, 0.12 * span(whole));
    // Cropping a little gains nothing, and looks like a mistake.
    const size = close < 0.6 * span(whole) ? close : span(whole);
    const centre = action.getCenter(new Vector3());
    for (const axis of ["x", "y"] as const) {
      const half = Math.min(size, whole.max[axis] - whole.min[axis]) / 2;
      const middle = Math.min(
        Math.max(centre[axis], whole.min[axis] + half),
        whole.max[axis] - half,
      );
      [whole.min[axis], whole.max[axis]] = [middle - half, middle + half];
    }
    const arrow = 0.17 * size;
    for (const { points } of this.motion.marks(1, this.sense, arrow)) {
      for (const point of points) whole.expandByPoint(point.clone().applyMatrix4(fromWorld));
    }
    // The view turns about the parts, if it has closed in on them.
    if (size === close) whole.min.z = whole.max.z = centre.z;
    return [framing(whole, turn, new Vector3(...this.stop.up)), arrow];
  }
}

function span({ min, max }: Box3): number {
  return Math.max(max.x - min.x, max.y - min.y);
}
