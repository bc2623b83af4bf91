import * as vscode from "vscode";
import * as z from "zod";
import { inTurn } from "../workspace/pace";
import type { App } from "./app";
import { reportError } from "./notify";
import { LOST_ROW } from "./tree/provider";

// The ways in. The code behind them is most of the extension, and is loaded when the first one is taken.

const Manifest = z.object({
  contributes: z.object({ commands: z.array(z.object({ command: z.string() })) }),
});

export function registerCommands(app: App): vscode.Disposable {
  const { commands } = Manifest.parse(app.context.extension.packageJSON, { jitless: true }).contributes;
  const registrations = commands.map(({ command }) =>
    vscode.commands.registerCommand(command, async (...args: unknown[]) => {
      try {
        await loadReviewing();
        const { COMMANDS } = await import("./commands");
        await COMMANDS[command.replace("miroprism.", "")]?.(app, ...args.map((arg) => arg ?? LOST_ROW));
      } catch (error) {
        reportError(error, app.log);
      }
    }),
  );
  return vscode.Disposable.from(...registrations);
}

/** Lets an agent in the editor's chat ask for a review. The editor has the user confirm the cost first. */
export function registerReviewTool(app: App): vscode.Disposable {
  const load = () => loadReviewing().then(() => import("./reviewing/tool"));
  return vscode.lm.registerTool<unknown>("miroprism_review", {
    prepareInvocation: async ({ input }) => (await load()).confirmationFor(app, input),
    invoke: async ({ input }, token) => (await load()).reviewForAgent(app, input, token),
  });
}

function loadReviewing(): Promise<void> {
  return inTurn(
    () => import("../workspace/snapshot"),
    () => import("../engine/estimate"),
  );
}
