import "../clear-environment";
import { rmSync } from "node:fs";
import { mkdtemp, realpath } from "node:fs/promises";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { formatDuration } from "../../src/util/wording";
import { run, runScript } from "../programs";
import { markdownTable } from "./figures";
import { checkOut } from "../eval/changes/checkout";
import { BENCHMARKS } from "./benchmarks";

runScript(async () => {
  const { values, positionals } = parseArgs({
    options: { clones: { type: "string" } },
    allowPositionals: true,
  });
  const names = positionals.length > 0 ? positionals : Object.keys(BENCHMARKS);
  if (names.some((name) => !Object.hasOwn(BENCHMARKS, name))) {
    throw new Error(`Give no name to run every benchmark, or any of: ${Object.keys(BENCHMARKS).join(", ")}.`);
  }
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(2)}.`,
  );

  const scratch = await realpath(await mkdtemp(join(tmpdir(), "miroprism-bench-")));
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 10 }));
  process.once("SIGINT", () => process.exit(130));
  await run("npm", ["run", names.includes("editor") ? "package" : "build"]);

  const missed: string[] = [];
  for (const [name, benchmark] of Object.entries(BENCHMARKS)) {
    if (!names.includes(name)) continue;
    const table = await benchmark((change) => checkOut(change, values.clones, scratch));
    console.log(`\n${markdownTable(table)}`);
    missed.push(...table.rows.filter(({ target }) => target?.met === false).map((row) => row.name));
  }
  console.log(`\nIt took ${formatDuration(performance.now())}.`);
  console.log(missed.length === 0 ? "Every target is met." : `Missed: ${missed.join("; ")}.`);
  if (missed.length > 0) process.exitCode = 1;
});
