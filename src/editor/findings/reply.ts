import * as vscode from "vscode";
import * as z from "zod";
import { reply as sendReply } from "../../runner/findings";
import type { App } from "../app";
import { registerKeysForMasking } from "../connection/keys";
import { projectAt } from "../locations/workspace";
import { connectWithConsent } from "../reviewing/run-in-editor";
import { limitsFor } from "../reviewing/run-limits";
import { assertTrusted } from "../reviewing/trust";
import { assertOwn } from "../runs/open-run";
import { reportError } from "../ui/errors";
import { escapeLabel } from "../ui/escape-label";
import { notify, openSetting } from "../ui/notify";
import { pickFinding } from "./pick-finding";
import { idsOf, type PlacedFinding } from "./placed-finding";
import { goToFinding } from "./navigate";

/** What a thread's reply box passes. */
const Typed = z.object({ thread: z.unknown().optional(), text: z.string() });
/** The comment of an unanswered reply, with its text as the user has edited it. */
const Kept = z.object({ runId: z.string(), replyId: z.string(), body: z.string() });

/** Sends a question or an objection on a finding to the verifier, which answers in the finding's thread. */
export async function reply(app: App, argument: unknown): Promise<void> {
  const [typed, kept] = [Typed.safeParse(argument).data, Kept.safeParse(argument).data];
  const placed = await pickFinding(app, typed?.thread ?? argument, app.tracker.all);
  const text = placed && (typed?.text ?? kept?.body ?? (await askForText(placed)));
  if (!placed || !text?.trim()) return;

  const sent = app.outbox
    .send(placed, { id: kept?.replyId, text }, () => deliver(app, placed, text))
    .catch((error: unknown) => reportError(error, app.log, "warning"));
  // The reply box is emptied when this returns, which must not take a second reply with it.
  if (typed?.thread) return app.threads.expand(placed);
  await Promise.all([goToFinding(app, idsOf(placed)), sent]);
}

export function discardReply({ outbox }: App, argument: unknown): void {
  const kept = Kept.safeParse(argument).data;
  if (kept) outbox.replace(kept.runId, kept.replyId);
}

async function deliver(
  app: App,
  { openRun, finding: { id } }: PlacedFinding,
  text: string,
): Promise<boolean> {
  const { run, location } = openRun;
  assertTrusted();
  assertOwn(openRun);
  await registerKeysForMasking(app);
  const { run: stored, failure } = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: "Replying to the verifier", cancellable: true },
    (progress, token) => {
      const cancel = new AbortController();
      token.onCancellationRequested(() => cancel.abort());
      return sendReply(
        run,
        projectAt(location),
        { id, text },
        {
          connect: () => connectWithConsent(app, run, location),
          limits: limitsFor(app, run, location),
          signal: cancel.signal,
          onEvent(_, event) {
            if (event.type !== "task") return;
            progress.report({ message: escapeLabel(`${event.task.status} ${event.task.detail}`) });
          },
        },
      );
    },
  );
  app.runs.update(stored, location);
  await app.tracker.refresh();
  if (failure && failure.cause !== "cancelled")
    notify("warning", failure.message, ...(failure.cause === "max-cost" ? [openSetting("maxCost")] : []));
  return !failure;
}

function askForText({ finding }: PlacedFinding): Thenable<string | undefined> {
  return vscode.window.showInputBox({
    title: `Reply to "${escapeLabel(finding.title)}"`,
    placeHolder: "Ask a question, or say why the finding is wrong",
    ignoreFocusOut: true,
  });
}
