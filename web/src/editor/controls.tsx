/** Fields that save themselves, and buttons. */

import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import { PATHS } from "../guide/icons";
import type { Editor } from "./editor";

const ICONS: Record<string, string> = {
  ...PATHS,
  undo: "M9 14L4 9l5-5M4 9h10.5a5.5 5.5 0 010 11H11",
  redo: "M15 14l5-5-5-5M20 9H9.5a5.5 5.5 0 000 11H13",
  up: "M12 19V5M6 11l6-6 6 6",
  down: "M12 5v14M6 13l6 6 6-6",
  add: "M12 5v14M5 12h14",
  merge: "M12 3v6M9 6l3 3 3-3M12 21v-6M9 18l3-3 3 3M4 12h16",
  split: "M12 9V3M9 6l3-3 3 3M12 15v6M9 18l3 3 3-3M4 12h16",
  group: "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  photo: "M3 7h4l2-3h6l2 3h4v13H3zM12 9.5a3.5 3.5 0 100 7 3.5 3.5 0 000-7",
  view: "M2 12s4-7 10-7 10 7 10 7-4 7-10 7S2 12 2 12M12 9a3 3 0 100 6 3 3 0 000-6",
  words: "M4 20h4L19 9l-4-4L4 16zM13.5 6.5l4 4",
  bin: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  grip: "M9 6v.01M15 6v.01M9 12v.01M15 12v.01M9 18v.01M15 18v.01",
};

export function Icon({ name }: { name: string }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface ButtonProps {
  onClick: () => unknown;
  icon?: string;
  /** For one that shows only its icon. */
  label?: string;
  hint?: string;
  look?: "primary" | "quiet" | "link";
  off?: boolean;
  pressed?: boolean;
  children?: ComponentChildren;
}

/** One that is `off` can still have the keyboard's focus, which would otherwise be lost. */
export function Button({ onClick, icon, label, hint, look, off, pressed, children }: ButtonProps) {
  return (
    <button
      type="button"
      class={look}
      aria-label={label}
      aria-disabled={off || undefined}
      aria-pressed={pressed}
      title={hint ?? label}
      onClick={() => off || onClick()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface FieldProps {
  editor: Editor;
  label: string;
  value: string;
  /** It is given what the field held when the typing began, and says whether that was taken. */
  save: (text: string, was: string) => Promise<boolean>;
  placeholder?: string;
  /** With `lines`, Enter starts a new one, and Ctrl+Enter confirms. */
  kind?: "number" | "long" | "lines";
  id?: string;
}

/** Enter confirms it, and so does leaving it. What is typed stays until the server has taken it. */
export function Field({ editor, label, value, save, placeholder, kind, id }: FieldProps) {
  const own = useId();
  const [, redraw] = useState(0);
  const typing = useRef<{ text: string; was: string; sent?: string } | null>(null);
  const settle = (draft: typeof typing.current) => {
    typing.current = draft;
    editor.drafts[draft ? "add" : "delete"](typing);
    redraw((count) => count + 1);
  };
  const confirm = async () => {
    const draft = typing.current;
    if (!draft || draft.sent === draft.text) return;
    if (draft.text === value) return settle(null);
    draft.sent = draft.text;
    if (!(await save(draft.text, draft.was))) return;
    if (typing.current === draft) settle(null);
    else if (typing.current) typing.current.was = draft.text.trim();
  };
  useEffect(() => () => editor.drafts.delete(typing), [editor]);
  useEffect(() => {
    if (typing.current?.sent === value) settle(null);
  });
  const shared = {
    id: id ?? own,
    value: typing.current?.text ?? value,
    placeholder,
    onBlur: confirm,
    onInput: (event: Event) => {
      const text = (event.currentTarget as HTMLInputElement).value;
      settle({ text, was: typing.current?.was ?? value });
    },
    onKeyDown: (event: KeyboardEvent) => {
      if (event.key === "Escape" && typing.current) {
        event.stopPropagation();
        settle(null);
      }
      if (event.key !== "Enter" || event.isComposing) return;
      if (kind === "lines" && !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      if (typing.current) typing.current.sent = undefined;
      confirm();
    },
  };
  return (
    <div class="field">
      <label for={shared.id}>{label}</label>
      {kind === "long" || kind === "lines" ? (
        <textarea rows={kind === "long" ? 3 : 2} {...shared} />
      ) : (
        <input type="text" autocomplete="off" inputMode={kind && "decimal"} {...shared} />
      )}
    </div>
  );
}

/** A comma may stand for the point. What is no number goes on as text, for the server to refuse. */
export function numberIn(text: string): number | string | null {
  const number = Number(text.replace(",", ".").replace("−", "-"));
  return text.trim() ? (Number.isFinite(number) ? number : text) : null;
}

interface ChoiceProps {
  label: string;
  /** Null, where the chosen parts differ. */
  value: string | null;
  options: (readonly [string, string])[];
  choose: (value: string) => unknown;
  bare?: boolean;
}

/** It shows what was chosen until that is answered, so that the arrow keys can go on from there. */
export function Choice({ label, value, options, choose, bare }: ChoiceProps) {
  const id = useId();
  const [pending, setPending] = useState<string | null>(null);
  const onChange = async (event: Event) => {
    const chosen = (event.currentTarget as HTMLSelectElement).value;
    setPending(chosen);
    await choose(chosen);
    setPending((latest) => (latest === chosen ? null : latest));
  };
  return (
    <div class="field">
      <label for={id} class={bare ? "unseen" : undefined}>
        {label}
      </label>
      <select id={id} value={pending ?? value ?? "?"} onChange={onChange}>
        {value === null && (
          <option value="?" disabled>
            (various)
          </option>
        )}
        {options.map(([own, words]) => (
          <option key={own} value={own}>
            {words}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Check(props: {
  label: string;
  value: boolean | null;
  set: (on: boolean) => Promise<unknown>;
}) {
  const [pending, setPending] = useState<boolean | null>(null);
  const onChange = async (event: Event) => {
    const { checked } = event.currentTarget as HTMLInputElement;
    setPending(checked);
    await props.set(checked);
    setPending(null);
  };
  const value = pending ?? props.value;
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value === true}
        indeterminate={value === null}
        onChange={onChange}
      />
      {props.label}
    </label>
  );
}

/** Once the page shows what is being changed now. */
export function focusSoon(selector: string): void {
  setTimeout(() => {
    const element = document.querySelector<HTMLElement>(selector);
    element?.focus();
    if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement)
      element.select();
  });
}
