import type * as vscode from "vscode";
import { inTurn } from "./workspace/pace";

/** The code is loaded in parts, so that the extension host is never held for the whole of it. */
export async function activate(context: vscode.ExtensionContext): Promise<void> {
  await inTurn(
    () => import("./protocol/snapshot"),
    () => import("./protocol/run/run"),
  );
  const { wire } = await import("./editor/wire");
  wire(context);
}
