import * as vscode from "vscode";
import * as z from "zod";
import { TIER_WORDS } from "../../report/phrases";
import type { App } from "../app";
import { inert, tell } from "../notify";
import { LOST_ROW } from "../tree/tree";
import { whereIs, type Mark } from "./mark";

const Named = z.object({ runId: z.string(), findingId: z.int() });

/**
 * The finding that a command is to act on, placed afresh: the one that its argument or its thread names,
 * else the one among `candidates` at the cursor, else the user's choice.
 */
export async function pickFinding(
  { reviews, marks, threads }: App,
  argument: unknown,
  candidates: readonly Mark[],
  atCursor = true,
): Promise<Mark | undefined> {
  const named = Named.safeParse(argument).data;
  if (named) {
    const review = reviews.get(named.runId);
    const finding = review?.synthesis.findings.find(({ id }) => id === named.findingId);
    return review && finding && marks.markOf(review, finding);
  }
  const here = atCursor && argument !== LOST_ROW ? candidates.filter(isAtCursor) : [];
  const mark =
    threads.markBehind(argument) ??
    (here.length === 1 ? here[0] : await choose(here.length > 0 ? here : candidates));
  return mark && marks.markOf(mark.review, mark.finding);
}

function isAtCursor({ location: { uri, range } }: Mark): boolean {
  const editor = vscode.window.activeTextEditor;
  const line = editor?.selection.active.line ?? -1;
  return (
    editor?.document.uri.toString() === uri.toString() && range.start.line <= line && line <= range.end.line
  );
}

async function choose(marks: readonly Mark[]): Promise<Mark | undefined> {
  if (marks.length === 0) {
    tell("info", "There is no finding to act on.");
    return undefined;
  }
  const items = marks.map((mark) => ({
    label: inert(`${mark.finding.severity} ${mark.finding.title}`),
    description: inert(`${TIER_WORDS[mark.finding.tier].name} · ${whereIs(mark.finding, mark.place)}`),
    mark,
  }));
  return (
    await vscode.window.showQuickPick(items, { placeHolder: "Which finding?", matchOnDescription: true })
  )?.mark;
}
