import * as vscode from "vscode";
import type { App } from "../app";
import { Problem, tell } from "../notify";
import type { Mark } from "./mark";
import { pickFinding } from "./pick-finding";

export async function goToFinding(app: App, argument: unknown): Promise<void> {
  const mark = await pickFinding(app, argument, app.marks.all, false);
  if (!mark) return;
  if (!app.reviews.shown().includes(mark.review)) {
    app.reviews.show(mark.review);
    await app.marks.refresh();
  }
  await visit(app, mark);
}

/** Walks the findings in rank order, and round again at the end. Fixed ones are passed over. */
export async function stepThroughFindings(app: App, step: 1 | -1): Promise<void> {
  // A finding that was dismissed keeps its rank, so that the walk goes on from there.
  const all = app.reviews
    .shown()
    .flatMap((review) => review.synthesis.findings.map((finding) => ({ review, finding })));
  const last = all.findIndex((mark) => app.threads.wasLastVisited(mark));
  const start = last < 0 && step < 0 ? 0 : last;
  const onward = all.flatMap((_, count) => all.at((start + step * (count + 1)) % all.length) ?? []);
  const next = onward
    .flatMap(({ review, finding }) => app.marks.find(review.run.id, finding.id) ?? [])
    .find(({ place }) => place.state !== "fixed");
  if (next) await visit(app, await app.marks.markOf(next.review, next.finding));
  else tell("info", "There is no open finding.");
}

/** Shows a place in a text editor, and leaves the panel where it is. */
export async function reveal({ uri, range }: vscode.Location): Promise<vscode.TextEditor> {
  const editors = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn !== undefined);
  const { viewColumn = freeColumn() } =
    editors.find(({ document }) => document.uri.toString() === uri.toString()) ?? editors[0] ?? {};
  try {
    const selection = new vscode.Range(range.start, range.start);
    const editor = await vscode.window.showTextDocument(uri, { viewColumn, selection });
    editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    return editor;
  } catch {
    const name = vscode.workspace.asRelativePath(uri);
    throw new Problem(`${name} cannot be opened. It may have been moved or deleted.`, [
      "Find It",
      "workbench.action.quickOpen",
      uri.path.split("/").at(-1),
    ]);
  }
}

function freeColumn(): vscode.ViewColumn {
  const isPanel = vscode.window.tabGroups.all[0]?.activeTab?.input instanceof vscode.TabInputWebview;
  return isPanel ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
}

async function visit({ threads, marks }: App, mark: Mark): Promise<void> {
  const { review, finding, location } = mark;
  await threads.expand(mark);
  const editor = await reveal(location);
  // The thread opens below the text, and needs the room.
  if (marks.find(review.run.id, finding.id))
    editor.revealRange(location.range, vscode.TextEditorRevealType.AtTop);
}
