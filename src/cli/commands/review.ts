import { mkdtemp, realpath, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_LIMITS } from "../../engine/context";
import { InputError } from "../../util/input-error";
import { DEFAULT_MODE, MODES, type Mode } from "../../protocol/modes";
import { continuation, newRun } from "../../protocol/run/new-run";
import type { Run } from "../../protocol/run/run";
import { adviceOn, formatMetric, METRIC_COLUMNS } from "../../protocol/synthesis/metrics";
import { REPLAY_NOTICE } from "../../report/phrases";
import { previewJson, previewText } from "../../report/preview";
import { previewOf } from "../../runner/build-preview";
import { newSampleRun, sampleModel } from "../../sample/sample";
import { DEFAULT_OUTPUT_FOLDER } from "../../store/folder";
import { readMetrics } from "../../store/metrics-file";
import { findLastFinished, findRun } from "../../store/runs";
import { NothingReviewed } from "../../workspace/omissions";
import { runInTerminal } from "../run-in-terminal";
import { connect, limitsOf, modelFacts } from "../connect-from-flags";
import { EXIT } from "../exit";
import type { OutputOptions, LocationOptions, ReviewOptions, RoundOptions, RunningOptions } from "../options";
import { printNothingReviewed, printResult } from "../output";
import { locationOfRun, openLocation, type ReviewLocation } from "../open-location";
import { resolveTarget, snapshotFor } from "../resolve-target";
import { alignColumns, printStatus } from "../terminal";

// Each command returns its exit code.

export async function review(paths: string[], options: ReviewOptions): Promise<number> {
  const { with: third, criteria = "", reviewDigest = false, verify } = options;
  if (options.dryRun && options.format !== "text" && options.format !== "json") {
    throw new InputError("--dry-run prints text or JSON. Use --format text or --format json.");
  }
  if (options.mode) checkModeFlags(options.mode, options);
  const { location, target } = await resolveTarget(paths, options);
  const snapshot = await snapshotFor(location.workspace, target, options);
  if (snapshot instanceof NothingReviewed) return printNothingReviewed(snapshot, options);

  const mode = options.mode ?? snapshot.projectMode ?? DEFAULT_MODE;
  checkModeFlags(mode, options);
  const run = newRun(snapshot, { mode, third, criteria, reviewDigest, verify });
  if (!options.dryRun) return runLive(run, location, options);
  const preview = await previewOf(run, location.workspace, modelFacts(run, options));
  process.stdout.write(options.format === "json" ? previewJson(preview) : previewText(preview));
  return EXIT.ok;
}

export async function resume(slug: string, options: RunningOptions): Promise<number> {
  const location = await locationOfRun(options, slug);
  const run = await findRun(location.folder, slug);
  if (run.status === "finished") {
    printStatus(`${run.slug} has already finished.`);
    return printResult(run, location, options);
  }
  return runLive(run, location, options);
}

export async function continueReview(slug: string, options: RunningOptions & RoundOptions): Promise<number> {
  const { reviewDigest = false, verify } = options;
  const location = await locationOfRun(options, slug);
  const finished = await findLastFinished(location.folder, slug);
  if (!verify && MODES[finished.mode].reliesOnVerifier) {
    throw new InputError("Continuing a Two-pass review runs the verifier. Remove --no-verify.");
  }
  return runLive(continuation(finished, { reviewDigest, verify }), location, options);
}

export async function show(slug: string, options: LocationOptions & OutputOptions): Promise<number> {
  const location = await locationOfRun(options, slug);
  return printResult(await findRun(location.folder, slug), location, options);
}

export async function metrics(options: LocationOptions): Promise<number> {
  const { rows, problems } = await readMetrics((await openLocation(options)).folder);
  for (const problem of problems) printStatus(problem);
  const lines = alignColumns([
    METRIC_COLUMNS,
    ...rows.map((row) => METRIC_COLUMNS.map((column) => formatMetric(row, column))),
  ]);
  process.stdout.write(`${[...(rows.length > 0 ? [...lines, ""] : []), ...adviceOn(rows)].join("\n")}\n`);
  return EXIT.ok;
}

export async function sample(options: OutputOptions): Promise<number> {
  const bundled = join(__dirname, "../media/sample");
  const root = await realpath(await mkdtemp(join(tmpdir(), "miroprism-sample-")));
  try {
    printStatus(REPLAY_NOTICE);
    const run = await newSampleRun(bundled, root, false);
    const model = await sampleModel(bundled, run, process.stderr.isTTY ? 250 : 0);
    const location = await openLocation({ workspace: root, outputFolder: DEFAULT_OUTPUT_FOLDER });
    return await runInTerminal(run, { ...location, model, limits: DEFAULT_LIMITS }, options);
  } finally {
    await rm(root, { recursive: true, force: true });
  }
}

function checkModeFlags(mode: Mode, { with: third, verify }: ReviewOptions): void {
  if (third && !MODES[mode].asksThirdReviewer) {
    throw new InputError("--with applies only to Budget mode. Add --mode budget, or remove --with.");
  }
  if (!verify && MODES[mode].reliesOnVerifier) {
    throw new InputError("Two-pass mode always uses the verifier. Remove --no-verify, or use --mode quick.");
  }
}

export async function runLive(run: Run, location: ReviewLocation, options: RunningOptions): Promise<number> {
  if (run.replay)
    throw new InputError("The sample cannot be resumed or continued. To replay it, run: miroprism sample");
  return runInTerminal(
    run,
    { ...location, model: await connect(run, options), limits: limitsOf(options) },
    options,
  );
}
