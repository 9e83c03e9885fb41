/** How the chosen parts are joined, and the hardware that empty holes call for. */

import { useState } from "preact/hooks";
import { Button, Choice, Field } from "./controls";
import type { Editor } from "./editor";
import { counted, type Inferred } from "./state";

const MOST_ROWS = 12;

export function Connections({ editor }: { editor: Editor }) {
  const { state, chosen } = editor;
  const among = new Set(chosen);
  const things = editor.things(chosen);
  const inOneUnit = ([a, b]: number[]) => editor.unitOf(a) && editor.unitOf(a) === editor.unitOf(b);
  const all = state.connections.filter(
    ({ parts }) => parts.some((own) => among.has(own)) && !inOneUnit(parts),
  );
  // Like connections of like parts are set together.
  const rows = new Map<string, typeof all>();
  for (const own of all) {
    const key = own.parts.map((part) => state.parts[part].label).join("\n");
    if (!rows.get(key)?.push(own)) rows.set(key, [own]);
  }
  const options = editor.opening.connections.map((kind) => [kind, kind] as const);
  const connect = (pairs: number[][]) => (joined: string) =>
    editor.send({
      kind: "connect",
      pairs: pairs.map((own) => editor.ids(own)),
      joined: joined || null,
    });
  const unjoined =
    things.length === 2 &&
    !all.some(({ parts }) => things.every((own) => parts.some((part) => own.includes(part))));
  if (!rows.size && !unjoined) return null;
  return (
    <section>
      <h3>Connections</h3>
      {unjoined && (
        <div class="joined">
          <span>To each other</span>
          <Choice
            bare
            label="How these two are joined"
            value=""
            options={[["", "(not joined)"], ...options]}
            choose={connect([things.map(([lead]) => lead)])}
          />
        </div>
      )}
      {[...rows].slice(0, MOST_ROWS).map(([key, own]) => {
        const ends = own[0].parts.filter((part) => things.length > 1 || !among.has(part));
        const words = ends.map((part) => state.parts[part].label).join(" to ");
        const kind = own.every((each) => each.kind === own[0].kind) ? own[0].kind : null;
        const back = own.some((each) => each.declared) ? [["", "(as found)"] as const] : [];
        return (
          <div class="joined" key={key}>
            <span>{own.length > 1 ? `${own.length} × ${words}` : words}</span>
            <Choice
              bare
              label={`Connection: ${words}`}
              value={kind}
              options={[...options, ...back]}
              choose={connect(own.map((each) => each.parts))}
            />
          </div>
        );
      })}
      {rows.size > MOST_ROWS && (
        <p class="soft">And {rows.size - MOST_ROWS} more; choose fewer parts to see them.</p>
      )}
    </section>
  );
}

export function Passing({ editor }: { editor: Editor }) {
  const { parts } = editor.state;
  const among = new Set(editor.chosen);
  const pairs = parts
    .flatMap((own, part) => own.passes.map((other) => [part, other]))
    .filter((pair) => pair.some((part) => among.has(part)));
  return (
    <section>
      {pairs.length > 0 && <h3>On your word</h3>}
      {pairs.slice(0, MOST_ROWS).map((pair) => {
        const words = pair.map((part) => parts[part].label).join(" gets past ");
        return (
          <div class="joined" key={String(pair)}>
            <span>{words}</span>
            <Button
              look="quiet"
              icon="bin"
              label={`Take back: ${words}`}
              onClick={() =>
                editor.send({ kind: "vouch", pairs: [editor.ids(pair)], passes: false })
              }
            />
          </div>
        );
      })}
    </section>
  );
}

/** That of the chosen parts; or with none chosen, all. Like joints are one row. */
export function InferredList({ editor }: { editor: Editor }) {
  const { state, chosen } = editor;
  const [most, setMost] = useState(MOST_ROWS);
  const among = new Set(chosen);
  const rows = new Map<string, Inferred[]>();
  for (const own of state.inferred) {
    if (chosen.length && !own.parts.some((part) => among.has(part))) continue;
    const key = String(own.parts.map((part) => state.parts[part].label));
    if (!rows.get(key)?.push(own)) rows.set(key, [own]);
  }
  if (!rows.size) return null;
  return (
    <section>
      <h3>Hardware that is not drawn</h3>
      {[...rows].slice(0, most).map(([key, all]) => {
        const [own] = all;
        const joins = all.map((each) => editor.ids(each.parts));
        const say = (screw: string | null) => editor.send({ kind: "infer", joins, screw });
        const [one, other] = own.parts.map((part) => state.parts[part].label);
        const verdict = all.every((each) => each.verdict === own.verdict) ? own.verdict : "open";
        const isScrew =
          state.parts[own.parts[0]].role !== "screw" && state.parts[own.parts[0]].role !== "bolt";
        return (
          <fieldset class={`inferred ${verdict}`} key={key}>
            <legend>
              <strong>{own.words}</strong>{" "}
              {isScrew ? `through ${one} and ${other}` : `for ${one}, at ${other}`}
              {all.length > 1 && `, in ${counted(all.length, "place")}`}
            </legend>
            {verdict === "accepted" && isScrew && (
              <Field
                editor={editor}
                label="Screw"
                value={own.screw}
                save={(screw) => say(screw || null)}
              />
            )}
            <div class="actions">
              <Button
                icon="done"
                pressed={verdict === "accepted"}
                onClick={() => say(verdict === "open" ? own.screw || null : null)}
              >
                {verdict === "rejected" ? "Restore" : "Accept"}
              </Button>
              <Button
                icon="close"
                pressed={verdict === "rejected"}
                onClick={() => say(verdict === "rejected" ? null : "none")}
              >
                Reject
              </Button>
            </div>
          </fieldset>
        );
      })}
      {rows.size > most && (
        <Button look="link" onClick={() => setMost(most + 4 * MOST_ROWS)}>
          Show more of {rows.size}
        </Button>
      )}
    </section>
  );
}
