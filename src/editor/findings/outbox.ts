import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { ByRun } from "../runs/by-run";
import type { PlacedFinding } from "./placed-finding";

interface Reply {
  id: string;
  findingId: number;
  text: string;
}

/** A reply with no answer. If it is not waiting for one, it failed or the window was closed. */
export type Unanswered = Reply & { isWaiting: boolean };

/** Keeps each reply from when it is typed until its answer is stored, and sends one at a time. */
export class Outbox implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly replies: ByRun<Reply[]>;
  private readonly waiting = new Set<string>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(memory: vscode.Memento) {
    this.replies = new ByRun(memory, "unansweredReplies");
  }

  of({ openRun, finding }: PlacedFinding): Unanswered[] {
    return (this.replies.get(openRun.run.id) ?? [])
      .filter(({ findingId }) => findingId === finding.id)
      .map((reply) => ({ ...reply, isWaiting: this.waiting.has(reply.id) }));
  }

  /** `deliver` resolves to whether the reply was answered. `id` is that of a reply that is sent once more. */
  async send(
    { openRun: { run }, finding }: PlacedFinding,
    { id = randomUUID(), text }: { id?: string; text: string },
    deliver: () => Promise<boolean>,
  ): Promise<void> {
    if (this.waiting.has(id)) return;
    this.waiting.add(id);
    this.replace(run.id, id, { id, findingId: finding.id, text });
    const delivery = this.queue.then(deliver);
    this.queue = delivery.catch(() => undefined);
    try {
      if (await delivery) this.replace(run.id, id);
    } finally {
      this.waiting.delete(id);
      this.changed.fire();
    }
  }

  /** Puts another reply in the place of this one, or none. */
  replace(runId: string, id: string, ...replacement: Reply[]): void {
    const others = (this.replies.get(runId) ?? []).filter((reply) => reply.id !== id);
    this.replies.set(runId, [...others, ...replacement]);
    this.changed.fire();
  }

  dispose(): void {
    this.changed.dispose();
  }
}
