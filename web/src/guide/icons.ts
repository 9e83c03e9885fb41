/** Line drawings on a grid of 24. */

import { svg } from "../viewer/dom";

export const PATHS: Record<string, string> = {
  back: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
  done: "M4 13l5 5L20 6",
  close: "M6 6l12 12M18 6L6 18",
  help: "M12 3a9 9 0 100 18 9 9 0 000-18M9.5 9.5a2.5 2.5 0 114 2c-1 .7-1.5 1.2-1.5 2.2M12 17v.01",
  caution: "M12 3.5L2.5 20h19zM12 10v4.5M12 17.3v.01",
  locked: "M5 11h14v9H5zM8 11V8a4 4 0 018 0v3",
  turn: "M4 12a8 8 0 0114-5l2 2M20 4v5h-5M20 12a8 8 0 01-14 5l-2-2M4 20v-5h5",
  first: "M6 21V4M6 5h12l-3 4 3 4H6",
  replay: "M4 12a8 8 0 102.5-5.8L4 8.5M4 3.5v5h5",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  print: "M7 8V3h10v5M7 17H4V8h16v9h-3M7 13h10v8H7z",
  theme: "M20 14.5A8.5 8.5 0 019.5 4 8.5 8.5 0 1020 14.5z",
  net: "M3 4h6v5H3zM3 15h6v5H3zM15 9.5h6v5h-6zM9 6.5h3v11H9M12 12h3",
  target: "M12 5a7 7 0 100 14 7 7 0 000-14M12 2v6M12 16v6M2 12h6M16 12h6",
  "hex-key": "M6 21V7a4 4 0 014-4h8v3h-8a1 1 0 00-1 1v14z",
  spanner:
    "M20.5 6.5L17 10l-3-3 3.5-3.5a5.5 5.5 0 00-7 7L3.6 17.4a2.1 2.1 0 003 3l6.9-6.9a5.5 5.5 0 007-7z",
  pliers: "M10 2C8 6 8 9 12 12c4 3 4 6 4 10M14 2c2 4 2 7-2 10-4 3-4 6-4 10",
  punch: "M9.5 2h5v11L12 17l-2.5-4zM12 17v5M9.5 6h5",
  driver: "M17 3l4 4-6.5 6.5-4-4zM12.5 11.5L6 18M6 18l-2.5 2.5M15 9l2.5-2.5",
  other: "M4 8h16v11H4zM9 8V5h6v3M4 13h16M12 12v3",
};

/** Any tool with no drawing of its own is a kind of screwdriver. */
export function icon(name: string): SVGElement {
  const path = svg("path", { d: PATHS[name] ?? PATHS.driver });
  return svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": "true" }, path);
}
