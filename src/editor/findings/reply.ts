import * as vscode from "vscode";
import * as z from "zod";
import { reply as sendReply, type ReplyResult } from "../../runner/findings";
import { messageOf } from "../../util/input-error";
import type { App } from "../app";
import { registerKeysForMasking } from "../connection/keys";
import { projectAt } from "../locations/workspace";
import { connectWithConsent } from "../reviewing/run-in-editor";
import { limitsFor } from "../reviewing/run-limits";
import { assertTrusted } from "../reviewing/trust";
import { escapeLabel } from "../ui/escape-label";
import { notify, openSetting, type NotificationAction } from "../ui/notify";
import { pickFinding } from "./pick-finding";
import { idsOf, type PlacedFinding } from "./placed-finding";
import { goToFinding } from "./navigate";

/** A thread's reply box passes both. Try Again passes the text with the finding's ids. */
const Argument = z.object({ thread: z.unknown().optional(), text: z.string().optional() });

/** Sends a question or an objection on a finding to the verifier, which answers in the finding's thread. */
export async function reply(app: App, argument: unknown): Promise<void> {
  const given = Argument.safeParse(argument).data ?? {};
  const placed = await pickFinding(app, given.thread ?? argument, app.tracker.all);
  const text = placed && (given.text ?? (await askForText(placed)));
  if (!placed || !text?.trim()) return;

  // The reply box is emptied whatever happens, so the notification keeps the text.
  const tryAgain: NotificationAction = ["Try Again", "miroprism.reply", { ...idsOf(placed), text }];
  assertTrusted();
  await (given.thread ? app.threads.expand(placed) : goToFinding(app, idsOf(placed)));
  const { failure } = await app.threads
    .whileReplying(placed, text, () => send(app, placed, text))
    .catch((error: unknown): Pick<ReplyResult, "failure"> => ({
      failure:
        error instanceof vscode.CancellationError
          ? { cause: "cancelled", message: "The reply was not sent." }
          : { cause: "error", message: messageOf(error) },
    }));
  if (!failure) return;
  const actions = failure.cause === "max-cost" ? [openSetting("maxCost"), tryAgain] : [tryAgain];
  notify(failure.cause === "cancelled" ? "info" : "error", failure.message, ...actions);
}

async function send(
  app: App,
  { openRun: { run, location }, finding: { id } }: PlacedFinding,
  text: string,
): Promise<ReplyResult> {
  await registerKeysForMasking(app);
  const result = await vscode.window.withProgress(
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
  app.runs.update(result.run, location);
  await app.tracker.refresh();
  return result;
}

function askForText({ finding }: PlacedFinding): Thenable<string | undefined> {
  return vscode.window.showInputBox({
    title: `Reply to "${escapeLabel(finding.title)}"`,
    placeHolder: "Ask a question, or say why the finding is wrong",
    ignoreFocusOut: true,
  });
}
