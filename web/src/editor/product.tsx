/** What can be said of the whole, while no part is chosen. */

import { Button, Choice, Field } from "./controls";
import type { Editor } from "./editor";
import { InferredList } from "./fastening";
import { counted } from "./state";

const WAYS = ["X", "Y", "Z"].flatMap((axis, place) =>
  [1, -1].map(
    (sense) => [String([0, 0, 0].with(place, sense)), `${sense > 0 ? "+" : "−"}${axis}`] as const,
  ),
);

export function ProductPanel({ editor }: { editor: Editor }) {
  const { state } = editor;
  return (
    <div class="form">
      <header>
        <h2>Product</h2>
      </header>
      <Field
        editor={editor}
        label="Title"
        value={state.title}
        save={(name) => editor.send({ kind: "title", name })}
      />
      <p class="soft">
        {counted(state.parts.length, "part")} · {counted(state.steps.length, "step")} · about{" "}
        {state.minutes}
      </p>
      {!editor.model.planar && <UpChoice editor={editor} />}
      <p class="tip">
        Choose a part in the list or on the model to correct it. Ctrl or Shift adds more, to make
        one item or a subassembly of them.
      </p>
      <InferredList editor={editor} />
    </div>
  );
}

export function UpChoice({ editor }: { editor: Editor }) {
  const up = String(editor.state.orientation[0].map((share) => +share.toFixed(3)));
  const slanted = WAYS.some(([way]) => way === up) ? [] : [[up, "a slanted face"] as const];
  return (
    <div class="pair">
      <Choice
        label="Which way is up"
        value={up}
        options={[...slanted, ...WAYS]}
        choose={(way) => editor.send({ kind: "up", up: way.split(",").map(Number) })}
      />
      <Button
        icon="target"
        pressed={editor.pickingUp}
        onClick={() => editor.set({ pickingUp: !editor.pickingUp })}
      >
        Click a face
      </Button>
    </div>
  );
}
