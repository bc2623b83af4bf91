import * as vscode from "vscode";
import { Problem } from "../notify";

export function assertTrusted(): void {
  if (vscode.workspace.isTrusted) return;
  throw new Problem("MiroPRISM reviews only in a trusted workspace.", [
    "Manage Trust",
    "workbench.trust.manage",
  ]);
}
