/** The way to a part that has no route of its own in the file. */

import { Bench } from "./bench";
import type { Job, Manual, Stop } from "./manual";

/** By a checked net, just the steps that the part needs; or else all on its subassembly. */
export function routeByNet(manual: Manual, plan: Job, count: number, target: number): Job {
  const bench = new Bench(count);
  const places = [...plan.stops.keys()].filter((place) => {
    const stop = plan.stops[place];
    const near = stop.splits.some((step) => bench.together(step.remove[0], target));
    for (const step of stop.splits) bench.split(step);
    return near;
  });
  const moves = (stop: Stop) => stop.splits.some((step) => step.remove.includes(target));
  const last = places.filter((place) => moves(plan.stops[place])).pop() ?? -1;
  // The planned way of each step comes first in each choice.
  const planned = new Map(manual.net.filter((own) => !own.other).map((own) => [own.stop, own]));
  const needed = new Set(places.filter((place) => !manual.netChecked || place >= last));
  for (const place of manual.netChecked ? needed : []) {
    for (const [node] of planned.get(place)?.after ?? []) needed.add(manual.net[node].stop);
  }
  const order = [...needed].sort((a, b) => a - b);
  const stops = order.map((place, n) => {
    const stop = plan.stops[place];
    const turn = (other: number, planned: number, usual: Stop["opening"]["off"]) => {
      if (other === planned) return usual;
      const lies = plan.stops[other]?.up ?? manual.orientation[0];
      const same = lies.every((share, axis) => share === stop.up[axis]);
      return { ...usual, preparation: same ? manual.texts[0] : manual.words.turnAsShown };
    };
    const off = turn(order[n - 1] ?? -1, place - 1, stop.opening.off);
    const on = turn(order[n + 1] ?? plan.stops.length, place + 1, stop.opening.on);
    return { ...stop, opening: { off, on } };
  });
  return { stops, targets: [target], cheapest: false };
}
