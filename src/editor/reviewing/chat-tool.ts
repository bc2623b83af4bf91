import { isAbsolute } from "node:path";
import * as vscode from "vscode";
import { MODES } from "../../protocol/modes";
import type { Run } from "../../protocol/run/run";
import { estimateOf } from "../../report/progress-lines";
import { answerFor, parseRequest, prepareForAgent, ReviewRequest, rootFor } from "../../runner/agent";
import type { App } from "../app";
import type { ReviewLocation } from "../locations/location";
import { projectAt } from "../locations/workspace";
import { escapeLabel } from "../ui/escape-label";
import { choicesAt, reading } from "./read-subject";
import { runInEditor } from "./run-in-editor";
import { forecastAt } from "./run-limits";

/** Lets a chat agent request a review. VS Code asks the user to confirm the estimate first. */
export function registerChatTool(app: App): vscode.Disposable {
  return vscode.lm.registerTool<unknown>("miroprism_review", {
    async prepareInvocation({ input }) {
      const { run, location } = await prepare(app, input);
      const { modelNames, estimate } = await forecastAt(run, location);
      const message = `A ${MODES[run.mode].name} review of ${run.snapshot.title} with ${modelNames} will use ${estimateOf(estimate)}.`;
      return {
        invocationMessage: "Reviewing with MiroPRISM",
        confirmationMessages: {
          title: "Run a MiroPRISM review?",
          message: new vscode.MarkdownString().appendText(escapeLabel(message)),
        },
      };
    },
    async invoke({ input }, token) {
      const { run, location, format } = await prepare(app, input);
      const ended = await runInEditor(app, run, location, { token });
      const toResume = "The user can finish it with Resume.";
      const { text } = await answerFor(ended, projectAt(location), { format, toResume });
      return new vscode.LanguageModelToolResult([new vscode.LanguageModelTextPart(text)]);
    },
  });
}

async function prepare(
  app: App,
  input: unknown,
): Promise<ReviewRequest & { run: Run; location: ReviewLocation }> {
  const request = parseRequest(ReviewRequest, input);
  const roots = app.locations.roots().map(({ fsPath }) => fsPath);
  const path = request.paths?.find((one) => isAbsolute(one));
  const holder = path && vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path))?.uri.fsPath;
  const location = app.locations.at(vscode.Uri.file(rootFor(request.folder || holder, roots)));
  const run = await reading(app, () =>
    prepareForAgent(request, projectAt(location).workspace, choicesAt(location)),
  );
  return { ...request, run, location };
}
