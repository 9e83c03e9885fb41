/** What kumitate/editing/state.py and displays.py write. Parts go by their places in the model. */

import type { PackedJob, Tables } from "../guide/manual";
import type { Skeleton } from "../simulation/data";
import type { Triple } from "../viewer/model";

/** One of kumitate/editing/edits, in which parts go by id. */
export type Edit = { kind: string; [field: string]: unknown } | "undo" | "redo";

export interface Offer {
  words: string;
  edit: Edit;
}

export interface PartState {
  name: string;
  /** Its name in the source. */
  drawnAs: string;
  /** What the guide calls it, or its unit. */
  label: string;
  branch: string[];
  dimensions: string;
  /** The first part that has its shape. */
  repeat: number;
  role: string;
  size: string;
  length: number | null;
  tool: { kind: string; size: number | null; text: string } | null;
  flexible: boolean;
  limp: boolean;
  /** The parts that it gets past, on the author's word. */
  passes: number[];
  spare: boolean;
  bought: boolean;
  part_number: string;
  note: string;
  why: string;
  edited: boolean;
}

export interface Unit {
  /** The largest first. */
  parts: number[];
  kind: "bought" | "bodies" | "double";
}

export interface Inferred {
  parts: [number, number];
  words: string;
  screw: string;
  verdict: "open" | "accepted" | "rejected";
}

export interface Question {
  kind: string;
  text: string;
  why: string;
  groups: number[][];
  answers: Offer[];
  weight: number;
}

export interface StepState {
  id: string;
  heading: string;
  preparation: string;
  sentence: string;
  notes: string[];
  cautions: string[];
  tools: string[];
  subjects: number[];
  own: boolean;
  divisible: boolean;
  unread: boolean;
  photos: string[];
  written: {
    text: string;
    note: string;
    warning: string;
    torque: number | null;
    view: Triple | null;
    uses: string[];
  };
}

export interface Decision {
  section: string;
  row: number;
  words: string;
  parts: number[];
  kept: boolean;
}

export interface State {
  revision: string;
  model: string;
  file: string;
  saved: boolean;
  undo: string;
  redo: string;
  fault: string;
  title: string;
  /** Up and front. */
  orientation: [Triple, Triple];
  parts: PartState[];
  units: Unit[];
  connections: { parts: [number, number]; kind: string | null; declared: boolean }[];
  inferred: Inferred[];
  questions: Question[];
  steps: StepState[];
  minutes: string;
  decisions: Decision[];
  /** The keys whose parts are gone. */
  lost: string[];
  changes: string;
  touched: number[];
  notices: string[];
}

export interface Opening {
  roles: [string, string][];
  tools: [string, string][];
  connections: string[];
  state: State;
}

export interface Refusal {
  words: string;
  parts: number[];
  blockers: number[];
  present: number[];
  /** The way that the parts would come off. */
  way: Triple | null;
  offers: Offer[];
}

export interface Reply {
  state?: State;
  done?: string;
  error?: string;
  refusal?: Refusal;
}

export interface Scenes extends Tables {
  revision: string;
  job: PackedJob;
}

export interface Joint {
  name: string;
  kind: string;
  parts: [number, number];
  axes: number[];
  why: string;
}

export interface Mechanism {
  joints: Joint[];
  base: number;
  mobility: number;
  mated: boolean;
  linkage: Skeleton;
}

export type Joints = { revision: string; corrections: string[] } & (
  | (Mechanism & { error?: undefined })
  | { error: string }
);

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
