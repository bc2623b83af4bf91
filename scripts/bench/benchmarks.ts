import { stat } from "node:fs/promises";
import { MODES, type Mode } from "../../src/protocol/modes";
import { formatCount, formatUsd } from "../../src/util/wording";
import { VSIX } from "../paths";
import { measureEditor } from "./editor";
import { atMost, median, megabytes, milliseconds, seconds, under, type Row, type Table } from "./figures";
import type { JobRunner } from "./job-runner";
import { startLargeChangeModel } from "./large-change";
import { costOfOneLineFix } from "./one-line-fix";
import { billOf, PAUSE_MINUTES, SPEED } from "./simulation";
import type { ResourceUse } from "./worker";
import { commitAll, editWideSample, sampleWithChange, wideSample } from "./workspaces";

/** In tokens. The cost targets are set for the middle one. */
const SIZES = [2_000, 20_000, 200_000] as const;
const MAIN_SIZE = SIZES[1];
const SIZE_HEADER = SIZES.map((tokens) => `${formatCount(tokens)} tokens`);
const CPU_REPEATS = 3;
const WORKSPACE_FILES = 50_000;
const CHANGED_FILES = 20;

/** Each gives one table of docs/performance.md. */
export const BENCHMARKS: Record<string, (runner: JobRunner) => Promise<Table>> = {
  cost,
  again,
  time,
  cpu,
  scale,
  tools,
  editor,
};

async function cost(runner: JobRunner): Promise<Table> {
  const measure = async (tokens: number) => ({
    ours: await runner.review("engine", tokens, {}),
    paused: await runner.review("engine", tokens, { pause: true }),
    baseline: await runner.review("baseline", tokens, {}),
  });
  const [small, main, large] = [await measure(SIZES[0]), await measure(MAIN_SIZE), await measure(SIZES[2])];
  const results = [small, main, large];

  const costRows = (name: string, field: "inputCost" | "cost", limit: number): Row[] => {
    const share = ({ ours, baseline }: typeof main): number => ours[field] / baseline[field];
    return [
      {
        name,
        values: results.map(
          ({ ours, baseline }) => `${formatUsd(ours[field])} (${formatUsd(baseline[field])})`,
        ),
      },
      {
        name: `${name} as a share of the baseline`,
        values: results.map((result) => share(result).toFixed(2)),
        target: atMost(share(main), limit, `at ${formatCount(MAIN_SIZE)}`),
      },
    ];
  };
  const billedRow = (name: string, review: "ours" | "paused", limit: number): Row => ({
    name,
    values: results.map((result) => `${result[review].artifactBilled} (${result.baseline.artifactBilled})`),
    target: atMost(Math.max(...results.map((result) => result[review].artifactBilled)), limit),
  });
  return {
    header: ["Standard mode (baseline)", ...SIZE_HEADER],
    rows: [
      ...costRows("Input cost", "inputCost", 0.33),
      ...costRows("Total cost", "cost", 0.65),
      billedRow("Times the file is billed in full", "ours", 1),
      billedRow(`The same, with a ${PAUSE_MINUTES}-minute pause`, "paused", 2),
    ],
  };
}

async function again(runner: JobRunner): Promise<Table> {
  const rowsFor = async (mode: Mode, limit?: number): Promise<Row[]> => {
    const costs = [
      await costOfOneLineFix(runner, SIZES[0], mode),
      await costOfOneLineFix(runner, MAIN_SIZE, mode),
    ];
    const shares = costs.map(({ first, again }) => again / first);
    return [
      {
        name: `Cost after a ${MODES[mode].name} review`,
        values: costs.map(({ first, again }) => `${formatUsd(again)} (${formatUsd(first)})`),
      },
      {
        name: `As a share of the ${MODES[mode].name} review`,
        values: shares.map((share) => share.toFixed(2)),
        target: limit === undefined ? undefined : atMost(Math.max(...shares), limit),
      },
    ];
  };
  return {
    header: ["Review Again (first review)", ...SIZE_HEADER.slice(0, 2)],
    rows: [...(await rowsFor("standard", 0.2)), ...(await rowsFor("two-pass"))],
  };
}

async function time(runner: JobRunner): Promise<Table> {
  // Both mostly wait for the model, so they can share the machine.
  const results = await Promise.all([
    runner.review("engine", MAIN_SIZE, { speed: SPEED }),
    runner.review("baseline", MAIN_SIZE, { speed: SPEED }),
  ]);
  return {
    header: [`${formatCount(MAIN_SIZE)} tokens`, "MiroPRISM", "Baseline"],
    rows: [
      { name: "Wall time", values: results.map(({ wallMs }) => `${Math.round(wallMs / 1000)} s`) },
      {
        name: "Against the model's time alone",
        values: results.map(({ wallMs, chainMs }) => (wallMs / chainMs).toFixed(3)),
        target: atMost(results[0].wallMs / results[0].chainMs, 1.05),
      },
    ],
  };
}

async function cpu(runner: JobRunner): Promise<Table> {
  const measure = async (copies: number) => {
    const runs: ResourceUse[] = [];
    while (runs.length < CPU_REPEATS)
      runs.push(await runner.review("engine", MAIN_SIZE * copies, { copies }));
    return {
      cpuMs: median(runs.map((run) => run.cpuMs)),
      peakBytes: Math.max(...runs.map((run) => run.peakBytes)),
    };
  };
  const [small, large] = [await measure(1), await measure(10)];
  return {
    header: ["One review", "20,000 tokens, 50 findings", "200,000 tokens, 500 findings"],
    rows: [
      {
        name: "CPU time",
        values: [small.cpuMs, large.cpuMs].map(seconds),
        target: atMost(large.cpuMs / small.cpuMs, 12, "times the smaller"),
      },
      {
        name: "Peak memory",
        values: [small.peakBytes, large.peakBytes].map(megabytes),
        target: under(large.peakBytes, 300e6, megabytes),
      },
    ],
  };
}

async function scale(runner: JobRunner): Promise<Table> {
  const measure = async (lines: number) => {
    const root = await sampleWithChange(runner.scratch, lines);
    const server = await startLargeChangeModel();
    const result = await runner.run("engine", { root, url: server.url, changes: true }).finally(server.close);
    return { ...result, ...billOf(server.requests) };
  };
  const [small, large] = [await measure(5_000), await measure(50_000)];
  const row = (name: string, field: "cost" | "cpuMs", format: (value: number) => string): Row => ({
    name,
    values: [small[field], large[field]].map(format),
    target: atMost(large[field] / small[field], 12, "times the smaller"),
  });
  return {
    header: ["A change in Standard mode", "5,000 lines", "50,000 lines"],
    rows: [
      { name: "Parts", values: [small.parts, large.parts].map(formatCount) },
      row("Cost", "cost", formatUsd),
      row("CPU time", "cpuMs", seconds),
      { name: "Peak memory", values: [small.peakBytes, large.peakBytes].map(megabytes) },
    ],
  };
}

async function tools(runner: JobRunner): Promise<Table> {
  const root = await wideSample(runner.scratch, WORKSPACE_FILES);
  await commitAll(root);
  editWideSample(root, CHANGED_FILES);
  const { search, list } = await runner.run("tools", { root, url: "" });
  const { wallMs, peakBytes } = await runner.run("snapshot", { root, url: "" });
  const change = `Choosing material for a ${CHANGED_FILES}-file change`;
  return {
    header: [`In ${formatCount(WORKSPACE_FILES)} files`, "Measured"],
    rows: [
      ...Object.entries({ search, list_files: list }).flatMap(([name, { first, later }]) => [
        { name: `\`${name}\`, first call`, values: [seconds(first)] },
        {
          name: `\`${name}\`, slowest later call`,
          values: [seconds(later)],
          target: under(later, 1000, seconds),
        },
      ]),
      { name: `${change}, time`, values: [seconds(wallMs)], target: under(wallMs, 5000, seconds) },
      {
        name: `${change}, peak memory`,
        values: [megabytes(peakBytes)],
        target: under(peakBytes, 400e6, megabytes),
      },
    ],
  };
}

async function editor(runner: JobRunner): Promise<Table> {
  const runs = await measureEditor(runner.scratch, SIZES);
  const pauses = runs.map((run) => run.longestPauseMs);
  const { size } = await stat(VSIX);
  return {
    header: ["In the editor", ...SIZE_HEADER],
    rows: [
      {
        name: "Longest pause",
        values: pauses.map(milliseconds),
        target: under(Math.max(...pauses), 250, milliseconds),
      },
      { name: "Activation", values: runs.map((run) => milliseconds(run.activationMs)) },
      {
        name: "SDK loaded at activation",
        values: runs.map((run) => (run.sdkLoadedEarly ? "Yes" : "No")),
        target: { text: "No", met: runs.every((run) => !run.sdkLoadedEarly) },
      },
      { name: "Size of the VSIX", values: [megabytes(size)], target: under(size, 5e6, megabytes) },
    ],
  };
}
