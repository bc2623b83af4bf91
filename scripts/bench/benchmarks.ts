import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_OUTPUT_FOLDER } from "../../src/store/folder";
import { sum } from "../../src/util/sum";
import type { Change } from "../eval/changes/cases";
import { VSIX } from "../paths";
import { measureEditor } from "./editor";
import { megabytes, milliseconds, seconds, under, type Table } from "./figures";
import { reviewInTerminal, runCli, untilRequestThroughMcp } from "./programs";

/** Makes a new repository that has this change on a branch. */
export type CheckOut = (change: Change) => string;

const curl = (id: string, base: string, head: string): Change => ({
  ...{ id, repository: "curl/curl", base, head },
  ...{ labelled_by: "nobody", faults: [] },
});

const SMALL = curl(
  "small",
  "b5d2e6e63f980d0a27f16ecc252a4f6b348c5f80",
  "b059f7deaf300dfae49c1b73a5b42394d4f34e70",
);
const LARGE = curl(
  "large",
  "b5d2e6e63f980d0a27f16ecc252a4f6b348c5f80",
  "da27db068fc888d7091d34708096bc8083f46554",
);
const HUGE = curl("huge", "34792307ffdf219e7528db6e91fd66a1ef829e44", LARGE.head);

const STORED_REVIEWS = 500;

/** Each gives one table of docs/performance.md. */
export const BENCHMARKS: Record<string, (checkOut: CheckOut) => Promise<Table>> = { changes, limits, editor };

async function changes(checkOut: CheckOut): Promise<Table> {
  const measure = async (change: Change) => {
    const root = checkOut(change);
    const terminal = await reviewInTerminal(root);
    const kept = bytesIn(join(root, DEFAULT_OUTPUT_FOLDER));
    return { ...terminal, kept, mcpMs: await untilRequestThroughMcp(root) };
  };
  const [small, large, huge] = [await measure(SMALL), await measure(LARGE), await measure(HUGE)];
  const row = (name: string, field: keyof typeof small, format: (value: number) => string) => ({
    name,
    values: [small, large, huge].map((result) => format(result[field])),
  });
  return {
    header: ["A Standard review", "270 lines", "5,300 lines", "49,000 lines"],
    rows: [
      {
        ...row("Until the first request, in a terminal", "untilRequestMs", seconds),
        target: {
          text: "3 s and 12 s for the last two",
          met: large.untilRequestMs < 3_000 && huge.untilRequestMs < 12_000,
        },
      },
      row("Until the first request, through MCP", "mcpMs", seconds),
      row("The whole review", "wallMs", seconds),
      row("Peak memory", "peakBytes", megabytes),
      row("Kept on disk", "kept", megabytes),
      {
        ...row("Written to disk", "writtenBytes", megabytes),
        target: under(huge.writtenBytes, 100e6, megabytes),
      },
    ],
  };
}

async function limits(checkOut: CheckOut): Promise<Table> {
  const root = checkOut(SMALL);
  await reviewInTerminal(root);
  const runs = join(root, DEFAULT_OUTPUT_FOLDER, "runs");
  const slug = readdirSync(runs).find((name) => !name.startsWith(".")) ?? "";
  for (let copy = 1; copy < STORED_REVIEWS; copy++) {
    cpSync(join(runs, slug), join(runs, `copy-${copy}`), { recursive: true });
  }
  const list = await runCli(root, ["list"]);

  const sources = readdirSync(join(root, "lib")).filter((name) => name.endsWith(".c"));
  const code = sources.map((name) => readFileSync(join(root, "lib", name), "latin1")).join("");
  const preview = async (bytes: number): Promise<number> => {
    writeFileSync(join(root, "whole.c"), code.slice(0, code.lastIndexOf("\n}\n", bytes - 3) + 3), "latin1");
    return (await runCli(root, ["review", "whole.c", "--dry-run"])).wallMs;
  };
  const [short, long] = [await preview(500_000), await preview(2_000_000)];
  return {
    header: ["In a terminal", "Measured"],
    rows: [
      { name: "Previewing a C file of 500 KB", values: [seconds(short)] },
      { name: "Previewing a C file of 2 MB", values: [seconds(long)], target: under(long, 10_000, seconds) },
      {
        name: `\`list\` with ${STORED_REVIEWS} reviews`,
        values: [seconds(list.wallMs)],
        target: under(list.wallMs, 400, seconds),
      },
      {
        name: "Its peak memory",
        values: [megabytes(list.peakBytes)],
        target: under(list.peakBytes, 120e6, megabytes),
      },
    ],
  };
}

async function editor(checkOut: CheckOut): Promise<Table> {
  const { untilRequestMs, longestPauseMs, sdkLoadedEarly } = await measureEditor(checkOut(SMALL));
  const { size } = statSync(VSIX);
  return {
    header: ["In the editor", "Measured"],
    rows: [
      { name: "Until the first request", values: [seconds(untilRequestMs)] },
      {
        name: "Longest pause",
        values: [milliseconds(longestPauseMs)],
        target: under(longestPauseMs, 250, milliseconds),
      },
      {
        name: "SDK loaded at activation",
        values: [sdkLoadedEarly ? "Yes" : "No"],
        target: { text: "No", met: !sdkLoadedEarly },
      },
      { name: "Size of the VSIX", values: [megabytes(size)], target: under(size, 5e6, megabytes) },
    ],
  };
}

function bytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  return sum(files.map(({ parentPath, name }) => statSync(join(parentPath, name)).size));
}
