import { mkdtemp, realpath, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Option } from "commander";
import { MODES, type Mode } from "../../protocol/modes";
import { continuation } from "../../protocol/run/new-run";
import { isComplete } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import { REPLAY_NOTICE } from "../../report/phrases";
import { previewJson, previewText } from "../../report/preview";
import { runAgain } from "../../runner/again";
import { DEFAULT_LIMITS, forecastOf, previewOf } from "../../runner/cost";
import { EDITS_TOO_LARGE, NOTHING_CHANGED } from "../../runner/plan-again";
import { prepareAgain, prepareReview, type ConfirmFile } from "../../runner/prepare";
import type { Project } from "../../runner/project";
import { findLastFinished } from "../../runner/stored";
import { withRecordedProof } from "../../sample/proof";
import { newSampleRun, sampleModel } from "../../sample/sample";
import { DEFAULT_OUTPUT_FOLDER } from "../../store/folder";
import { InputError } from "../../util/input-error";
import { NothingReviewed } from "../../workspace/omissions";
import { connect, limitsOf, modelFacts } from "../connection/connect-from-flags";
import { EXIT } from "../exit";
import { openProject, openRun } from "../open-project";
import type { OutputOptions, ReviewOptions, RoundOptions, RunningOptions } from "../options";
import { printNothingReviewed, printResult } from "../output";
import { resolveTarget } from "../resolve-target";
import { driveInTerminal, printOutcome, type Connection } from "../running/run-in-terminal";
import { confirm, print, printStatus } from "../terminal";
import { reviewAndProve } from "./prove";

// The commands that run a review. Each returns its exit code.

export async function review(words: string[], options: ReviewOptions): Promise<number> {
  checkReviewFlags(options);
  const { project, target } = await resolveTarget(words, options);
  const choices = { ...options, third: options.with };
  return unlessEmpty(options, async () => {
    const run = await prepareReview(project.workspace, target, choices, confirmFile(options));
    checkModeFlags(run.mode, options);
    if (options.prove)
      return reviewAndProve(
        run,
        () => driveInTerminal(run, project, liveConnection(run, options)),
        project,
        options,
      );
    return options.dryRun ? printPreview(run, project, options) : runLive(run, project, options);
  });
}

export async function resume(slug: string | undefined, options: RunningOptions): Promise<number> {
  const { run, project } = await openRun(slug, options);
  if (!isComplete(run)) return runLive(run, project, options);
  printStatus(`${run.slug} has already finished.`);
  return printResult(run, project, options);
}

export async function continueReview(
  slug: string | undefined,
  options: RunningOptions & RoundOptions,
): Promise<number> {
  const { reviewDigest = false, verify } = options;
  const { run, project } = await openRun(slug, options, findLastFinished);
  if (!verify && MODES[run.mode].reliesOnVerifier) {
    throw new InputError("Continuing a Two-pass review runs the verifier. Remove --no-verify.");
  }
  return runLive(continuation(run, { reviewDigest, verify }), project, options);
}

export const againOptions = (): Option[] => [
  new Option("--full", "review everything again, not only the edits"),
  new Option("--yes", "do not ask before sending an ignored or secret file again"),
];

export async function again(
  slug: string | undefined,
  options: RunningOptions & { full?: boolean; yes?: boolean },
): Promise<number> {
  const { run: stored, project } = await openRun(slug, options, findLastFinished);
  if (stored.status !== "finished") {
    throw new InputError(`This review has not finished. Run: miroprism resume ${stored.slug}`);
  }
  const command = `miroprism again ${stored.slug} --full`;
  const outcome = await runAgain(stored, {
    full: options.full,
    log: printStatus,
    prepare: (earlier) => prepareAgain(earlier, project.workspace, confirmFile(options)),
    drive: (run) => driveInTerminal(run, project, liveConnection(run, options)),
    async wantsFullReview(reason) {
      if (await confirm(`${reason} Run a full review instead?`)) return true;
      printStatus(`${reason} For a full review, run: ${command}`);
      return false;
    },
    async confirmFullReview() {
      if (await confirm(`${EDITS_TOO_LARGE} Run one?`)) return;
      throw new InputError(`${EDITS_TOO_LARGE} Run: ${command}`);
    },
  });
  if ("run" in outcome) return printOutcome(outcome, project, options);
  printStatus(NOTHING_CHANGED);
  return printResult(outcome.unchanged, project, options);
}

export const sampleOptions = (): Option[] => [
  new Option("--document", "replay the review of a design document"),
];

export async function sample(options: OutputOptions & { document?: boolean }): Promise<number> {
  const bundled = join(__dirname, "../media/sample");
  const root = await realpath(await mkdtemp(join(tmpdir(), "miroprism-sample-")));
  try {
    printStatus(REPLAY_NOTICE);
    const run = await newSampleRun(bundled, root, false, options.document ? "document" : "code");
    const project = await openProject({ workspace: root, outputFolder: DEFAULT_OUTPUT_FOLDER });
    const delayMs = process.stderr.isTTY ? 250 : 0;
    const outcome = await driveInTerminal(run, project, {
      limits: DEFAULT_LIMITS,
      connect: () => sampleModel(bundled, run, delayMs),
    });
    const proved = await withRecordedProof(bundled, outcome.run, project.folder);
    return await printOutcome({ ...outcome, run: proved }, project, options);
  } finally {
    await rm(root, { recursive: true, force: true });
  }
}

async function runLive(run: Run, project: Project, options: RunningOptions): Promise<number> {
  if (run.replay)
    throw new InputError("The sample cannot be resumed or continued. To replay it, run: miroprism sample");
  return printOutcome(await driveInTerminal(run, project, liveConnection(run, options)), project, options);
}

export function liveConnection(run: Run, options: RunningOptions): Connection {
  return { limits: limitsOf(options), connect: () => connect(run, options) };
}

export async function printPreview(
  run: Run,
  { workspace }: Project,
  options: ReviewOptions,
): Promise<number> {
  const preview = previewOf(await forecastOf(run, workspace, await modelFacts(run, options)));
  await print(options.format === "json" ? previewJson(preview) : previewText(preview));
  return EXIT.ok;
}

/** Prints an empty result if the command finds nothing that it can send. */
export async function unlessEmpty(options: ReviewOptions, command: () => Promise<number>): Promise<number> {
  try {
    return await command();
  } catch (error) {
    if (error instanceof NothingReviewed) return printNothingReviewed(error, options);
    throw error;
  }
}

export function checkReviewFlags(options: ReviewOptions): void {
  if (options.dryRun && options.format !== "text" && options.format !== "json") {
    throw new InputError("--dry-run prints text or JSON. Use --format text or --format json.");
  }
  if (options.testCommand !== undefined && !options.prove) {
    throw new InputError("--test-command applies only to Prove. Add --prove, or remove --test-command.");
  }
  if (options.mode) checkModeFlags(options.mode, options);
}

export function checkModeFlags(mode: Mode, { with: third, verify }: ReviewOptions): void {
  if (third && !MODES[mode].asksThirdReviewer) {
    throw new InputError("--with applies only to Budget mode. Add --mode budget, or remove --with.");
  }
  if (!verify && MODES[mode].reliesOnVerifier) {
    throw new InputError("Two-pass mode always uses the verifier. Remove --no-verify, or use --mode quick.");
  }
}

export function confirmFile({ yes }: { yes?: boolean }): ConfirmFile {
  return async (question) => {
    if (yes || (await confirm(question))) return;
    throw new InputError(`${question} Nothing was sent. To send it without being asked, add --yes.`);
  };
}
