import { checkReply, replyToFinding } from "../../engine/reply-to-finding";
import { answerOf } from "../../report/follow-up";
import { spendOf } from "../../report/phrases";
import { logLine } from "../../report/progress-lines";
import { fixAsText, terminalLine } from "../../report/formats/text";
import { findRun } from "../../store/runs";
import { connect, limitsOf } from "../connect-from-flags";
import { findFinding } from "./dismiss";
import { EXIT } from "../exit";
import { locationOfRun } from "../open-location";
import type { ConnectionOptions, LocationOptions } from "../options";
import { interruptSignal, printStatus } from "../terminal";

/** Sends a question or an objection on a finding to the verifier, and prints its answer. */
export async function reply(
  slug: string,
  id: string,
  text: string,
  options: LocationOptions & ConnectionOptions,
): Promise<number> {
  const location = await locationOfRun(options, slug);
  const run = await findRun(location.folder, slug);
  const finding = checkReply(run, (await findFinding(location.folder, slug, id)).id, text);
  const { run: amended, failure } = await replyToFinding(run, finding.id, text, {
    ...location,
    model: await connect(run, options),
    limits: limitsOf(options),
    signal: interruptSignal(),
    onEvent(state, event) {
      const line = logLine(state, event);
      if (line !== undefined) printStatus(line);
    },
  });
  if (failure) {
    printStatus(failure.message);
    return failure.cause === "cancelled" ? EXIT.interrupted : EXIT.noResult;
  }

  const answered = await findFinding(location.folder, slug, id);
  for (const last of answered.replies?.slice(-1) ?? []) {
    process.stdout.write(`${terminalLine(answerOf(last))}\n`);
    if (last.outcome === "new-fix") process.stdout.write(fixAsText(answered));
  }
  printStatus(`The review has now cost ${spendOf(amended)}.`);
  return EXIT.ok;
}
