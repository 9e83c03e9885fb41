/** Forward kinematics, and the closing of loops while one axis is moved by hand. */

import { Matrix4, Vector3 } from "three";
import type { Triple } from "../viewer/model";
import type { Axis, Condition, Skeleton } from "./data";

const STRIDE = 0.02;
const MOST_STEPS = 25;

export class Linkage {
  constructor(private readonly data: Skeleton) {}

  /** Each body's displacement from where it was drawn. */
  bodies(values: number[]): Matrix4[] {
    const bodies = Array.from({ length: this.data.bodies }, () => new Matrix4());
    for (const { parent, child, axes } of this.data.joints) {
      bodies[child].copy(bodies[parent]);
      for (const axis of axes) bodies[child].multiply(along(this.data.axes[axis], values[axis]));
    }
    return bodies;
  }

  /** The values on the way to giving one axis this value, as far as the loops allow. */
  *driven(start: number[], axis: number, goal: number): Generator<number[]> {
    const way = goal - start[axis];
    const steps = Math.ceil((Math.abs(way) * this.data.axes[axis].reach) / STRIDE / this.data.size);
    let [before, last] = [start, start];
    for (let step = 1; step <= steps; step++) {
      // Carrying on as before picks the same branch where two cross.
      const guess = last.map((value, n) => 2 * value - before[n]);
      const closed = this.closed(guess.with(axis, start[axis] + (way * step) / steps), axis);
      if (!closed) return;
      [before, last] = [last, closed];
      yield closed;
    }
  }

  /** Damped Gauss-Newton on every axis but the held one. */
  private closed(guess: number[], held: number): number[] | null {
    const { axes, size } = this.data;
    const nudge = 1e-7 * size;
    let values = guess;
    for (let step = 0; step < MOST_STEPS; step++) {
      const gaps = this.gaps(values);
      if (gaps.every((gap) => Math.abs(gap) < 1e-6 * size)) return values;
      const rates = values.map((value, n) => {
        const nudged = n === held ? gaps : this.gaps(values.with(n, value + nudge / axes[n].reach));
        return nudged.map((gap, row) => (gap - gaps[row]) / nudge);
      });
      const square = rates.map((a, i) => rates.map((b, j) => dot(a, b) + (i === j ? 1e-7 : 0)));
      const change = solved(
        square,
        rates.map((rate) => -dot(rate, gaps)),
      );
      const shrink = Math.max(1, ...change.map((own) => Math.abs(own) / (0.05 * size)));
      values = values.map((value, n) => value + change[n] / shrink / axes[n].reach);
    }
    return null;
  }

  private gaps(values: number[]): number[] {
    const bodies = this.bodies(values);
    const open = this.data.loops.flatMap(({ bodies: [a, b], points }) =>
      points.flatMap((point) => placed(point, bodies[a]).sub(placed(point, bodies[b])).toArray()),
    );
    return [
      ...open,
      ...this.data.couplings.map((row) => dot(row, values)),
      ...this.data.conditions.map((condition) => missed(condition, bodies)),
    ];
  }
}

export function placed(point: Triple, displacement: Matrix4): Vector3 {
  return new Vector3(...point).applyMatrix4(displacement);
}

function along({ turns, direction, point, lead }: Axis, value: number): Matrix4 {
  const axis = new Vector3(...direction);
  const motion = new Matrix4().makeRotationAxis(axis, turns ? (value * Math.PI) / 180 : 0);
  const shift = new Vector3(...point).sub(placed(point, motion));
  return motion.setPosition(shift.addScaledVector(axis, turns ? (value * lead) / 360 : value));
}

function missed(condition: Condition, bodies: Matrix4[]): number {
  const [normal, anchor, axis, target] = condition.vectors;
  const [owner, other] = condition.bodies.map((body) => bodies[body]);
  const turned = (way: Triple, by: Matrix4) => new Vector3(...way).transformDirection(by);
  const arm = condition.onPoints
    ? placed(target, other).sub(placed(anchor, owner))
    : turned(target, other);
  const across = turned(axis, owner);
  const size = condition.radial
    ? arm.addScaledVector(across, -arm.dot(across)).length()
    : arm.dot(turned(normal, owner));
  return (size - condition.value) * condition.weight;
}

function dot(a: number[], b: number[]): number {
  return a.reduce((sum, value, n) => sum + value * b[n], 0);
}

/** Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. */
function solved(matrix: number[][], right: number[]): number[] {
  const rows = matrix.map((row, n) => [...row, right[n]]);
  rows.forEach((pivot, column) => {
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[column] / pivot[column];
      for (let n = column; factor && n < row.length; n++) row[n] -= factor * pivot[n];
    }
  });
  return rows.map((row, n) => row[rows.length] / row[n]);
}
