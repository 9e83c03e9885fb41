/** What guide/pages/simulation.py embeds. Coordinates are the world's, with every axis at zero. */

import type { Triple } from "../viewer/model";

export interface Axis {
  name: string;
  /** Its value is in degrees if it turns, and otherwise in millimetres. */
  turns: boolean;
  direction: Triple;
  point: Triple;
  lead: number;
  limits: [number | null, number | null];
  range: [number, number];
  /** How far a unit of its value carries a typical point. */
  reach: number;
}

/** `normal · (target - anchor) = value`, with the target on the second body. */
export interface Condition {
  bodies: [number, number];
  vectors: [normal: Triple, anchor: Triple, axis: Triple, target: Triple];
  onPoints: boolean;
  /** A distance from the anchor, across the axis. */
  radial: boolean;
  value: number;
  weight: number;
}

export interface Tool {
  part: number;
  workpiece: number;
  tip: Triple;
  /** World from workpiece, by columns. */
  frame: number[];
}

export interface Incident {
  message: string;
  /** The first and the last. */
  frames: [number, number];
  parts: number[];
}

/** What `linkage_data` gives. */
export interface Skeleton {
  size: number;
  axes: Axis[];
  /** The links, and then one for each loop: where its last joint would put a link. */
  bodies: number;
  linkOf: number[];
  joints: { parent: number; child: number; axes: number[] }[];
  /** The two bodies must carry these points to the same places. */
  loops: { bodies: [number, number]; points: Triple[] }[];
  /** Each row, times the values, is zero. */
  couplings: number[][];
  conditions: Condition[];
}

export interface Simulation extends Skeleton {
  mobility: number;
  frames: number[][];
  /** For each frame, the row of the input that it is at or on the way to, from 1. */
  rows: number[];
  tool: Tool | null;
  incidents: Incident[];
}
