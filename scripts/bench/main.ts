import "../clear-environment";
import { rmSync } from "node:fs";
import { mkdtemp, realpath } from "node:fs/promises";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_MODEL } from "../../src/models/catalogue";
import { formatDuration } from "../../src/util/wording";
import { run, runScript } from "../programs";
import { markdownTable } from "./figures";
import { JobRunner } from "./job-runner";
import { BENCHMARKS } from "./benchmarks";
import { SPEED } from "./simulation";

runScript(async () => {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
  if (names.some((name) => !Object.hasOwn(BENCHMARKS, name))) {
    throw new Error(`Give no name to run every benchmark, or any of: ${Object.keys(BENCHMARKS).join(", ")}.`);
  }
  console.log(`The model is simulated. A loopback server replays recorded answers, starting after ${SPEED.firstTokenMs} ms, at
${SPEED.tokensPerSecond} tokens a second, and bills by the documented cache rules at the prices of ${DEFAULT_MODEL}.
The baseline is the original procedure: no caching, and a model-written digest and synthesis.
${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(2)}.`);

  const scratch = await realpath(await mkdtemp(join(tmpdir(), "miroprism-bench-")));
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 10 }));
  process.once("SIGINT", () => process.exit(130));
  if (names.includes("editor")) await run("npm", ["run", "package"]);
  const runner = await JobRunner.open(scratch);

  const missed: string[] = [];
  for (const [name, benchmark] of Object.entries(BENCHMARKS)) {
    if (!names.includes(name)) continue;
    const table = await benchmark(runner);
    console.log(`\n${markdownTable(table)}`);
    missed.push(...table.rows.filter(({ target }) => target?.met === false).map((row) => row.name));
  }
  console.log(`\nIt took ${formatDuration(performance.now())}.`);
  console.log(missed.length === 0 ? "Every target is met." : `Missed: ${missed.join("; ")}.`);
  if (missed.length > 0) process.exitCode = 1;
});
