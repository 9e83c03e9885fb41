/** The page as a whole: its bar, its three columns, and the keys that work anywhere. */

import { render } from "preact";
import { preference } from "../guide/words";
import { h } from "../viewer/dom";
import { Button, focusSoon, Icon } from "./controls";
import { type Editor, TABS, type Tab } from "./editor";
import { JointList, JointPanel } from "./joints";
import { Messages } from "./messages";
import { PartPanel } from "./part";
import { ProductPanel } from "./product";
import { Findings, Questions } from "./questions";
import { Stage } from "./stage";
import { StepPanel } from "./step";
import { Steps } from "./steps";
import { Tree } from "./tree";

interface Props {
  editor: Editor;
  stage: Stage;
}

export function start(editor: Editor): void {
  const [root, frame] = [h("div.editor"), h("div.frame")];
  const stage = new Stage(frame, editor);
  const theme = preference("theme");
  setTheme(stage, theme ? theme === "dark" : stage.viewer.dark);
  document.body.append(root);
  let refusal = editor.link.refusal;
  editor.onChange = () => {
    const { link, tab, state } = editor;
    if (link.outdated && !editor.unsaved) return location.reload();
    if (tab === "steps") link.need("scenes");
    if (tab === "joints") link.need("joints");
    document.title = `${state.title} – Kumitate`;
    const focused = document.activeElement;
    stage.show();
    render(<App editor={editor} stage={stage} frame={frame} />, root);
    if (link.refusal && link.refusal !== refusal)
      focusSoon(".refusal .actions button, .refusal:not(:has(.actions button)) button");
    refusal = link.refusal;
    // What had the keyboard's focus may have gone with the edit.
    if (focused && !focused.isConnected && document.activeElement === document.body)
      root
        .querySelector<HTMLElement>('.rows [tabindex="0"], [role=tabpanel] :is(button, input)')
        ?.focus();
  };
  editor.onChange();
  addEventListener("keydown", (event) => pressed(editor, stage, event));
  addEventListener(
    "beforeunload",
    (event) => editor.unsaved && !editor.link.outdated && event.preventDefault(),
  );
}

function setTheme({ viewer }: Stage, dark: boolean): void {
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  viewer.dark = dark;
  viewer.redraw();
}

function pressed(editor: Editor, stage: Stage, event: KeyboardEvent): void {
  const typing = (event.target as Element).matches(
    "textarea, input:is([type=text], [type=search])",
  );
  const key = event.key.toLowerCase();
  // While text is being typed, undo is the field's own.
  const undoing = (event.ctrlKey || event.metaKey) && !(typing && editor.drafts.size);
  if (undoing && (key === "z" || key === "y"))
    editor.send(key === "y" || event.shiftKey ? "redo" : "undo");
  else if (key === "escape" && (editor.pickingUp || editor.link.refusal)) editor.set({});
  else if (key === "escape" && typing) focusSoon('.rows [tabindex="0"]');
  else if (key === "escape") editor.choose([]);
  else if (
    typing ||
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    event.target instanceof HTMLSelectElement
  )
    return;
  else if (key === "/") {
    editor.set({ tab: "parts" });
    focusSoon("#search");
  } else if (key === "f") stage.fit();
  else return;
  event.preventDefault();
}

function App({ editor, stage, frame }: Props & { frame: HTMLElement }) {
  const { tab, step, link } = editor;
  return (
    <>
      <Bar editor={editor} stage={stage} />
      <main aria-busy={link.busy > 0}>
        <div class="side">
          <Tabs editor={editor} />
          <div role="tabpanel" id="panel" aria-labelledby={`tab-${tab}`}>
            {tab === "parts" && <Tree editor={editor} />}
            {tab === "questions" && <Questions editor={editor} />}
            {tab === "steps" && <Steps editor={editor} />}
            {tab === "joints" && <JointList editor={editor} stage={stage} />}
          </div>
        </div>
        <section class="details" aria-label="Details">
          {tab === "parts" &&
            (editor.chosen.length ? (
              <PartPanel editor={editor} />
            ) : (
              <ProductPanel editor={editor} />
            ))}
          {tab === "questions" && <Findings editor={editor} />}
          {tab === "steps" && step && <StepPanel editor={editor} stage={stage} step={step} />}
          {tab === "joints" && <JointPanel editor={editor} />}
        </section>
        <section class="stage" aria-label="Model">
          <Messages editor={editor} waiting={stage.waiting} />
          <div ref={(holder) => void (holder?.contains(frame) || holder?.append(frame))} />
          <div class="toolbar">
            {tab === "steps" && step && !step.own && !link.refusal && (
              <label>
                Motion
                <input
                  type="range"
                  min={0}
                  max={1}
                  step={0.02}
                  value={stage.progress}
                  onInput={(event) => stage.scrub(event.currentTarget.valueAsNumber)}
                />
              </label>
            )}
            <Button look="quiet" icon="fit" hint="Fit (F)" onClick={() => stage.fit()}>
              Fit
            </Button>
          </div>
        </section>
      </main>
    </>
  );
}

function Bar({ editor, stage }: Props) {
  const { link, state } = editor;
  const kept = state.saved ? `Saved in ${state.file}` : `Changes will be saved in ${state.file}`;
  const flip = () =>
    setTheme(stage, preference("theme", stage.viewer.dark ? "light" : "dark") === "dark");
  return (
    <header class="bar">
      <h1>{state.title}</h1>
      <Button
        look="quiet"
        icon="undo"
        label="Undo"
        hint={`Undo: ${state.undo || "nothing"}`}
        off={!state.undo}
        onClick={() => editor.send("undo")}
      />
      <Button
        look="quiet"
        icon="redo"
        label="Redo"
        hint={`Redo: ${state.redo || "nothing"}`}
        off={!state.redo}
        onClick={() => editor.send("redo")}
      />
      <p role="status" class={link.busy ? "status busy" : "status"}>
        {link.busy
          ? "Checking…"
          : link.failures.length
            ? "Not saved"
            : [link.done, kept].filter(Boolean).join(" · ")}
      </p>
      <a href="guide.html" target="_blank" rel="noreferrer">
        <Icon name="view" />
        3D guide
      </a>
      <a href="manual.pdf" target="_blank" rel="noreferrer">
        <Icon name="print" />
        PDF
      </a>
      <Button look="quiet" icon="theme" label="Light or dark" onClick={flip} />
    </header>
  );
}

function Tabs({ editor }: { editor: Editor }) {
  const { questions, lost, steps } = editor.state;
  const counts: Partial<Record<Tab, number>> = {
    questions: questions.length + lost.length,
    steps: steps.filter((step) => step.unread).length,
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    editor.set({ tab: TABS.at((TABS.indexOf(editor.tab) + way) % TABS.length) });
    document.getElementById(`tab-${editor.tab}`)?.focus();
  };
  return (
    <div role="tablist" aria-label="What to edit" onKeyDown={onKeyDown}>
      {TABS.map((tab) => (
        <button
          key={tab}
          type="button"
          role="tab"
          id={`tab-${tab}`}
          aria-controls="panel"
          aria-selected={tab === editor.tab}
          tabIndex={tab === editor.tab ? 0 : -1}
          onClick={() => editor.set({ tab })}
        >
          {tab[0].toUpperCase() + tab.slice(1)}
          {Boolean(counts[tab]) && <b>{counts[tab]}</b>}
        </button>
      ))}
    </div>
  );
}
