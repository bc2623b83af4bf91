import "../clear-environment";
import { rmSync } from "node:fs";
import { mkdtemp, realpath } from "node:fs/promises";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_MODEL } from "../../src/models/catalogue";
import { run, runScript } from "../programs";
import { section } from "./figures";
import { Lab } from "./lab";
import { PARTS } from "./parts";
import { SPEED } from "./simulation";

runScript(async () => {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  if (names.some((name) => !Object.hasOwn(PARTS, name))) {
    throw new Error(`Name no part to run them all, or any of: ${Object.keys(PARTS).join(", ")}.`);
  }
  console.log(`The model is simulated. A loopback server replays recorded answers, starting after ${SPEED.firstTokenMs} ms, at
${SPEED.tokensPerSecond} tokens a second, and bills by the documented cache rules at the prices of ${DEFAULT_MODEL}.
The baseline is the original procedure: no caching, and a model-written digest and synthesis.
${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(2)}.`);

  const scratch = await realpath(await mkdtemp(join(tmpdir(), "miroprism-bench-")));
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 10 }));
  process.once("SIGINT", () => process.exit(130));
  if (names.includes("editor")) await run("npm", ["run", "package"]);
  const lab = await Lab.open(scratch);

  const missed: string[] = [];
  for (const [name, part] of Object.entries(PARTS)) {
    if (!names.includes(name)) continue;
    for await (const [heading, figures] of part(lab)) {
      console.log(section(heading, figures));
      missed.push(...figures.filter(({ target }) => target?.holds === false).map((figure) => figure.name));
    }
  }
  console.log(`\n${missed.length === 0 ? "Every target measured holds." : `Missed: ${missed.join("; ")}.`}`);
  if (missed.length > 0) process.exitCode = 1;
});
