/** The instructions in the order of building, to choose from and to drag. */

import { useState } from "preact/hooks";
import { Button, focusSoon, Icon } from "./controls";
import type { Editor } from "./editor";
import { Rows } from "./rows";
import type { StepState } from "./state";

const ROW = 54;
const HEADING = 28;
const NEW_WORDS = "A step of your own";

export function Steps({ editor }: { editor: Editor }) {
  const { steps } = editor.state;
  const chosen = editor.chosenSteps;
  const [goal, setGoal] = useState<number | null>(null);
  const [focus, setFocus] = useState<{ place: number; of: string } | null>(null);
  const active =
    focus?.of === String(chosen) && steps[focus.place] ? focus.place : (chosen.at(-1) ?? 0);
  if (!steps.length) return <p class="empty">There is nothing to assemble.</p>;

  const [first, last] = [Math.min(...chosen), Math.max(...chosen)];
  const ids = (places: number[]) => places.map((place) => steps[place].id);
  const real = chosen.filter((place) => !steps[place].own).toSorted((a, b) => a - b);
  const merged = real.length > 1 ? real.slice(1) : real;
  const mergeable = real.length === chosen.length && last - first < chosen.length && merged[0] > 0;
  const add = async () => {
    if (!(await editor.send({ kind: "add", after: steps[last].id, text: NEW_WORDS }))) return;
    editor.chooseSteps([last + 1]);
    focusSoon("#wording");
  };
  const merge = async () => {
    if (await editor.send({ kind: "merge", steps: ids(merged) }))
      editor.chooseSteps([merged[0] - 1]);
  };
  const gather = () => {
    const parts = editor.ids([...new Set(real.flatMap((place) => steps[place].subjects))]);
    editor.send({ kind: "subassembly", parts });
  };
  const onKey = (event: KeyboardEvent) => {
    if (event.altKey && event.key === "ArrowUp") editor.moveSteps(first - 1);
    else if (event.altKey && event.key === "ArrowDown") editor.moveSteps(last + 2);
    else if (event.key === "Enter" || event.key === "F2") focusSoon("#wording");
    else if (event.key === "Delete" && steps[active].own)
      editor.send({ kind: "drop", step: steps[active].id });
    else return false;
    return true;
  };
  const dragging = (place: number) => {
    const goalAt = (event: DragEvent) => {
      const { bottom } = (event.currentTarget as HTMLElement).getBoundingClientRect();
      return place + Number(event.clientY > bottom - ROW / 2);
    };
    return {
      draggable: true,
      onDragStart: (event: DragEvent) => {
        event.dataTransfer?.setData("text/plain", steps[place].sentence);
        if (!chosen.includes(place)) editor.chooseSteps([place]);
      },
      onDragOver: (event: DragEvent) => {
        if (event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setGoal(goalAt(event));
      },
      onDragEnd: () => setGoal(null),
      onDrop: (event: DragEvent) => {
        event.preventDefault();
        setGoal(null);
        editor.moveSteps(goalAt(event));
      },
    };
  };

  return (
    <>
      <div class="tools">
        <Button
          look="quiet"
          icon="up"
          label="Move up"
          hint="Move up (Alt+↑)"
          off={!first}
          onClick={() => editor.moveSteps(first - 1)}
        />
        <Button
          look="quiet"
          icon="down"
          label="Move down"
          hint="Move down (Alt+↓)"
          off={last === steps.length - 1}
          onClick={() => editor.moveSteps(last + 2)}
        />
        <Button
          look="quiet"
          icon="merge"
          hint={
            real.length > 1 ? "Make one step of these" : "Make one step of this and the one before"
          }
          off={!mergeable}
          onClick={merge}
        >
          Merge
        </Button>
        <Button
          look="quiet"
          icon="split"
          off={chosen.length > 1 || !steps[first].divisible}
          onClick={() => editor.send({ kind: "split", step: steps[first].id })}
        >
          Split
        </Button>
        <Button
          look="quiet"
          icon="group"
          label="Make a subassembly"
          hint="Build the parts of the chosen steps together first"
          off={!real.length}
          onClick={gather}
        />
        <Button
          look="quiet"
          icon="add"
          hint="A step of your own after this one, such as wiring or a test"
          onClick={add}
        >
          Add
        </Button>
      </div>
      <Rows
        attributes={{ role: "listbox", "aria-label": "Steps" }}
        heights={steps.map((step) => ROW + (step.heading ? HEADING : 0))}
        active={active}
        chosen={chosen}
        choose={(places, place) => {
          editor.chooseSteps(places.length ? places : [place]);
          setFocus({ place, of: String(editor.chosenSteps) });
        }}
        onKey={onKey}
        row={(place) => {
          const step = steps[place];
          const line =
            goal === place ? " above" : goal === steps.length && place === goal - 1 ? " below" : "";
          return [
            {
              role: "option",
              class: `step${line}${step.own ? " own" : ""}`,
              "aria-posinset": place + 1,
              "aria-setsize": steps.length,
              ...dragging(place),
            },
            <StepRow key={step.id} step={step} number={place + 1} />,
          ];
        }}
      />
    </>
  );
}

function StepRow({ step, number }: { step: StepState; number: number }) {
  const { text, note, warning, torque, uses, view } = step.written;
  return (
    <>
      {step.heading && <div class="heading">{step.heading}</div>}
      <div class="line">
        <b class="number">{number}</b>
        <span class="words">{step.sentence}</span>
        <span class="marks">
          {step.unread && <em>Read again</em>}
          {warning ? (
            <Icon name="caution" />
          ) : (
            (text || note || torque || uses.length > 0) && <Icon name="words" />
          )}
          {step.photos.length > 0 ? <Icon name="photo" /> : view && <Icon name="view" />}
        </span>
        <Icon name="grip" />
      </div>
    </>
  );
}
