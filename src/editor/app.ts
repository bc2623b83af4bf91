import type * as vscode from "vscode";
import type { FixPreview } from "./findings/fix-preview";
import type { Marks } from "./findings/marks";
import type { Threads } from "./findings/threads";
import type { Homes } from "./homes";
import type { Panel } from "./panel/panel";
import type { Reviews } from "./reviews";

/** The long-lived parts that commands work with. */
export interface App {
  context: vscode.ExtensionContext;
  log: vscode.LogOutputChannel;
  homes: Homes;
  reviews: Reviews;
  marks: Marks;
  threads: Threads;
  preview: FixPreview;
  panel: Panel;
}
