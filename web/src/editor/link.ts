/** The line to `kumitate edit`. Edits go one at a time, and one that fails is kept to try again. */

import type { Edit, Joints, Refusal, Reply, Scenes, State } from "./state";

const POLL_MS = 1000;
const UNREACHABLE = "Kumitate does not answer. Start `kumitate edit` again, with the same --port.";

type Sending = (again: boolean) => Promise<Reply>;

export class Link {
  /** How many edits are on their way. */
  busy = 0;
  /** What the last edit did. */
  done = "";
  failures: { words: string; sending: Sending }[] = [];
  refusal: Refusal | null = null;
  /** The last edit that was sent, which is what any refusal is of. */
  refused: Edit | null = null;
  unreachable = "";
  /** The parts are other ones by now, so the page must be loaded again. */
  outdated = false;
  scenes: Scenes | null = null;
  joints: Joints | null = null;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly asking = new Set<string>();

  constructor(
    public state: State,
    private readonly changed: () => void,
  ) {
    this.poll();
  }

  /** True if it was taken. Tried again, it no longer asks what the field held before. */
  send(edit: Edit): Promise<boolean> {
    return this.queued((again) => {
      this.refused = edit;
      const { revision, model } = this.state;
      const sent = again && typeof edit === "object" && edit.was ? { ...edit, was: null } : edit;
      return this.fetched("edit", JSON.stringify({ edit: sent, revision, model }));
    });
  }

  upload(step: string, file: File): Promise<boolean> {
    return this.queued(() => {
      const { revision, model } = this.state;
      const query = new URLSearchParams({ step, name: file.name, revision, model });
      return this.fetched(`photos?${query}`, file);
    });
  }

  retry(failure: Link["failures"][number]): void {
    this.dismiss(failure);
    this.queued(() => failure.sending(true));
  }

  dismiss(failure: Link["failures"][number]): void {
    this.failures = this.failures.filter((own) => own !== failure);
    this.changed();
  }

  /** Fetches it, unless that of the present state is here or on its way. */
  async need(what: "scenes" | "joints"): Promise<void> {
    const idle = !this.busy && !this.unreachable && !this.outdated && !this.asking.has(what);
    if (!idle || this[what]?.revision === this.state.revision) return;
    this.asking.add(what);
    const reply = await this.fetched<{ revision?: string }>(what);
    const current = reply.revision === this.state.revision;
    // If it failed, or is of a state that has yet to come, the next poll leads here again.
    setTimeout(() => this.asking.delete(what) && !current && this.changed(), current ? 0 : 200);
    if (current) Object.assign(this, { [what]: reply });
    if (current) this.changed();
  }

  private queued(sending: Sending): Promise<boolean> {
    this.busy++;
    this.refusal = null;
    this.changed();
    const taken = this.queue.then(async () => {
      const reply = await sending(false);
      this.busy--;
      this.done = reply.done ?? "";
      this.refusal = reply.refusal ?? null;
      if (reply.error) {
        const others = this.failures.filter((own) => own.words !== reply.error || this.unreachable);
        this.failures = [...others, { words: reply.error, sending }];
      }
      this.heard(reply);
      this.changed();
      return reply.done !== undefined;
    });
    this.queue = taken;
    return taken;
  }

  private async poll(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const { revision } = this.state;
    if (!this.busy && !this.outdated) {
      const was = this.unreachable;
      const reply = await this.fetched(`state?known=${revision}`);
      // An edit may have overtaken this answer.
      const news = reply.state && !this.busy && this.state.revision === revision;
      if (news) {
        this.done = "";
        this.refusal = null;
        this.heard(reply);
      }
      if (news || was !== this.unreachable) this.changed();
    }
    this.poll();
  }

  private heard({ state }: Reply): void {
    if (state?.model === this.state.model) this.state = state;
    else if (state) this.outdated = true;
  }

  private async fetched<T = Reply>(path: string, body?: BodyInit): Promise<T & Reply> {
    let response: Response;
    try {
      response = await fetch(path, body === undefined ? {} : { method: "POST", body });
    } catch {
      this.unreachable = UNREACHABLE;
      return { error: "That change is not saved yet." } as T & Reply;
    }
    this.unreachable = "";
    const fault = { error: "Kumitate failed at that, and changed nothing. Its terminal says why." };
    return response.json().catch(() => fault);
  }
}
