import { Option } from "commander";
import { answerOf } from "../../report/follow-up";
import { fixAsText, terminalLine } from "../../report/formats/text";
import { spendOf } from "../../report/phrases";
import { logLine } from "../../report/progress-lines";
import * as findings from "../../runner/findings";
import { InputError } from "../../util/input-error";
import { connect, limitsOf } from "../connection/connect-from-flags";
import { EXIT } from "../exit";
import { openRun } from "../open-project";
import type { ConnectionOptions, LocationOptions } from "../options";
import { interruptSignal, print, printStatus } from "../terminal";

// The commands that act on one finding.

export const dismissOptions = (): Option[] => [
  new Option("--reason <text>", "why the finding needs no fix").makeOptionMandatory(),
];

export async function dismiss(
  slug: string | undefined,
  id: string,
  options: LocationOptions & { reason: string },
): Promise<number> {
  if (!options.reason.trim()) throw new InputError("--reason is empty. Say why the finding needs no fix.");
  const { run, project } = await openRun(slug, options);
  const finding = await findings.findFinding(run, project.folder, id);
  if (finding.dismissal) {
    printStatus(`Finding ${finding.id} is already dismissed: ${finding.dismissal.reason}`);
    return EXIT.ok;
  }
  await findings.dismiss(finding, project.folder, options.reason, run);
  printStatus(
    `Dismissed "${finding.title}". It will also be hidden in later reviews. To undo: miroprism restore ${run.slug} ${finding.id}`,
  );
  return EXIT.ok;
}

export async function restore(
  slug: string | undefined,
  id: string,
  options: LocationOptions,
): Promise<number> {
  const { run, project } = await openRun(slug, options);
  const finding = await findings.findFinding(run, project.folder, id);
  await findings.restore(run, project.folder, finding.id);
  printStatus(finding.dismissal ? `Restored "${finding.title}".` : `Finding ${finding.id} is not dismissed.`);
  return EXIT.ok;
}

/** Sends a question or an objection on a finding to the verifier, and prints its answer. */
export async function reply(
  slug: string | undefined,
  id: string,
  text: string,
  options: LocationOptions & ConnectionOptions,
): Promise<number> {
  const { run, project } = await openRun(slug, options);
  const message = { id: (await findings.findFinding(run, project.folder, id)).id, text };
  const { run: amended, failure } = await findings.reply(run, project, message, {
    connect: () => connect(run, options),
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

  const answered = await findings.findFinding(amended, project.folder, id);
  const last = answered.replies?.at(-1);
  if (last)
    await print(`${terminalLine(answerOf(last))}\n${last.outcome === "new-fix" ? fixAsText(answered) : ""}`);
  printStatus(`The review has now cost ${spendOf(amended)}.`);
  return EXIT.ok;
}
