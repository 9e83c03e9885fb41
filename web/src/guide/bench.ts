/** Which parts are together after some steps, and where they lie. */

import { Matrix4, Vector3 } from "three";
import type { Move, Step, Stop } from "./manual";

/** The displacement after a share of a move. */
export function motionOf({ translate, rotate }: Move, share = 1): Matrix4 {
  const motion = new Matrix4();
  const shift = new Vector3(...translate).multiplyScalar(share);
  if (rotate) {
    const angle = (share * rotate.degrees * Math.PI) / 180;
    motion.makeRotationAxis(new Vector3(...rotate.axis).normalize(), angle);
    const pivot = new Vector3(...rotate.point);
    shift.add(pivot).sub(pivot.applyMatrix4(motion));
  }
  return motion.setPosition(shift);
}

export function wayOf(step: Step): Vector3 {
  return new Vector3(...step.moves[step.moves.length - 1].translate).normalize();
}

export class Bench {
  /** The displacements of parts that a puzzle's moves have left out of their drawn places. */
  readonly offsets = new Map<number, Matrix4>();
  private readonly subassemblies: Int32Array;
  private splits = 0;

  constructor(parts: number, stops: Stop[] = []) {
    this.subassemblies = new Int32Array(parts);
    for (const stop of stops) for (const step of stop.splits) this.split(step);
  }

  /** The subassembly that a part is in. */
  holding(part: number): number[] {
    const found: number[] = [];
    for (let other = 0; other < this.subassemblies.length; other++) {
      if (this.subassemblies[other] === this.subassemblies[part]) found.push(other);
    }
    return found;
  }

  together(one: number, other: number): boolean {
    return this.subassemblies[one] === this.subassemblies[other];
  }

  /** Afterwards each half is put back rigidly, so that its first part is where it was drawn. */
  split(step: Step): void {
    this.splits++;
    for (const part of step.remove) this.subassemblies[part] = this.splits;
    if (!this.offsets.size && step.moves.every((move) => !move.parts)) return;
    for (const move of step.moves) {
      for (const part of move.parts ?? step.remove) this.carry(part, motionOf(move));
    }
    for (const first of [step.remove[0], step.anchor]) {
      const back = this.offsets.get(first)?.clone().invert();
      if (back) for (const part of this.holding(first)) this.carry(part, back);
    }
  }

  /** Undoes the last split, as far as which parts are together. */
  join(step: Step): void {
    for (const part of step.remove) this.subassemblies[part] = this.subassemblies[step.anchor];
  }

  private carry(part: number, motion: Matrix4): void {
    this.offsets.set(part, (this.offsets.get(part) ?? new Matrix4()).premultiply(motion));
  }
}
