import { stat } from "node:fs/promises";
import { VSIX } from "../paths";
import { measureEditor, type InEditor, type Scenario } from "./editor";
import {
  atMost,
  count,
  dollars,
  median,
  megabytes,
  milliseconds,
  seconds,
  under,
  type Figure,
} from "./figures";
import type { Lab, Reviewed } from "./lab";
import { PAUSE_MINUTES, SPEED } from "./simulation";
import { wideSample } from "./workspaces";

const SIZES = [2_000, 20_000, 200_000];
/** The size that the cost and CPU targets are set for. */
const MAIN_SIZE = 20_000;
const CPU_REPEATS = 21;
const EDITOR_REPEATS = 3;
/** By then V8 has collected what the editor's start left behind, and has shrunk the heap that it grew for it. */
const OPEN_SECONDS = 60;
const WIDE_FILES = 50_000;

type Part = (lab: Lab) => AsyncGenerator<[heading: string, figures: Figure[]]>;

export const PARTS: Record<string, Part> = { cost, cpu, tools, editor };

async function* cost(lab: Lab): ReturnType<Part> {
  for (const tokens of SIZES) {
    // Both mostly wait for the model, so they can share the machine.
    const [ours, theirs] = await Promise.all([
      lab.review("engine", tokens, { speed: SPEED }),
      lab.review("baseline", tokens, { speed: SPEED }),
    ]);
    const paused = await lab.review("engine", tokens, { pause: true });
    const share = (name: string, field: "inputCost" | "cost", limit: number): Figure => ({
      name,
      ours: `${dollars(ours[field])}, ${(ours[field] / theirs[field]).toFixed(2)} of the baseline`,
      baseline: dollars(theirs[field]),
      target: tokens === MAIN_SIZE ? atMost(ours[field] / theirs[field], limit) : undefined,
    });
    const billed = (name: string, times: number, limit: number): Figure => ({
      name,
      ours: String(times),
      baseline: String(theirs.artifactBilled),
      target: { text: String(limit), holds: times === limit },
    });
    const wall = ({ wallMs, chainMs }: Reviewed<"baseline">): string =>
      `${seconds(wallMs)}, ${(wallMs / chainMs).toFixed(3)} of its chain`;
    const error = ours.estimate / ours.cost - 1;
    yield [
      `Standard mode, ${count(tokens)} tokens, ${ours.findings} findings`,
      [
        share("Input cost", "inputCost", 0.33),
        share("Total cost", "cost", 0.65),
        billed("Artifact billed in full, times", ours.artifactBilled, 1),
        billed(`The same, with a ${PAUSE_MINUTES} minute pause`, paused.artifactBilled, 2),
        {
          name: "Wall time",
          ours: wall(ours),
          baseline: wall(theirs),
          target: atMost(ours.wallMs / ours.chainMs, 1.05),
        },
        { name: "CPU time, whole process", ours: seconds(ours.cpuMs), baseline: seconds(theirs.cpuMs) },
        {
          name: "Estimate against the bill",
          ours: `${dollars(ours.estimate)}, ${error < 0 ? "" : "+"}${(100 * error).toFixed(0)}%`,
          target: { text: "within 30%", holds: Math.abs(error) <= 0.3 },
        },
      ],
    ];
  }
}

async function* cpu(lab: Lab): ReturnType<Part> {
  const small = await cpuOf(lab, 1);
  const large = await cpuOf(lab, 10);
  const whole = ({ label, ours, theirs }: typeof small): Figure => ({
    name: `${label}: whole process`,
    ours: seconds(ours),
    baseline: seconds(theirs),
  });
  const growth = large.own / small.own;
  yield [
    `CPU time with answers sent at once, median of ${CPU_REPEATS}. "Our own" leaves out what the SDK alone takes for the same requests.`,
    [
      whole(small),
      { name: `${small.label}: our own`, ours: seconds(small.own), target: under(small.own, 500, seconds) },
      whole(large),
      {
        name: `${large.label}: our own`,
        ours: `${seconds(large.own)}, ${growth.toFixed(1)} times`,
        target: atMost(growth, 12),
      },
      {
        name: `${large.label}: peak memory`,
        ours: megabytes(large.peak),
        baseline: megabytes(large.theirPeak),
        target: under(large.peak, 300e6, megabytes),
      },
    ],
  ];
}

async function cpuOf(lab: Lab, copies: number) {
  const engine: Awaited<ReturnType<Lab["reviewAndReplay"]>>[] = [];
  const baseline: Reviewed<"baseline">[] = [];
  for (let repeat = 0; repeat < CPU_REPEATS; repeat++) {
    engine.push(await lab.reviewAndReplay(MAIN_SIZE * copies, copies));
    baseline.push(await lab.review("baseline", MAIN_SIZE * copies, { copies }));
  }
  const ours = median(engine.map(({ cpuMs }) => cpuMs));
  const theirs = median(baseline.map(({ cpuMs }) => cpuMs));
  return {
    label: `${count(MAIN_SIZE * copies)} tokens, ${engine[0]?.findings} findings`,
    ours,
    theirs,
    // A shared machine's speed drifts, so each review is set against the replay that followed it.
    own: median(engine.map(({ cpuMs, transportMs }) => cpuMs - transportMs)),
    peak: Math.max(...engine.map(({ peakBytes }) => peakBytes)),
    theirPeak: Math.max(...baseline.map(({ peakBytes }) => peakBytes)),
  };
}

async function* tools(lab: Lab): ReturnType<Part> {
  const { search, list } = await lab.work("tools", {
    root: await wideSample(lab.scratch, WIDE_FILES),
    url: "",
  });
  yield [
    `Reading tools on ${count(WIDE_FILES)} files`,
    Object.entries({ search, list_files: list }).flatMap(([name, { first, later }]) => [
      { name: `${name}, a run's first call`, ours: seconds(first) },
      {
        name: `${name}, warm: slowest later call`,
        ours: seconds(later),
        target: under(later, 1000, seconds),
      },
    ]),
  ];
}

async function* editor(lab: Lab): ReturnType<Part> {
  const justOpened = { tokens: Math.max(...SIZES), openSeconds: 0 };
  const scenarios = [...SIZES.map((tokens) => ({ tokens, openSeconds: OPEN_SECONDS })), justOpened];
  const runs = await measureEditor(
    lab.scratch,
    Array.from({ length: EDITOR_REPEATS }, () => scenarios).flat(),
  );
  const early = runs.some(({ sdkLoadedEarly }) => sdkLoadedEarly);
  const cores = runs.every(({ hadPriority }) => hadPriority) ? "goes before" : "shares the cores with";
  const activation = runs.map(({ activationMs }) => activationMs);
  const { size } = await stat(VSIX);
  yield [
    `The VSIX in real VS Code. Each run has a new extension host, which ${cores} the browser, and has been open for ${OPEN_SECONDS} s. Medians, and each run.`,
    [
      ...scenarios.flatMap((scenario) => stallFigures(scenario, runs)),
      { name: "Activation", ours: spread(activation), target: under(median(activation), 50, milliseconds) },
      { name: "  until the first command has answered", ours: spread(runs.map((run) => run.firstCommandMs)) },
      { name: "SDK loaded by then", ours: early ? "yes" : "no", target: { text: "no", holds: !early } },
      { name: "Size", ours: megabytes(size, 2), target: under(size, 1.5e6, (bytes) => megabytes(bytes, 1)) },
    ],
  ];
}

function stallFigures({ tokens, openSeconds }: Scenario, all: InEditor[]): Figure[] {
  const runs = all.filter((run) => run.tokens === tokens && run.openSeconds === openSeconds);
  const isAtRest = openSeconds > 0;
  const measured = (clock: keyof InEditor["stall"]): Pick<Figure, "ours" | "baseline"> => ({
    ours: spread(runs.map(({ stall }) => stall[clock])),
    baseline: `${milliseconds(median(runs.map(({ idleStall }) => idleStall[clock])))} idle`,
  });
  return [
    {
      name: isAtRest ? `Longest stall, ${count(tokens)} tokens` : "The same, in a window just opened",
      ...measured("clockMs"),
      target: isAtRest ? under(median(runs.map(({ stall }) => stall.clockMs)), 50, milliseconds) : undefined,
    },
    { name: "  without the garbage collector's pauses", ...measured("withoutGcMs") },
  ];
}

function spread(times: number[]): string {
  return `${milliseconds(median(times))} (${times.map(Math.round).join(", ")})`;
}
