/** All that can be said of the chosen parts. */

import { Button, Check, Choice, Field, numberIn } from "./controls";
import type { Editor } from "./editor";
import { Connections, InferredList, Passing } from "./fastening";
import { counted, type PartState } from "./state";

const SIZED = ["hex-key", "spanner", "torx", "flat", "punch"];
const THREADED = ["screw", "bolt", "stud"];

export function PartPanel({ editor }: { editor: Editor }) {
  const { state, chosen, opening } = editor;
  const things = editor.things(chosen);
  const leads = things.map(([lead]) => state.parts[lead]);
  const [first] = leads;
  function common<T>(of: (part: PartState) => T): T | null {
    return leads.every((own) => of(own) === of(first)) ? of(first) : null;
  }
  const declare = (fields: object) =>
    editor.send({ kind: "declare", parts: editor.ids(chosen), ...fields });
  const text = (label: string, field: "size" | "part_number" | "note", placeholder?: string) => (
    <Field
      editor={editor}
      label={label}
      value={common((own) => own[field]) ?? ""}
      placeholder={placeholder}
      kind={field === "note" ? "long" : undefined}
      save={(own) => declare({ [field]: own })}
    />
  );
  const check = (label: string, field: "spare" | "flexible" | "limp" | "bought") => (
    <Check
      label={label}
      value={common((own) => own[field])}
      set={(on) => declare({ [field]: on })}
    />
  );
  const isUnit = things.length === 1 && chosen.length > 1;
  const name = common((own) => (isUnit && own.name === own.drawnAs ? own.label : own.name));
  const [role, tool] = [common((own) => own.role), common((own) => own.tool?.kind ?? "")];
  const shapes = new Set(chosen.map((part) => state.parts[part].repeat));
  const repeats = [...state.parts.keys()].filter((part) => shapes.has(state.parts[part].repeat));
  const step = state.steps.findIndex((own) => own.subjects.includes(things[0][0]));

  return (
    <div class="form" key={String(chosen)}>
      <header>
        <h2>
          {things.length > 1
            ? counted(things.length, "part")
            : isUnit
              ? `One item of ${chosen.length} bodies`
              : "Part"}
        </h2>
        {repeats.length > chosen.length && (
          <Button look="link" onClick={() => editor.choose(repeats)}>
            Select all {repeats.length} alike
          </Button>
        )}
        {step >= 0 && things.length === 1 && (
          <Button look="link" onClick={() => editor.chooseSteps([step])}>
            Step {step + 1}
          </Button>
        )}
      </header>
      <Field
        editor={editor}
        id="part-title"
        label="Name"
        value={name ?? ""}
        placeholder={name === null ? "(various)" : first.drawnAs}
        save={(own) => declare({ name: own })}
      />
      {things.length === 1 && (
        <p class="soft">
          {first.name === first.drawnAs
            ? `The guide says “${first.label}”`
            : `“${first.drawnAs}” in the CAD`}{" "}
          · {first.dimensions}
        </p>
      )}
      <Grouping editor={editor} things={things.length} />
      <div class="pair">
        <Choice
          label="Role"
          value={role}
          options={[...opening.roles, ["", "(as found)"]]}
          choose={(own) => declare({ role: own || null })}
        />
        {role !== "part" && text("Size", "size", "M3")}
        {THREADED.includes(role ?? "") && (
          <Field
            editor={editor}
            label="Length, mm"
            kind="number"
            value={String(common((own) => own.length && +own.length.toFixed(2)) ?? "")}
            save={(own) => declare({ length: numberIn(own) })}
          />
        )}
      </div>
      {things.length === 1 && first.why && role !== "part" && (
        <p class="soft">Because {first.why}.</p>
      )}
      <div class="pair">
        <Choice
          label="Tool"
          value={tool}
          options={[["", first.tool ? "(as found)" : "none"], ...opening.tools]}
          choose={(kind) => declare({ tool: kind ? { kind } : null })}
        />
        {SIZED.includes(tool ?? "") && (
          <Field
            editor={editor}
            label="Across flats, mm"
            kind="number"
            value={String(common((own) => own.tool?.size) ?? "")}
            save={(own) => declare({ tool: { kind: tool, size: numberIn(own) } })}
          />
        )}
        {tool === "other" && (
          <Field
            editor={editor}
            label="Which tool"
            value={common((own) => own.tool?.text) ?? ""}
            save={(own) => declare({ tool: { kind: tool, text: own } })}
          />
        )}
      </div>
      <div class="checks">
        {check("Bought", "bought")}
        {check("Bends", "flexible")}
        {check("Spare", "spare")}
        {check("Limp, like a wire", "limp")}
      </div>
      <Connections editor={editor} />
      <Passing editor={editor} />
      <InferredList editor={editor} />
      <details open={leads.some((own) => own.note || own.part_number)}>
        <summary>Part number and remark</summary>
        {text("Part number", "part_number")}
        {text("Remark", "note", "Shown wherever it is fitted")}
      </details>
    </div>
  );
}

function Grouping({ editor, things }: { editor: Editor; things: number }) {
  const parts = editor.ids(editor.chosen);
  const group = (unit: string | null) => () =>
    editor.send({ kind: "group", groups: [parts], unit });
  const united = editor.chosen.some((part) => (editor.unitOf(part)?.kind ?? "double") !== "double");
  if (things < 2 && !united) return null;
  return (
    <div class="actions">
      {things > 1 && (
        <>
          <Button
            icon="group"
            hint="They are put together before they meet any other part"
            onClick={() => editor.send({ kind: "subassembly", parts })}
          >
            Build together first
          </Button>
          <Button hint="No step takes them apart" onClick={group("bought")}>
            One bought item
          </Button>
          <Button hint="They are bodies of one part" onClick={group("bodies")}>
            One made part
          </Button>
        </>
      )}
      {united && (
        <Button icon="split" onClick={group(null)}>
          Break into parts
        </Button>
      )}
    </div>
  );
}
