/** An instruction's moves in time, from 0 with the parts at home to 1 with them off. */

import { Matrix4, Quaternion, Vector3 } from "three";
import type { Mark } from "../viewer/marks";
import type { Parts } from "../viewer/parts";
import { cameraFromWorld, eased } from "../viewer/view";
import { type Bench, motionOf, wayOf } from "./bench";
import type { Move, Sense, Step, Stop } from "./manual";

const MOST_ARROWS = 12;
const FORWARD = new Vector3(0, 0, 1);

export class Motion {
  readonly seconds: number;
  /** When each step starts, in seconds before the whole is speeded up. */
  private readonly starts: number[] = [];
  private readonly length: number;

  /** Fasteners are out before their part moves. Like steps overlap, one just after another. */
  constructor(
    private readonly parts: Parts,
    private readonly bench: Bench,
    private readonly stop: Stop,
  ) {
    const alike = (a: Step, b: Step) => a.placed === b.placed && wayOf(a).dot(wayOf(b)) > 0.99;
    const lag = Math.min(0.25, 1 / stop.steps.length);
    let end = 0;
    stop.steps.forEach((step, place) => {
      const along = place > 0 && alike(stop.steps[place - 1], step);
      this.starts.push(along ? this.starts[place - 1] + lag : end);
      end = Math.max(end, this.starts[place] + sum(step.moves.map(secondsOf)));
    });
    this.length = end;
    this.seconds = Math.min(14, end);
  }

  show(time: number): void {
    const { steps } = this.stop;
    steps.forEach((step, place) => {
      const shares = this.shares(place, time);
      const carried = new Map<number, Matrix4>();
      const carry = (parts: number[], motion: Matrix4) => {
        for (const part of parts) {
          const before = carried.get(part) ?? this.bench.offsets.get(part) ?? new Matrix4();
          carried.set(part, motion.clone().multiply(before));
        }
      };
      step.moves.forEach((move, n) => {
        carry(move.parts ?? step.remove, motionOf(move, shares[n]));
      });
      // A screw that is out keeps ahead of the part that follows it.
      const next = steps.findIndex((other, at) => at >= place && other.placed);
      if (next > place && wayOf(step).dot(wayOf(steps[next])) > 0.9) {
        const last = steps[next].moves.length - 1;
        carry(step.remove, motionOf(steps[next].moves[last], this.shares(next, time)[last]));
      }
      for (const [part, motion] of carried) this.parts.displace(part, motion);
    });
  }

  /** The arrows, `length` long, for the parts as last shown at this time. */
  marks(time: number, sense: Sense, length: number): Mark[] {
    return this.stop.steps.slice(0, MOST_ARROWS).flatMap((step, place) => {
      const shares = this.shares(place, time);
      const move =
        step.moves[
          Math.max(
            0,
            shares.findLastIndex((share) => share > 0),
          )
        ];
      const shift = new Vector3(...move.translate);
      const way = shift.lengthSq() ? shift.normalize() : wayOf(step);
      const turn = new Quaternion().setFromUnitVectors(FORWARD, way);
      const box = this.parts.outline(move.parts ?? step.remove, cameraFromWorld(turn));
      const at = (z: number) => box.getCenter(new Vector3()).setZ(z).applyQuaternion(turn);
      const arrows = [[at(box.max.z + 0.18 * length), at(box.max.z + length)]];
      const { rotate } = step.moves.length > 2 ? move : step.moves[0];
      if (rotate && place < 4) {
        const axis = new Vector3(...rotate.axis)
          .normalize()
          .multiplyScalar(Math.sign(rotate.degrees));
        const radius = Math.min(
          Math.max(0.6 * (box.max.x - box.min.x), 0.2 * length),
          0.6 * length,
        );
        arrows.push(arc(at(box.max.z + (sense === "on" ? 0.8 : 0.36) * length), axis, radius));
      }
      const marks = arrows.map(
        (points): Mark => ({
          kind: "arrow",
          points: sense === "on" ? points.reverse() : points,
        }),
      );
      return [...this.trail(step, shares, at(box.min.z), box.max.z - box.min.z), ...marks];
    });
  }

  /** A chain line back to where a part that went straight came from. */
  private trail(step: Step, shares: number[], tail: Vector3, depth: number): Mark[] {
    const way = wayOf(step);
    const shifts = step.moves.map((move) => new Vector3(...move.translate));
    if (
      step.moves.some((move, n) => move.parts || shifts[n].dot(way) < 0.999 * shifts[n].length())
    ) {
      return [];
    }
    const length = sum(shifts.map((shift, n) => shift.length() * shares[n])) - depth;
    if (length <= 0) return [];
    return [{ kind: "trail", points: [tail, tail.clone().addScaledVector(way, -length)] }];
  }

  /** How far each move of one step has got. */
  private shares(place: number, time: number): number[] {
    const lengths = this.stop.steps[place].moves.map(secondsOf);
    let left = time * this.length - this.starts[place];
    return lengths.map((length) => {
      left -= length;
      return eased(1 + left / length);
    });
  }
}

function secondsOf(move: Move): number {
  return move.rotate ? 1.3 : 1;
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Most of a right-handed turn about an axis. */
function arc(centre: Vector3, axis: Vector3, radius: number): Vector3[] {
  const turn = new Quaternion().setFromUnitVectors(FORWARD, axis);
  return Array.from({ length: 33 }, (_, i) => {
    const point = new Vector3(Math.cos(0.155 * i), Math.sin(0.155 * i), 0);
    return point.multiplyScalar(radius).applyQuaternion(turn).add(centre);
  });
}
