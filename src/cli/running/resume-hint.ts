import { awaitsApproval } from "../../protocol/run/progress";
import type { Role } from "../../protocol/roles";
import type { Run } from "../../protocol/run/run";
import { DEFAULT_LIMITS } from "../../runner/cost";
import { DEFAULT_OUTPUT_FOLDER } from "../../store/folder";
import type { SeatOption } from "../connection/model-options";
import type { RunningOptions } from "../options";

type Flags = Partial<RunningOptions> & { testCommand?: string };

/** The command that resumes a halted run. */
export function resumeHint(run: Run, options: Flags): string {
  const purpose = awaitsApproval(run) ? "approve it and resume" : "resume";
  return `To ${purpose}: ${["miroprism", "resume", run.slug, ...flagsFor(run, options)].join(" ")}`;
}

/** The command that proves the findings with these ids. */
export function proveHint(run: Run, ids: readonly number[], options: Flags): string {
  const tests = options.testCommand ? ["--test-command", quoted(options.testCommand)] : [];
  return `To prove what is left: ${["miroprism", "prove", run.slug, ...ids, ...tests, ...flagsFor(run, options)].join(" ")}`;
}

/** The flags that a run does not store. */
function flagsFor(run: Run, options: Flags): string[] {
  const { workspace, outputFolder, baseUrl, maxCost, timeout } = options;
  const { concurrency, format, failOn } = options;
  const needsModel = run.halt?.cause === "model";
  return Object.entries({
    workspace,
    "output-folder": outputFolder === DEFAULT_OUTPUT_FOLDER ? undefined : outputFolder,
    "base-url": baseUrl,
    model: needsModel && !run.halt?.seat ? "ID" : undefined,
    seat: seatFlags(run, options.seat ?? {}, needsModel ? run.halt?.seat : undefined),
    effort: options.effort,
    price: options.price?.map(({ text }) => text),
    "max-cost": maxCost === DEFAULT_LIMITS.maxCost ? undefined : maxCost,
    "context-window": options.contextWindow,
    timeout,
    concurrency: concurrency === DEFAULT_LIMITS.concurrency ? undefined : concurrency,
    format: format === "text" ? undefined : format,
    "fail-on": failOn,
  }).flatMap(([name, value]) => [value ?? []].flat().flatMap((one) => [`--${name}`, quoted(String(one))]));
}

/** A run stores its seats, but a seat's own base URL has to be named again. */
function seatFlags(run: Run, given: SeatOption, failed: Role | undefined): string[] {
  const kept = Object.entries(given).filter(([role, model]) => role !== failed && model.includes("://"));
  const seats = failed ? [...kept, [failed, placeholderFor(run, failed)]] : kept;
  return seats.map(([role, model]) => `${role}=${model}`);
}

/** A bare id would move the seat to the main model's server. */
function placeholderFor(run: Run, role: Role): string {
  const { provider, endpoint = run.endpoint } = run.seats?.[role] ?? {};
  return endpoint === run.endpoint ? "ID" : `${provider}:ID@${endpoint}`;
}

function quoted(word: string): string {
  if (/^[\w./:@+=,-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
