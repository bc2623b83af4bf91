import type { Estimate } from "../../runner/cost";
import { digestItems, digestText } from "../../protocol/rounds/digest";
import type { Decision } from "../../protocol/run/events";
import type { Run } from "../../protocol/run/run";
import { estimateOf } from "../../report/progress-lines";
import { logSummary } from "../../report/stored/transparency-log";
import { answers, printStatus } from "../terminal";

const QUESTION =
  'Continue to Round 2? Enter "y" to continue, "strike 2 5" to remove those items and continue, or "n" to stop:';

const APPROVAL: Decision = { action: "approve", struck: [] };

/** Shows the digest and reads the user's decision, if one comes. With `approvesOnSilence`, an empty stdin approves. */
export async function askForDecision(
  run: Run,
  alreadyStruck: readonly number[],
  rest: Estimate,
  signal: AbortSignal,
  approvesOnSilence: boolean,
): Promise<Decision | undefined> {
  const items = digestItems(run, 2);
  const cost = `The rest of the review will use ${estimateOf(rest)}.`;
  for (const line of ["", ...digestText(run, 2).split("\n"), ...logSummary(run), cost]) printStatus(line);

  const kept = items.flatMap(({ id }, index) => (alreadyStruck.includes(id) ? [index + 1] : []));
  if (kept.length > 0) printStatus(`Already struck in the editor: ${kept.join(", ")}.`);

  let answered = false;
  for await (const answer of answers(QUESTION, signal)) {
    answered = true;
    if (/^(y|yes|a|approve)$/i.test(answer)) return APPROVAL;
    if (/^(n|no|stop)$/i.test(answer)) return { action: "stop", struck: [] };
    const numbers = /^strike([\s,]+\d+)+$/i.test(answer) ? (answer.match(/\d+/g) ?? []) : [];
    const struck = numbers.flatMap((number) => items[Number(number) - 1]?.id ?? []);
    if (struck.length > 0 && struck.length === numbers.length) return { action: "approve", struck };
    printStatus(`Enter "y", "n", or "strike" followed by item numbers from 1 to ${items.length}.`);
  }
  return approvesOnSilence && !answered && !signal.aborted ? APPROVAL : undefined;
}
