/** Stages one instruction: the subassembly in hand, a view that shows its parts, and what to ghost. */

import { type Box3, Quaternion, Vector3 } from "three";
import type { Mark } from "../viewer/marks";
import type { Parts } from "../viewer/parts";
import { attitude, cameraFromWorld, framing, type View } from "../viewer/view";
import { type Bench, wayOf } from "./bench";
import type { Sense, Stop } from "./manual";
import { Motion } from "./motion";
import { Sight } from "./sight";

/** Degrees round from the front and above the horizon, the most natural first. */
const STANDPOINTS = [24, 48, -22].flatMap((above) =>
  [35, -35, 58, -58, 145, -145].map((round) => ({ round, above })),
);
const MOST_WORK = 2e6; // triangles, after which the best standpoint so far will do
const SAMPLED_STEPS = 6;
const LEAST_SHARE = 0.24; // of the picture that the moving parts and their path take up

export class Shot {
  readonly motion: Motion;
  readonly view: View;
  private readonly present: number[];
  private readonly sight: Sight;
  private readonly arrow: number;

  constructor(
    private readonly parts: Parts,
    bench: Bench,
    readonly stop: Stop,
    readonly sense: Sense,
  ) {
    const moving = new Set(stop.parts);
    this.present = bench.holding(stop.parts[0]);
    this.motion = new Motion(parts, bench, stop);
    this.sight = new Sight(
      parts,
      this.present.filter((part) => !moving.has(part)),
    );
    parts.reset("hidden");
    for (const part of this.present) {
      parts.displace(part, bench.offsets.get(part));
      parts.setLook(part, moving.has(part) ? "active" : "muted");
    }
    const turn = parts.model.planar ? new Quaternion() : this.bestTurn();
    if (!parts.model.planar) for (const part of this.hiders(turn)) parts.setLook(part, "ghost");
    [this.view, this.arrow] = this.framed(turn);
  }

  /** Moves the parts to a time from 0 (at home) to 1 (off), and returns their arrows. */
  show(time: number): Mark[] {
    this.motion.show(time);
    return this.motion.marks(time, this.sense, this.arrow);
  }

  private bestTurn(): Quaternion {
    const groups = this.stop.steps.slice(0, SAMPLED_STEPS).map((step) => step.remove);
    const options = this.standpoints();
    let best = { turn: options[0].turn, score: -Infinity };
    for (const { turn, appeal } of options) {
      if (appeal + 2 <= best.score || this.sight.work > MOST_WORK) break;
      const seen = [0, 1].flatMap((time) => this.sighted(groups, turn, time));
      const score =
        appeal + seen.reduce((sum, { visible }) => sum + Math.sqrt(visible), 0) / groups.length;
      if (score > best.score) best = { turn, score };
    }
    return best.turn;
  }

  /** Best first. Parts should come obliquely towards the eye, and "left" should look it. */
  private standpoints(): { turn: Quaternion; appeal: number }[] {
    const [up, front] = [new Vector3(...this.stop.up), new Vector3(...this.stop.front)];
    const ways = this.stop.steps.slice(0, SAMPLED_STEPS).map(wayOf);
    const sideways = Math.abs(ways[0].dot(up.clone().cross(front))) > 0.55;
    return STANDPOINTS.filter(({ round }) => !sideways || Math.abs(round) < 90)
      .map(({ round, above }) => {
        const turn = attitude(up, front, round, above);
        const eye = new Vector3(0, 0, 1).applyQuaternion(turn);
        const slants = ways.map(
          (way) => Math.abs(way.dot(eye) - 0.45) + 4 * Math.max(0, Math.abs(way.dot(eye)) - 0.7),
        );
        const odd = (above < 0 ? 0.35 : (above - 24) / 160) + Math.abs(round - 35) / 600;
        return { turn, appeal: -odd - (0.5 * slants.reduce((a, b) => a + b)) / ways.length };
      })
      .sort((a, b) => b.appeal - a.appeal);
  }

  /** At home, a part that peeps out needs nothing ghosted, nor does one that a tool can reach. */
  private hiders(turn: Quaternion): Set<number> {
    const groups = this.stop.steps.slice(0, 8 * SAMPLED_STEPS).map((step) => step.remove);
    const home = this.stop.tools.length ? [] : this.sighted(groups, turn, 0);
    const buried = home.every(({ visible }) => visible < 0.02) ? home : [];
    const covering = [
      ...buried.flatMap(({ hiders }) => [...hiders].filter(([, share]) => share > 0.3)),
      ...this.sighted(groups, turn, 1).flatMap(({ hiders }) =>
        [...hiders].filter(([, share]) => share > 0.25),
      ),
    ];
    return new Set(covering.map(([part]) => part));
  }

  private sighted(groups: number[][], turn: Quaternion, time: number) {
    this.motion.show(time);
    return this.sight.of(groups, cameraFromWorld(turn));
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
