import { join } from "node:path";
import { openProject } from "../../src/cli/open-project";
import type { Project } from "../../src/runner/project";
import { DEFAULT_LIMITS, type Environment } from "../../src/engine/context";
import { fitToModels } from "../../src/engine/fit-to-models";
import { runReview } from "../../src/engine/run-review";
import { DEFAULT_MODEL } from "../../src/models/catalogue";
import type { Mode } from "../../src/protocol/modes";
import { newRun } from "../../src/protocol/run/new-run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { toMarkdown } from "../../src/report/formats/markdown";
import { NOTHING_CHANGED, planAgain } from "../../src/runner/plan-again";
import { SAMPLE_FILE } from "../../src/sample/sample";
import { DEFAULT_OUTPUT_FOLDER } from "../../src/store/folder";
import { findRun } from "../../src/store/runs";
import { createReader, type Reading } from "../../src/workspace/tools/reader";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";
import { runBaseline } from "./baseline";

// Each measurement has a fresh process, with this file bundled as the product is.

const KEY = "made-up-key-for-the-loopback";

const JOBS = { engine, again, baseline, tools, snapshot };
export type Jobs = typeof JOBS;

export interface JobInput {
  root: string;
  url: string;
  pause?: boolean;
  /** Reviews the uncommitted changes instead of the sample's file. */
  changes?: boolean;
  mode?: Mode;
  /** The stored review that Review Again follows. */
  slug?: string;
}

export interface ResourceUse {
  wallMs: number;
  /** The time of all threads together. */
  cpuMs: number;
  peakBytes: number;
}

void main(process.argv[2] as keyof Jobs, JSON.parse(process.argv[3] ?? "") as JobInput);

async function main(job: keyof Jobs, input: JobInput): Promise<void> {
  console.log(JSON.stringify(await JOBS[job](input)));
}

async function engine({
  root,
  url,
  pause = false,
  changes = false,
  mode,
}: JobInput): Promise<ResourceUse & { findings: number; parts: number; slug: string }> {
  const measure = startMeter();
  const { project, run: planned } = await prepare(root, pause, changes, mode);
  const environment = await connect(project, url);
  const given = await fitToModels(planned, project.workspace, environment.model);
  let run = await runReview(given, environment);
  if (pause) run = await runReview(run, environment, { action: "approve", struck: [] });

  const synthesis = synthesise(run, []);
  if (synthesis.status !== "complete") throw new Error(toMarkdown(synthesis));
  const findings = [...run.reviews, ...run.rebuttals].flatMap(({ claims }) => claims).length;
  return { ...measure(), findings, parts: run.snapshot.parts?.length ?? 1, slug: run.slug };
}

async function again({ root, url, slug = "" }: JobInput): Promise<ResourceUse> {
  const measure = startMeter();
  const project = await openProject({ workspace: root, outputFolder: DEFAULT_OUTPUT_FOLDER });
  const { run } = await planAgain(await findRun(project.folder, slug), project.workspace);
  if (!run) throw new Error(NOTHING_CHANGED);
  const synthesis = synthesise(await runReview(run, await connect(project, url)), []);
  if (synthesis.status !== "complete" || !synthesis.again?.fixed.length)
    throw new Error(toMarkdown(synthesis));
  return measure();
}

async function connect(project: Project, url: string): Promise<Environment> {
  const { anthropicModel } = await import("../../src/models/anthropic");
  return {
    ...project,
    model: anthropicModel({ id: DEFAULT_MODEL, endpoint: url, apiKey: KEY }),
    limits: { ...DEFAULT_LIMITS, maxCost: Infinity },
    signal: new AbortController().signal,
    onEvent: () => undefined,
  };
}

async function baseline({ root, url }: JobInput): Promise<ResourceUse> {
  const { run } = await prepare(root, false);
  const measure = startMeter();
  await runBaseline(run, url, KEY);
  return measure();
}

/** Milliseconds for a run's first call of each tool, and for the slowest of its later calls. */
async function tools({
  root,
}: JobInput): Promise<Record<"search" | "list", { first: number; later: number }>> {
  const { project, run } = await prepare(root, false);
  const time = async (call: (input: string) => Promise<Reading>, inputs: string[]) => {
    const times: number[] = [];
    for (const input of inputs) {
      const start = performance.now();
      const { isError, text } = await call(input);
      if (isError) throw new Error(text);
      times.push(performance.now() - start);
    }
    const [first = NaN, ...later] = times;
    return { first, later: Math.max(...later) };
  };
  // Each tool has a reader of its own, or the first would do the walk for both.
  const lister = createReader(project.workspace, run.snapshot);
  const searcher = createReader(project.workspace, run.snapshot);
  return {
    list: await time((folder) => lister.listFiles(folder), ["", "packages", "packages/p7", ""]),
    // The first text is in no file, so that search has to read them all.
    search: await time(
      (text) => searcher.search(text),
      ["notAnywhere(", "sendRefund", "_31337(", "export function", "nor this"],
    ),
  };
}

/** Chooses the material for a review of the uncommitted changes. */
async function snapshot({ root }: JobInput): Promise<ResourceUse> {
  const measure = startMeter();
  const { workspace } = await openProject({ workspace: root, outputFolder: DEFAULT_OUTPUT_FOLDER });
  await takeSnapshot(workspace, { kind: "changes", scope: "uncommitted" });
  return measure();
}

async function prepare(root: string, reviewDigest: boolean, changes = false, mode: Mode = "standard") {
  const project = await openProject({ workspace: root, outputFolder: DEFAULT_OUTPUT_FOLDER });
  const paths = [join(project.workspace.root, SAMPLE_FILE)];
  const snapshot = await takeSnapshot(
    project.workspace,
    changes ? { kind: "changes", scope: "uncommitted" } : { kind: "paths", paths },
  );
  return { project, run: newRun(snapshot, { mode, criteria: "", reviewDigest, verify: true }) };
}

function startMeter(): () => ResourceUse {
  const start = performance.now();
  const before = process.cpuUsage();
  return () => {
    const { user, system } = process.cpuUsage(before);
    const peakBytes = process.resourceUsage().maxRSS * 1024;
    return { wallMs: performance.now() - start, cpuMs: (user + system) / 1000, peakBytes };
  };
}
