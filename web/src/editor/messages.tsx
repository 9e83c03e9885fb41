/** What is said over the model: refusals, failures, and news of the files. */

import { Button, Icon } from "./controls";
import type { Editor } from "./editor";
import { counted, type Edit } from "./state";

export function Messages({ editor, waiting }: { editor: Editor; waiting: boolean }) {
  const { link, state } = editor;
  const { refusal } = link;
  const unread = state.steps.filter((step) => step.unread);
  const trouble = link.unreachable || state.fault;
  // The author's word only clears the way for what was refused.
  const take = async (edit: Edit) => {
    const { refused } = link;
    const vouching = typeof edit === "object" && edit.kind === "vouch";
    if ((await editor.send(edit)) && vouching && refused) editor.send(refused);
  };
  return (
    <div class="messages">
      {editor.pickingUp && (
        <div class="message" role="status">
          <Icon name="target" />
          <p>Click a face that should point up. Escape cancels.</p>
        </div>
      )}
      {waiting && !trouble && (
        <div class="message late" role="status">
          <p class="busy">Choosing the views of the steps…</p>
        </div>
      )}
      {trouble && (
        <div class="message bad" role="alert">
          <Icon name="caution" />
          <p>{trouble}</p>
        </div>
      )}
      {link.outdated && (
        <div class="message" role="alert">
          <p>The CAD file has changed. Copy what you have not saved, and load the page again.</p>
          <Button look="primary" onClick={() => location.reload()}>
            Load again
          </Button>
        </div>
      )}
      {link.failures.map((failure, place) => (
        <div class="message bad" role="alert" key={place}>
          <Icon name="caution" />
          <p>{failure.words}</p>
          <Button onClick={() => link.retry(failure)}>Try again</Button>
          <Button look="quiet" icon="close" label="Dismiss" onClick={() => link.dismiss(failure)} />
        </div>
      ))}
      {refusal && (
        <div class="message bad refusal" role="alert">
          <Icon name="locked" />
          <p>{refusal.words}</p>
          <Button look="quiet" icon="close" label="Dismiss" onClick={() => editor.set({})} />
          <div class="actions">
            {refusal.offers.map(({ words, edit }) => {
              const nearest = typeof edit === "object" && !edit.thorough && edit.kind !== "vouch";
              return (
                <Button
                  key={words}
                  look={nearest ? "primary" : undefined}
                  onClick={() => take(edit)}
                >
                  {words}
                </Button>
              );
            })}
          </div>
        </div>
      )}
      {!refusal && (state.changes || unread.length > 0) && (
        <div class="message news" role="status">
          <p>
            The CAD file has changed{state.changes && `: ${state.changes}`}.{" "}
            {counted(unread.length, "step")} to read again.
            {state.lost.length > 0 &&
              ` The edits of ${counted(state.lost.length, "lost part")} wait under Questions.`}
          </p>
          {unread.length > 0 && !(editor.tab === "steps" && editor.step?.unread) && (
            <Button
              look="primary"
              onClick={() => editor.chooseSteps([state.steps.indexOf(unread[0])])}
            >
              Show
            </Button>
          )}
          <Button
            onClick={() => editor.send({ kind: "read", steps: unread.map((step) => step.id) })}
          >
            All read
          </Button>
        </div>
      )}
    </div>
  );
}
