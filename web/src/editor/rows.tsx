/** A list of any length with multiple selection. Of a long one, only the rows in sight exist. */

import type { ComponentChildren, HTMLAttributes } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

const ALL_UP_TO = 300; // rows, so that the browser's own search finds them
const MARGIN = 300; // pixels beyond either edge

type Attributes = HTMLAttributes<HTMLDivElement>;

interface Props {
  attributes: Attributes;
  heights: number[];
  /** The row that has the keyboard's focus, and those that are chosen. */
  active: number;
  chosen: number[];
  choose: (rows: number[], active: number) => void;
  row: (place: number) => [Attributes, ComponentChildren];
  /** It comes before the usual keys, and returns true for one that it has used. */
  onKey: (event: KeyboardEvent) => boolean;
}

export function Rows({ attributes, heights, active, chosen, choose, row, onKey }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const anchor = useRef(active);
  const [, redraw] = useState(0);
  const scrolled = box.current?.scrollTop ?? 0;
  const tops = [0];
  for (const height of heights) tops.push(tops[tops.length - 1] + height);
  const selected = new Set(chosen);
  const inSight = (place: number) =>
    tops[place + 1] > scrolled - MARGIN && tops[place] < scrolled + innerHeight + MARGIN;
  const shown = [...heights.keys()].filter(
    (place) => heights.length <= ALL_UP_TO || place === active || inSight(place),
  );

  useLayoutEffect(() => {
    const own = box.current?.querySelector<HTMLElement>('[tabindex="0"]');
    if (box.current?.contains(document.activeElement)) own?.focus({ preventScroll: true });
    own?.scrollIntoView({ block: "nearest" });
  }, [active]);

  const go = (place: number, event: MouseEvent | KeyboardEvent, toggling: boolean) => {
    const from = selected.has(anchor.current) ? anchor.current : active;
    if (event.shiftKey) {
      const way = Math.sign(place - from);
      anchor.current = from;
      choose(
        Array.from({ length: Math.abs(place - from) + 1 }, (_, n) => from + way * n),
        place,
      );
      return;
    }
    anchor.current = place;
    const others = chosen.filter((own) => own !== place);
    if (toggling) choose(selected.has(place) ? others : [...others, place], place);
    else choose(event.ctrlKey || event.metaKey ? chosen : [place], place);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const goals: Record<string, number> = {
      ArrowUp: active - 1,
      ArrowDown: chosen.length || event.ctrlKey ? active + 1 : active,
      PageUp: active - 10,
      PageDown: active + 10,
      Home: 0,
      End: heights.length,
    };
    if (!onKey(event)) {
      if (event.key in goals)
        go(Math.max(0, Math.min(goals[event.key], heights.length - 1)), event, false);
      else if (event.key === " ") go(active, event, true);
      else if (event.key === "a" && (event.ctrlKey || event.metaKey))
        choose([...heights.keys()], active);
      else return;
    }
    event.preventDefault();
  };

  return (
    <div
      class="rows"
      ref={box}
      onScroll={() => heights.length > ALL_UP_TO && redraw((count) => count + 1)}
    >
      <div
        {...{ ...attributes, onKeyDown, "aria-multiselectable": true }}
        style={{ height: `${tops.at(-1)}px` }}
      >
        {shown.map((place) => {
          const [own, content] = row(place);
          const onClick = (event: MouseEvent) => go(place, event, event.ctrlKey || event.metaKey);
          return (
            <div
              key={place}
              {...{ ...own, onClick, "aria-selected": selected.has(place) }}
              tabIndex={place === active ? 0 : -1}
              style={{
                ...(own.style as object),
                top: `${tops[place]}px`,
                height: `${heights[place]}px`,
              }}
            >
              {content}
            </div>
          );
        })}
      </div>
    </div>
  );
}
