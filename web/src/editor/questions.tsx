/** The recogniser's doubts; and what waits for a part that is gone, or warns of the design. */

import { useState } from "preact/hooks";
import { Button, focusSoon } from "./controls";
import type { Editor } from "./editor";
import { UpChoice } from "./product";
import { counted, type Offer } from "./state";

const AT_ONCE = 30;

export function Questions({ editor }: { editor: Editor }) {
  const { questions } = editor.state;
  const [most, setMost] = useState(AT_ONCE);
  const answer = async ({ edit }: Offer) => {
    if (!(await editor.send(edit))) return;
    editor.set({ question: Math.min(editor.question, editor.state.questions.length - 1) });
    focusSoon(".question.current button, .questions .empty button");
  };
  return (
    <div class="questions">
      {questions.slice(0, most).map((own, place) => {
        const look = () => place === editor.question || editor.set({ question: place });
        return (
          <fieldset
            key={own.text + own.groups}
            class={place === editor.question ? "question current" : "question"}
            {...{ onFocusIn: look, onPointerEnter: look }}
          >
            <legend>{own.text}</legend>
            <p class="soft">{own.why}</p>
            <p class="tags">
              <span>Bears on {counted(own.weight, "step")}</span>
              {own.groups.length > 1 && <span>Answers for all {own.groups.length}</span>}
            </p>
            <div class="actions">
              {own.answers.map((offer, n) => (
                <Button
                  key={offer.words}
                  off={editor.link.busy > 0}
                  icon={n || own.kind === "locked" ? undefined : "done"}
                  hint={n ? undefined : "As the guide has it now"}
                  onClick={() => answer(offer)}
                >
                  {offer.words}
                </Button>
              ))}
            </div>
            {own.kind === "up" && <UpChoice editor={editor} />}
          </fieldset>
        );
      })}
      {questions.length > most && (
        <Button look="link" onClick={() => setMost(most + AT_ONCE)}>
          Show more of {questions.length}
        </Button>
      )}
      {!questions.length && (
        <div class="empty">
          <p>Nothing is in doubt.</p>
          <Button look="primary" onClick={() => editor.set({ tab: "steps" })}>
            Go through the steps
          </Button>
        </div>
      )}
    </div>
  );
}

export function Findings({ editor }: { editor: Editor }) {
  const { lost, notices, parts } = editor.state;
  const things = editor.things(editor.chosen);
  const heir = things.length === 1 ? things[0][0] : null;
  const settle = (key: string, part: string | null) => () =>
    editor.send({ kind: "settle", key, part });
  return (
    <div class="form">
      {lost.length > 0 && (
        <section>
          <h2>Edits whose part is gone</h2>
          <p class="soft">
            They are kept, and apply again if it comes back. To give them to another part, choose
            that one under Parts.
          </p>
          {lost.map((key) => (
            <fieldset class="inferred" key={key}>
              <legend>{key}</legend>
              <div class="actions">
                {heir !== null && (
                  <Button onClick={settle(key, editor.ids([heir])[0])}>
                    Give to {parts[heir].name}
                  </Button>
                )}
                <Button icon="bin" onClick={settle(key, null)}>
                  Delete
                </Button>
              </div>
            </fieldset>
          ))}
        </section>
      )}
      <details open={notices.length <= AT_ONCE}>
        <summary>Warnings about the design ({notices.length})</summary>
        {notices.map((notice) => (
          <p class="notice" key={notice}>
            {notice}
          </p>
        ))}
      </details>
    </div>
  );
}
