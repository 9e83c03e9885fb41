/** The mechanism: a slider for each joint, and its corrections. */

import { useState } from "preact/hooks";
import { Button, Choice, Field, numberIn } from "./controls";
import type { Editor } from "./editor";
import type { Stage } from "./stage";
import { counted, type Joint, type Mechanism } from "./state";

const KINDS = ["revolute", "prismatic", "cylindrical", "spherical"].map(
  (own) => [own, own] as const,
);
const AXES = [
  ["", "their common bore"],
  ["x", "X"],
  ["y", "Y"],
  ["z", "Z"],
] as const;

function mechanismOf({ link: { joints } }: Editor): Mechanism | null {
  return joints && joints.error === undefined ? joints : null;
}

export function JointList({ editor, stage }: { editor: Editor; stage: Stage }) {
  const { link, state } = editor;
  const [, redraw] = useState(0);
  const mechanism = mechanismOf(editor);
  if (!mechanism)
    return (
      <p class="empty" role="status">
        {link.joints?.error ?? "Looking for joints, and sweeping each to its limits…"}
      </p>
    );
  const moved = (move: () => void) => {
    move();
    redraw((count) => count + 1);
  };
  return (
    <div class="questions">
      <p class="soft">
        {counted(mechanism.joints.length, "joint")} · {counted(mechanism.mobility, "freedom")} · on{" "}
        {state.parts[mechanism.base].name}
      </p>
      {mechanism.joints.map((joint, place) => {
        const look = () => {
          editor.joint = place;
          editor.choose([]);
        };
        return (
          <fieldset
            key={place}
            class={place === editor.joint ? "question current" : "question"}
            {...{ onFocusIn: look, onPointerDown: look }}
          >
            <legend>{joint.name}</legend>
            <p class="soft">
              {joint.kind}: {state.parts[joint.parts[1]].name} on {state.parts[joint.parts[0]].name}
            </p>
            {joint.axes.map((number) => {
              const { name, range, turns } = mechanism.linkage.axes[number];
              const value = stage.values[number] ?? 0;
              const [min, max] = [Math.ceil(range[0] * 2) / 2, Math.floor(range[1] * 2) / 2];
              return (
                <div class="slider" key={number}>
                  <input
                    type="range"
                    aria-label={`Move ${name}`}
                    min={min}
                    max={max}
                    step={0.5}
                    value={value}
                    onInput={(event) =>
                      moved(() => stage.drive(number, event.currentTarget.valueAsNumber))
                    }
                  />
                  <span>{`${value.toFixed(1)}${turns ? "°" : " mm"}`}</span>
                </div>
              );
            })}
          </fieldset>
        );
      })}
      {stage.values.some(Boolean) && (
        <Button icon="replay" onClick={() => moved(() => stage.rest())}>
          As drawn
        </Button>
      )}
    </div>
  );
}

export function JointPanel({ editor }: { editor: Editor }) {
  const mechanism = mechanismOf(editor);
  const joint = mechanism?.joints[editor.joint];
  const corrections = editor.link.joints?.corrections ?? [];
  const leads = editor.things(editor.chosen).map(([lead]) => lead);
  return (
    <div class="form">
      {mechanism && joint && !leads.length && (
        <JointForm key={editor.joint} editor={editor} mechanism={mechanism} joint={joint} />
      )}
      {leads.length === 1 && (
        <>
          <h2>{editor.state.parts[leads[0]].name}</h2>
          <Button
            icon="locked"
            onClick={() => editor.send({ kind: "base", part: editor.ids(leads)[0] })}
          >
            Make this the base
          </Button>
        </>
      )}
      {leads.length === 2 && <NewJoint editor={editor} parts={leads} />}
      <p class="tip">
        Choose a part, on the model or under Parts, to make it the base. Choose two, the one that
        stays first, to add a joint between them.
      </p>
      {corrections.length > 0 && (
        <details open={!mechanism}>
          <summary>Your corrections ({corrections.length})</summary>
          {corrections.map((words, row) => (
            <div class="joined" key={row}>
              <span>{words}</span>
              <Button
                look="quiet"
                icon="bin"
                label={`Take back: ${words}`}
                onClick={() => editor.send({ kind: "forget", section: "joints", row })}
              />
            </div>
          ))}
        </details>
      )}
    </div>
  );
}

function JointForm({
  editor,
  mechanism,
  joint,
}: {
  editor: Editor;
  mechanism: Mechanism;
  joint: Joint;
}) {
  const change = (fields: object) => editor.send({ kind: "joint", joint: joint.name, ...fields });
  const axis = joint.axes.length === 1 ? mechanism.linkage.axes[joint.axes[0]] : null;
  const limits = axis?.limits.map((own) => (own === null ? null : +own.toFixed(1))) ?? [];
  return (
    <>
      <h2>Joint</h2>
      <Field editor={editor} label="Name" value={joint.name} save={(name) => change({ name })} />
      {joint.why && <p class="soft">Because {joint.why}.</p>}
      <div class="pair">
        {limits.map((limit, end) => (
          <Field
            key={end}
            editor={editor}
            kind="number"
            label={`${end ? "Highest" : "Lowest"}, ${axis?.turns ? "°" : "mm"}`}
            placeholder="no limit"
            value={String(limit ?? "")}
            save={(text) =>
              change({ limits: limits.map((own, n) => (n === end ? numberIn(text) : own)) })
            }
          />
        ))}
      </div>
      <div class="actions">
        <Button icon="turn" onClick={() => change({ flip: true })}>
          Flip
        </Button>
        <Button icon="bin" hint="Its two links become one" onClick={() => change({ drop: true })}>
          Drop
        </Button>
      </div>
    </>
  );
}

function NewJoint({ editor, parts }: { editor: Editor; parts: number[] }) {
  const [joint, setJoint] = useState("revolute");
  const [axis, setAxis] = useState("");
  const [still, moving] = parts.map((part) => editor.state.parts[part].name);
  const add = async () => {
    if (
      await editor.send({ kind: "add-joint", parts: editor.ids(parts), joint, axis: axis || null })
    )
      editor.choose([]);
  };
  return (
    <>
      <h2>New joint</h2>
      <p class="soft">
        {moving} moves on {still}.
      </p>
      <div class="pair">
        <Choice label="Kind" value={joint} options={KINDS} choose={setJoint} />
        <Choice label="Axis" value={axis} options={[...AXES]} choose={setAxis} />
      </div>
      <Button look="primary" icon="add" onClick={add}>
        Add the joint
      </Button>
    </>
  );
}
