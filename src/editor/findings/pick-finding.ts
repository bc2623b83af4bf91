import * as vscode from "vscode";
import * as z from "zod";

import { isOpen } from "../../protocol/synthesis/assess";
import type { App } from "../app";
import { escapeLabel } from "../ui/escape-label";
import { notify } from "../ui/notify";
import { ASK, pickRun } from "../runs/pick-run";
import type { OpenRun } from "../runs/open-run";
import { findingLabel } from "../ui/finding-label";
import { bySeverity } from "./tracker";
import { describePlace, needsAttention, type PlacedFinding } from "./placed-finding";

const Named = z.object({ runId: z.string(), findingId: z.int() });

/**
 * The finding that a command acts on: the one that its argument or its thread names, or else the one among
 * `candidates` at the cursor, or else the one that the user selects.
 */
export async function pickFinding(
  { runs, locator, threads }: App,
  argument: unknown,
  candidates: readonly PlacedFinding[],
  atCursor = true,
): Promise<PlacedFinding | undefined> {
  const named = Named.safeParse(argument).data;
  if (named) {
    const openRun = runs.get(named.runId);
    const finding = openRun?.synthesis.findings.find(({ id }) => id === named.findingId);
    return openRun && finding && locator.place(openRun, finding);
  }
  const here = atCursor && argument !== ASK ? candidates.filter(isAtCursor) : [];
  const placed =
    threads.findingOf(argument) ??
    (here.length === 1 ? here[0] : await choose(here.length > 0 ? here : candidates));
  return placed && locator.place(placed.openRun, placed.finding);
}

/** The open findings of the review that a command is to act on, the most severe first. */
export async function pickFindingsOfRun(
  app: App,
  argument: unknown,
): Promise<{ openRun: OpenRun; findings: PlacedFinding[] } | undefined> {
  const openRun = await pickRun(app, argument, "finished");
  if (!openRun) return undefined;
  const all = await Promise.all(
    bySeverity(openRun)
      .filter(isOpen)
      .map((finding) => app.locator.place(openRun, finding)),
  );
  return { openRun, findings: all.filter(needsAttention) };
}

function isAtCursor({ location: { uri, range } }: PlacedFinding): boolean {
  const editor = vscode.window.activeTextEditor;
  const line = editor?.selection.active.line ?? -1;
  return (
    editor?.document.uri.toString() === uri.toString() && range.start.line <= line && line <= range.end.line
  );
}

async function choose(findings: readonly PlacedFinding[]): Promise<PlacedFinding | undefined> {
  if (findings.length === 0) {
    notify("info", "There are no matching findings.");
    return undefined;
  }
  const items = findings.map((placed) => {
    const { finding, place, path } = placed;
    const { name, icon } = findingLabel(finding, place);
    return {
      label: escapeLabel(`${finding.severity} ${finding.title}`),
      description: escapeLabel(
        `${name} · ${place.state === "current" ? describePlace(finding, placed) : path}`,
      ),
      iconPath: new vscode.ThemeIcon(icon),
      placed,
    };
  });
  return (
    await vscode.window.showQuickPick(items, { placeHolder: "Select a finding", matchOnDescription: true })
  )?.placed;
}
