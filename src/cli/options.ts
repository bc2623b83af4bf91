import { InvalidArgumentError, Option } from "commander";
import { DEFAULT_LIMITS } from "../runner/cost";
import { HTTP_PROVIDER_IDS, type HttpProviderId } from "../models/providers";
import { EFFORTS, type Effort } from "../models/catalogue";
import { MIN_CONTEXT_WINDOW } from "../models/window";
import { MODE_IDS, THIRD_REVIEWERS, type Mode, type ThirdReviewer } from "../protocol/modes";
import { matchSpelling } from "../protocol/rounds/lenient";
import type { LineRange } from "../util/line-range";
import { SEVERITIES, type Severity } from "../protocol/vocabulary";
import { FORMAT_IDS, type FormatId } from "../report/formats/formats";
import { DEFAULT_OUTPUT_FOLDER } from "../store/folder";
import { addPrice, addSeat, type PriceOption, type SeatOption } from "./connection/model-options";

/** A day. Timers cannot count much further. */
const MAX_TIMEOUT_SECONDS = 86_400;

export interface LocationOptions {
  workspace?: string;
  outputFolder: string;
  keepArchive?: boolean;
}

export interface OutputOptions {
  /** A patch is made from the files on disk, and not from the review alone. */
  format: FormatId | "patch";
  failOn?: Severity;
  remarks?: boolean;
}

export interface ServerOptions {
  provider?: HttpProviderId;
  baseUrl?: string;
}

export interface ConnectionOptions extends ServerOptions {
  model?: string;
  effort?: Effort;
  seat?: SeatOption;
  price?: PriceOption[];
  contextWindow?: number;
  maxCost: number;
  timeout?: number;
  concurrency: number;
}

export type RunningOptions = LocationOptions & ConnectionOptions & OutputOptions;

export interface RoundOptions {
  reviewDigest?: boolean;
  verify: boolean;
}

export interface ReviewOptions extends RunningOptions, RoundOptions {
  lines?: LineRange;
  changes?: boolean;
  staged?: boolean;
  base?: string;
  commit?: string;
  mode?: Mode;
  with?: ThirdReviewer;
  criteria?: string;
  intent?: string;
  readDependencies?: boolean;
  exclude?: string[];
  yes?: boolean;
  dryRun?: boolean;
  prove?: boolean;
  testCommand?: string;
}

export const linesOptions = (): Option[] => [
  new Option("--lines <A-B>", "review these lines of one file").argParser(lineRange),
];

export const reviewOptions = (): Option[] => [
  new Option("--changes", "review uncommitted changes, including untracked files").conflicts([
    "staged",
    "lines",
  ]),
  new Option("--staged", "review staged changes").conflicts(["base", "lines"]),
  new Option(
    "--base <ref>",
    "compare the branch with this base, such as main; review needs --changes to include uncommitted work",
  ).conflicts("lines"),
  new Option("--commit <rev>", "review one commit, or a range such as A..B")
    .argParser(nonEmpty)
    .conflicts(["changes", "staged", "base", "lines"]),
  choice("--mode <mode>", "the review mode (default: the one in .miroprism.json, or standard)", MODE_IDS),
  choice("--with <role>", "the third reviewer of Budget mode", THIRD_REVIEWERS),
  new Option("--criteria <text>", "requirements to check, such as acceptance criteria"),
  new Option("--intent <text>", "what the code or the change is meant to do"),
  new Option("--read-dependencies", "let reviewers read installed packages, such as node_modules"),
  ...excludeOptions(),
  new Option("--dry-run", "print what would be sent and the estimated cost, without sending it"),
  new Option(
    "--yes",
    "send the files given as arguments without asking, even if ignored or secret, and allow --prove",
  ),
];

export const excludeOptions = (): Option[] => [
  new Option("--exclude <pattern>", "exclude files that match a .gitignore pattern (repeatable)").argParser(
    (pattern, earlier: string[] | undefined) => [...(earlier ?? []), pattern],
  ),
];

export const roundOptions = (): Option[] => [
  new Option("--review-digest", "pause before Round 2 to approve the merged list of findings"),
  new Option("--no-verify", "skip the verifier"),
];

export const serverOptions = (): Option[] => [
  choice("--provider <provider>", "the API to use (default: anthropic)", HTTP_PROVIDER_IDS),
  new Option("--base-url <url>", "the URL of a server that is compatible with the provider's API").argParser(
    nonEmpty,
  ),
];

export const connectionOptions = (): Option[] => [
  ...serverOptions(),
  new Option("--model <id>", "the model (default: Sonnet, or Haiku in Budget mode)").argParser(nonEmpty),
  choice("--effort <level>", "how hard the model thinks (default: the model's own)", EFFORTS),
  new Option(
    "--seat <role=model>",
    "use another model for one role, such as verifier=openai:MODEL (repeatable)",
  ).argParser(addSeat),
  new Option(
    "--price <[model=]in,out>",
    "a model's price in dollars per million tokens (repeatable)",
  ).argParser(addPrice),
  new Option(
    "--context-window <tokens>",
    "the largest context window to use, or to ask Ollama for",
  ).argParser(tokenCount),
  new Option("--max-cost <usd>", "pause the review before its total cost exceeds this")
    .argParser(positive("Enter a dollar amount greater than 0, such as 1.50."))
    .default(DEFAULT_LIMITS.maxCost),
  new Option(
    "--timeout <seconds>",
    "the time limit for each reviewer (default: 600, or 1200 for a large review)",
  ).argParser(
    positive(
      `Enter a number of seconds greater than 0 and at most ${MAX_TIMEOUT_SECONDS}.`,
      MAX_TIMEOUT_SECONDS,
    ),
  ),
  new Option("--concurrency <n>", "how many reviewers work at once")
    .argParser((text) => Math.ceil(positive("Enter a number from 1 to 5.", 5)(text)))
    .default(DEFAULT_LIMITS.concurrency),
];

export const outputOptions = (): Option[] => [
  choice("--format <format>", "the output format", [...FORMAT_IDS, "patch"]).default("text"),
  choice("--fail-on <severity>", "exit with 1 if there is a finding of this severity or higher", SEVERITIES),
  new Option("--remarks", "also show remarks (P3 findings)"),
];

export const archiveOptions = (): Option[] => [
  new Option("--keep-archive", "do not git-ignore the archive and the metrics, so that you can commit them"),
];

export const locationOptions = (): Option[] => [
  new Option(
    "--workspace <dir>",
    "the workspace folder (default: $WORKSPACE, the git root, or the current folder)",
  ).argParser(nonEmpty),
  new Option("--output-folder <dir>", "where reviews are stored, relative to the workspace").default(
    DEFAULT_OUTPUT_FOLDER,
  ),
];

function choice(flags: string, description: string, values: readonly string[]): Option {
  return new Option(flags, description).choices(values).argParser((text) => {
    const value = matchSpelling(values, text);
    if (value === undefined) throw new InvalidArgumentError(`Choose one of: ${values.join(", ")}.`);
    return value;
  });
}

/** Rejects an empty value. An unset shell variable must not silently select the default, such as another server. */
function nonEmpty(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("Enter a value, or omit the option.");
  return text;
}

function positive(advice: string, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d*\.?\d+$/.test(text.trim()) && Number(text) > 0 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(advice);
  };
}

function tokenCount(text: string): number {
  const [, digits, thousands] = /^(\d{1,9})(k?)$/i.exec(text.replace(/[\s,_]/g, "")) ?? [];
  const tokens = Number(digits) * (thousands ? 1000 : 1);
  if (tokens >= MIN_CONTEXT_WINDOW) return tokens;
  throw new InvalidArgumentError(`Enter at least ${MIN_CONTEXT_WINDOW} tokens, such as 32000 or 32k.`);
}

function lineRange(text: string): LineRange {
  const [, first, last = first] = /^(\d{1,9})(?:[-–:](\d{1,9}))?$/.exec(text.replaceAll(" ", "")) ?? [];
  const range = { start: Number(first), end: Number(last) };
  if (range.start >= 1 && range.start <= range.end) return range;
  throw new InvalidArgumentError("Enter the first and last line, such as 10-40.");
}
