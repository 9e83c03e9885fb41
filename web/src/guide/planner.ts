/** The line to `kumitate guide`. Answers go one at a time, in the order given. */

import type { PackedJob, Tables, Text } from "./manual";
import { t } from "./words";

export type Question = "fallen?" | "mistaken?" | "holders?" | "fitting?";
export type Report = "came-off" | "still-on" | "seized";

/** `done` and `returning` count the plan's steps, of which an instruction may have several. */
export interface Answer {
  kind: "go" | "aim" | "restart" | "undo" | Report | Question;
  done: number;
  returning: number | null;
  parts: string[];
}

export interface State extends Tables {
  job: PackedJob;
  done: number;
  returning: number | null;
  stuck: number[];
  revision: string;
}

export interface Reply {
  state?: State;
  stale?: boolean;
  parts?: number[];
  sentences?: Text[];
  error?: string;
}

export class Planner {
  private revision = "";
  private queue: Promise<unknown> = Promise.resolve();

  state(): Promise<Reply> {
    return this.fetched("state");
  }

  tell(answer: Answer): Promise<Reply> {
    const body = JSON.stringify({ ...answer, revision: this.revision });
    const reply = this.queue.then(() =>
      this.fetched("answer", { method: "POST", body, keepalive: true }),
    );
    this.queue = reply;
    return reply;
  }

  private async fetched(path: string, options?: RequestInit): Promise<Reply> {
    try {
      const reply: Reply = await (await fetch(path, options)).json();
      this.revision = reply.state?.revision ?? this.revision;
      return reply;
    } catch {
      return { error: t("unreachable") };
    }
  }
}
