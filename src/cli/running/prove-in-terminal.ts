import type { Run } from "../../protocol/run/run";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { spendOf } from "../../report/phrases";
import { logLine } from "../../report/progress-lines";
import { proofView } from "../../report/proof";
import type { Project } from "../../runner/project";
import { askToProve, prove, type Consent } from "../../runner/prove";
import { InputError } from "../../util/input-error";
import { plural } from "../../util/wording";
import { connect, limitsOf, modelFacts } from "../connection/connect-from-flags";
import { EXIT } from "../exit";
import type { RunningOptions } from "../options";
import { confirm, interruptSignal, printStatus } from "../terminal";
import { proveHint } from "./resume-hint";

export interface ProveOptions extends RunningOptions {
  testCommand?: string;
  yes?: boolean;
}

/** Says what will run and its cost, and asks unless the user gave --yes. */
export async function consentInTerminal(run: Run, options: ProveOptions, count?: number): Promise<Consent> {
  const { testCommand, yes } = options;
  return askToProve({ testCommand, models: await modelFacts(run, options), count }, async (whatWillRun) => {
    printStatus(whatWillRun);
    if (yes || (await confirm("Allow that?"))) return;
    throw new InputError("Nothing was sent or run. To allow it without being asked, add --yes.");
  });
}

/** Proves findings with progress. `code` is the exit code if some could not be tried. */
export async function proveInTerminal(
  given: Run,
  project: Project,
  findings: readonly AssessedFinding[],
  consent: Consent,
  options: ProveOptions,
): Promise<{ run: Run; code: number | undefined }> {
  const { run, left, failure } = await prove(given, project, findings, consent, {
    connect: () => connect(given, options),
    limits: limitsOf(options),
    signal: interruptSignal(),
    onStart: ({ id, severity, title }) => printStatus(`Proving #${id} ${severity} ${title}`),
    onEvent(state, event) {
      const line = logLine(state, event);
      if (line !== undefined) printStatus(line);
    },
    onEnd: (finding, ended) =>
      printStatus(`#${finding.id}: ${ended?.message ?? proofView(finding)?.label ?? ""}`),
  });
  if (findings.length > 0) printStatus(`The review has now cost ${spendOf(run)}.`);
  if (!failure) return { run, code: undefined };
  const maxCost =
    failure.cause === "max-cost"
      ? Math.ceil(200 * Math.max(options.maxCost, run.cost ?? 0)) / 100
      : options.maxCost;
  printStatus(`${plural(left.length, "finding")} left.`);
  printStatus(proveHint(run, left, { ...options, maxCost }));
  return { run, code: failure.cause === "cancelled" ? EXIT.interrupted : EXIT.noResult };
}
