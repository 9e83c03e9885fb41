/** What only the author knows of the chosen step, and their decisions on the order. */

import { useEffect, useRef, useState } from "preact/hooks";
import { Button, Field, Icon, numberIn } from "./controls";
import type { Editor } from "./editor";
import type { Stage } from "./stage";
import type { StepState } from "./state";

export function StepPanel({
  editor,
  stage,
  step,
}: {
  editor: Editor;
  stage: Stage;
  step: StepState;
}) {
  const { steps } = editor.state;
  const { written } = step;
  const number = steps.indexOf(step) + 1;
  const picker = useRef<HTMLInputElement>(null);
  const say = (fields: object) => editor.send({ kind: "say", step: step.id, ...fields });
  const upload = (file?: File) => file && editor.link.upload(step.id, file);
  const moveTo = async (text: string) => {
    const goal = Math.min(Math.max(Math.round(Number(text)), 1), steps.length);
    if (goal) await editor.moveSteps(goal > number ? goal : goal - 1);
    return true;
  };
  const read = async () => {
    await editor.send({ kind: "read", steps: [step.id] });
    const next = editor.state.steps.findIndex((own) => own.unread);
    if (next >= 0) editor.chooseSteps([next]);
  };
  const dropping = {
    onDragOver: (event: DragEvent) =>
      event.dataTransfer?.types.includes("Files") && event.preventDefault(),
    onDrop: (event: DragEvent) =>
      event.dataTransfer?.files.length &&
      (event.preventDefault() ?? upload(event.dataTransfer.files[0])),
    onPaste: (event: ClipboardEvent) => upload(event.clipboardData?.files[0]),
  };
  const words = (label: string, field: "note" | "warning", kind?: "lines") => (
    <Field
      editor={editor}
      label={label}
      kind={kind}
      value={written[field]}
      save={(text, was) => say({ [field]: text, was: { [field]: was } })}
    />
  );

  return (
    <div class="form" key={step.id} {...dropping}>
      <header>
        <h2>
          Step {number} of {steps.length}
        </h2>
        {step.own && (
          <Button look="link" onClick={() => editor.send({ kind: "drop", step: step.id })}>
            Delete
          </Button>
        )}
        {!step.own && written.text && (
          <Button look="link" onClick={() => say({ text: null })}>
            Use the planned words
          </Button>
        )}
      </header>
      {step.unread && (
        <div class="unread">
          <span>A new export changed a part of this step.</span>
          <Button icon="done" onClick={read}>
            Mark as read
          </Button>
        </div>
      )}
      {step.preparation && <p class="soft">First: {step.preparation}</p>}
      <Field
        editor={editor}
        id="wording"
        label="Wording"
        kind="long"
        value={step.sentence}
        save={(text, was) => say({ text, was: { text: written.text && was } })}
      />
      {words("Note", "note", "lines")}
      {words("Warning", "warning")}
      <div class="pair">
        <Field
          editor={editor}
          label="Torque, N·m"
          kind="number"
          value={String(written.torque ?? "")}
          save={(text) => say({ torque: numberIn(text) })}
        />
        <Field
          editor={editor}
          label="Move to step"
          kind="number"
          value={String(number)}
          save={moveTo}
        />
      </div>
      <Field
        editor={editor}
        label="Consumables"
        placeholder="threadlocker, grease"
        value={written.uses.join(", ")}
        save={(text) => say({ uses: text.split(/,\s|[;、]/) })}
      />
      <div class="actions">
        <Button
          icon="photo"
          hint="Or drop or paste one here"
          onClick={() => picker.current?.click()}
        >
          {step.photos.length ? "Replace photograph" : "Add a photograph"}
        </Button>
        {!editor.model.planar && (
          <Button
            icon="view"
            hint="The guide and the manual show the step from this side"
            onClick={() => say({ view: stage.eye })}
          >
            Save this view
          </Button>
        )}
      </div>
      <input
        hidden
        ref={picker}
        type="file"
        accept="image/jpeg,image/png,image/webp"
        onChange={({ currentTarget: input }) => {
          upload(input.files?.[0]);
          input.value = "";
        }}
      />
      {step.photos.map((name) => (
        <Photograph key={name} name={name} alt={`For step ${number}`} />
      ))}
      <p class="links">
        {step.photos.length > 0 && (
          <Button look="link" onClick={() => say({ photo: null })}>
            Remove photograph
          </Button>
        )}
        {written.view && (
          <Button look="link" onClick={() => say({ view: null })}>
            Forget the saved view
          </Button>
        )}
      </p>
      {step.tools.length + step.notes.length + step.cautions.length > 0 && (
        <section>
          <h3>The guide adds</h3>
          {step.tools.length > 0 && (
            <p class="tags">
              {step.tools.map((tool) => (
                <span key={tool}>{tool}</span>
              ))}
            </p>
          )}
          {step.cautions.map((own) => (
            <p class="caution" key={own}>
              <Icon name="caution" />
              {own}
            </p>
          ))}
          {step.notes.map((own) => (
            <p class="soft" key={own}>
              {own}
            </p>
          ))}
        </section>
      )}
      <Decisions editor={editor} />
    </div>
  );
}

/** The page may show no image but its own data, so this one is fetched. */
function Photograph({ name, alt }: { name: string; alt: string }) {
  const [address, setAddress] = useState("");
  useEffect(() => {
    const made = fetch(`photos/${name}`).then(async (reply) =>
      URL.createObjectURL(await reply.blob()),
    );
    made.then(setAddress, () => {});
    return () => made.then(URL.revokeObjectURL, () => {});
  }, [name]);
  return address ? <img class="photo" src={address} alt={alt} /> : null;
}

function Decisions({ editor }: { editor: Editor }) {
  const { decisions } = editor.state;
  return (
    <details open={decisions.some((own) => !own.kept)}>
      <summary>Your decisions on the order ({decisions.length})</summary>
      {decisions.map(({ section, row, words, kept }) => (
        <div class="joined" key={section + row}>
          <span>
            {!kept && <em>Not kept: </em>}
            {words}
          </span>
          <Button
            look="quiet"
            icon="bin"
            label={`Take back: ${words}`}
            onClick={() => editor.send({ kind: "forget", section, row })}
          />
        </div>
      ))}
      <Button
        icon="replay"
        hint="Looks for the quickest order again, and applies your decisions to it"
        onClick={() => editor.send({ kind: "afresh" })}
      >
        Plan the order afresh
      </Button>
    </details>
  );
}
