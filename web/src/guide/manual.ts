/** What guide/pages/guide_data.py writes, and the same with its tables looked up. */

import type { Triple } from "../viewer/model";

/** In each of the page's languages. */
export type Text = string[];
export type Sense = "off" | "on";

export interface Move {
  /** Null for just the parts that the step removes. */
  parts: number[] | null;
  translate: Triple;
  rotate: { point: Triple; axis: Triple; degrees: number } | null;
}

export interface Step {
  remove: number[];
  /** The first of the parts that stay. */
  anchor: number;
  moves: Move[];
  /** False for a screw, nut or washer of the next step that is placed. */
  placed: boolean;
}

export interface Tool<T = Text> {
  kind: string;
  name: T;
  use: T;
}

interface Words<T> {
  sentence: T;
  notes: T[];
  details: T[];
  cautions: T[];
}

interface Card<T> extends Record<Sense, Words<T>> {
  /** None in a step of the author's own, which only building has. */
  steps: Step[];
  /** The same steps on the other copies of the subassembly. */
  again: Step[];
  /** The part after which the moving ones are named. */
  lead: number;
  up: Triple;
  front: Triple;
  tools: Tool<T>[];
  /** How to line it up; null if only the planner can tell. */
  fitting: T[] | null;
  /** The author's consumables. */
  uses: string[];
}

/** Where an instruction is seen from, as guide/pictures/views.py chose it. */
export interface Viewpoint {
  /** Degrees round from the front, and above the horizon. */
  round: number;
  above: number;
  /** The parts that hide the moving ones when they are off, and that bury them at home. */
  hiders: number[];
  covers: number[];
}

/** One instruction of a job. */
export interface Stop extends Card<Text> {
  parts: number[];
  /** As addresses of data. */
  photos: string[];
  /** Its steps on all copies. */
  splits: Step[];
  view: Viewpoint;
  opening: Record<Sense, { heading: Text; preparation: Text }>;
}

export interface Job {
  stops: Stop[];
  targets: number[];
  cheapest: boolean;
}

export interface Tables {
  texts: Text[];
  cards: (Card<number> & { photos: number[] })[];
  /** JPEG files, in base64. */
  photos: string[];
  views: Viewpoint[];
}

export interface PackedJob extends Omit<Job, "stops"> {
  stops: ({ card: number; view: number } & Record<Sense, [number, number]>)[];
}

/** It can be done once one node (OR) of every list in `after` (AND) has been. */
export interface NetNode {
  stop: number;
  other: boolean;
  after: number[][];
}

export interface Warning {
  text: number;
  locked: boolean;
  groups: number[][];
  points: Triple[];
}

export interface Manual extends Tables {
  /** The code and the name of each. */
  languages: [string, string][];
  words: Record<string, Text>;
  labels: number[];
  sizes: string[];
  plan: PackedJob;
  routes: Record<number, PackedJob>;
  net: NetNode[];
  /** Whether any steps that include all that they need were checked as a route. */
  netChecked: boolean;
  warnings: Warning[];
  notices: string[];
  /** Up and front, for the product as it stands. */
  orientation: [Triple, Triple];
  served: boolean;
}

export function unpackJob({ texts, cards, views, photos }: Tables, job: PackedJob): Job {
  const text = (place: number) => texts[place];
  const opening = ([heading, preparation]: number[]) => ({
    heading: text(heading),
    preparation: text(preparation),
  });
  const words = ({ sentence, notes, details, cautions }: Words<number>) => ({
    sentence: text(sentence),
    notes: notes.map(text),
    details: details.map(text),
    cautions: cautions.map(text),
  });
  const stops = job.stops.map((stop) => {
    const card = cards[stop.card];
    return {
      ...card,
      tools: card.tools.map((tool) => ({ ...tool, name: text(tool.name), use: text(tool.use) })),
      fitting: card.fitting?.map(text) ?? null,
      photos: card.photos.map((place) => `data:image/jpeg;base64,${photos[place]}`),
      splits: [...card.steps, ...card.again],
      off: words(card.off),
      on: words(card.on),
      parts: card.steps.flatMap((step) => step.remove),
      view: views[stop.view],
      opening: { off: opening(stop.off), on: opening(stop.on) },
    };
  });
  return { ...job, stops };
}

export function toolsOf(stops: Stop[]): Tool[] {
  const tools = stops.flatMap((stop) => stop.tools);
  const distinct = [...new Map(tools.map((tool) => [tool.name[0], tool])).values()];
  return distinct.sort(
    (a, b) =>
      a.kind.localeCompare(b.kind) || a.name[0].localeCompare(b.name[0], "en", { numeric: true }),
  );
}
