import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { readDismissals } from "../../src/store/dismissals";
import { readMetrics } from "../../src/store/metrics-file";
import { listRuns } from "../../src/store/runs";
import { filesIn, setUp } from "../support/review";

// Each folder is what that release stored: a finished review, a dismissal of its second finding, and a later
// review that waits at its digest. They stand for users' data, so they are never edited or made again.
const RELEASED = join(__dirname, "../fixtures/released");

describe.each(readdirSync(RELEASED))("what %s stored", (release) => {
  async function open() {
    const bench = await setUp();
    cpSync(join(RELEASED, release), bench.folder.locate(""), { recursive: true });
    return { ...bench, ...(await listRuns(bench.folder, 10)) };
  }

  it("opens with every field of every run", async () => {
    const { runs, problems } = await open();
    const stored = Object.entries(filesIn(join(RELEASED, release)))
      .filter(([path]) => path.endsWith("/run.json"))
      .map(([, text]) => JSON.parse(text));
    expect(problems).toEqual([]);
    expect(runs.map(({ status }) => status)).toEqual(["paused", "finished"]);
    for (const run of stored) expect(runs.find(({ id }) => id === run.id)).toMatchObject(run);
  });

  it("resumes, keeps its dismissal, and adds to its archive and metrics", async () => {
    const { runs, resume, folder, service } = await open();
    const run = await resume(runs[0]!, { decision: { action: "approve", struck: [] } });
    const { dismissals } = await readDismissals(folder);

    expect(synthesise(run, dismissals).findings.map(({ title, state }) => [title, state])).toEqual([
      ["Permission check not awaited", "standing"],
      ["One cent short", "dismissed"],
    ]);
    expect(service.requests).toHaveLength(5 + 1);
    expect(run).toMatchObject({ status: "finished", number: 2, previous: { number: 1 } });
    expect(await readMetrics(folder)).toMatchObject({ rows: [{}, {}], problems: [] });
  });
});
