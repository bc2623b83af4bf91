import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import * as z from "zod";
import type { App } from "../app";
import { notify } from "../ui/notify";
import { bySeverity } from "./tracker";
import { needsAttention, type PlacedFinding } from "./placed-finding";
import { pickFinding } from "./pick-finding";
import { reveal, revealCited } from "./reveal";

const OtherPlace = z.object({ place: z.int() });
/** VS Code holds back changes to threads for 100 ms. */
const THREADS_DRAWN_MS = 120;

/** With `place` in the argument, it goes to that entry of the finding's `locations`. */
export async function goToFinding(app: App, argument: unknown): Promise<void> {
  const placed = await pickFinding(app, argument, app.tracker.all, false);
  if (!placed) return;
  const index = OtherPlace.safeParse(argument).data?.place;
  const other = placed.otherPlaces.find((one) => one.index === index);
  if (other) return revealCited(other.location);
  await visit(app, placed);
}

export async function toggleDebate(app: App, argument: unknown): Promise<void> {
  const placed = await pickFinding(app, argument, app.tracker.all);
  if (!placed) return;
  await app.threads.toggleDebate(placed);
  await visit(app, placed);
}

/** Goes to the next or previous finding by severity, and wraps around. It skips fixed and folded ones. */
export async function stepThroughFindings(app: App, step: 1 | -1): Promise<void> {
  // Dismissed findings stay in this list, so that the walk continues from one that was just dismissed.
  const all = app.runs
    .shown()
    .flatMap((openRun) => bySeverity(openRun).map((finding) => ({ openRun, finding })));
  const last = all.findIndex((placed) => app.threads.wasLastVisited(placed));
  const start = last < 0 && step < 0 ? 0 : last;
  const onward = all.flatMap((_, count) => all.at((start + step * (count + 1)) % all.length) ?? []);
  const next = onward
    .flatMap(({ openRun, finding }) => app.tracker.find(openRun.run.id, finding.id) ?? [])
    .find(needsAttention);
  if (next) await visit(app, await app.locator.place(next.openRun, next.finding));
  else notify("info", "There are no open findings.");
}

async function visit({ runs, threads, tracker }: App, placed: PlacedFinding): Promise<void> {
  const { openRun, finding, location } = placed;
  if (!runs.shown().includes(openRun)) {
    runs.show(openRun);
    await tracker.refresh();
  }
  await threads.expand(placed);
  const editor = await reveal(location);
  // The last thread's closing shifts the text. The new one opens below its line, and needs the room.
  await sleep(THREADS_DRAWN_MS);
  if (tracker.find(openRun.run.id, finding.id))
    editor.revealRange(location.range, vscode.TextEditorRevealType.AtTop);
}
