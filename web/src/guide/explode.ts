/** An exploded view that follows the plan: each part goes out its own way, past all beneath it. */

import { Box3, type Matrix4, Quaternion, Vector3 } from "three";
import type { Parts } from "../viewer/parts";
import { cameraFromWorld } from "../viewer/view";
import { Bench, wayOf } from "./bench";
import type { Job } from "./manual";

/** Each part's shift. Parts are added in the order of assembly, so groups open out first. */
export function explosion(parts: Parts, job: Job): Vector3[] {
  const count = parts.homes.length;
  const boxes = parts.homes.map((home, part) => parts.box(part, home));
  const shifts = boxes.map(() => new Vector3());
  const size = boxes
    .reduce((all, box) => all.union(box), new Box3())
    .getSize(new Vector3())
    .length();
  const steps = job.stops.flatMap((stop) => stop.splits);
  const bench = new Bench(count, job.stops);
  for (const step of steps.reverse()) {
    const way = wayOf(step);
    const along = cameraFromWorld(new Quaternion().setFromUnitVectors(new Vector3(0, 0, 1), way));
    const moved = step.remove.reduce((all, part) => all.union(boxes[part]), new Box3());
    const [own, other] = [turned(moved, along, new Box3()), new Box3()];
    let length = 0;
    for (const part of bench.holding(step.anchor)) {
      const { min, max } = turned(boxes[part], along, other);
      const beneath =
        min.x < own.max.x && max.x > own.min.x && min.y < own.max.y && max.y > own.min.y;
      if (beneath) length = Math.max(length, max.z - own.min.z);
    }
    const shift = way.multiplyScalar(length + 0.02 * size);
    for (const part of step.remove) {
      shifts[part].add(shift);
      boxes[part].translate(shift);
    }
    bench.join(step);
  }
  return shifts;
}

/** As `Box3.applyMatrix4` for a rotation, which is too slow for every pair of 5,000 parts. */
function turned({ min, max }: Box3, { elements: m }: Matrix4, result: Box3): Box3 {
  for (let axis = 0; axis < 3; axis++) {
    const middle =
      m[axis] * (min.x + max.x) + m[axis + 4] * (min.y + max.y) + m[axis + 8] * (min.z + max.z);
    const width =
      Math.abs(m[axis]) * (max.x - min.x) +
      Math.abs(m[axis + 4]) * (max.y - min.y) +
      Math.abs(m[axis + 8]) * (max.z - min.z);
    result.min.setComponent(axis, (middle - width) / 2);
    result.max.setComponent(axis, (middle + width) / 2);
  }
  return result;
}
