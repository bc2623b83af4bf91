import { cp, mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { EXIT } from "../../../src/cli/exit";
import { print } from "../../../src/cli/terminal";
import { MODES } from "../../../src/protocol/modes";
import { plural } from "../../../src/util/wording";
import { toMarkdown } from "../../../src/report/formats/markdown";
import type { Options } from "../options";
import { Queue } from "../queue";
import { agreeOnCost, planReview, reviewTask, type PlannedReview } from "../reviews";
import { loadCases } from "./cases";
import { reportOn } from "./report";
import type { Result } from "./score";

/** Reviews each case in each mode, in copies below `scratch`, and prints the scores. Returns the exit code. */
export async function evaluateSeeded(options: Options, scratch: string): Promise<number> {
  const cases = await loadCases(options.cases);
  const jobs: (PlannedReview & Result)[] = [];
  for (const labels of cases) {
    for (const mode of options.modes) {
      const root = await mkdtemp(join(scratch, "workspace-"));
      await cp(labels.workspace, root, { recursive: true });
      const target = { kind: "paths" as const, paths: labels.review.map((path) => join(root, path)) };
      const planned = await planReview({ ...labels, mode, root, target }, options);
      jobs.push({ ...planned, labels, review: undefined });
    }
  }
  const queue = new Queue(await agreeOnCost(jobs, options), options.parallel);
  if (options.dryRun) return EXIT.ok;

  const { reports } = options;
  if (reports) await mkdir(reports, { recursive: true });
  await queue.run(
    jobs.map((job) =>
      reviewTask(job, options, async ({ run, synthesis }) => {
        job.review = synthesis;
        if (reports) await writeFile(join(reports, `${job.name}-${run.mode}.md`), toMarkdown(synthesis));
      }),
    ),
  );

  const labellers = [...new Set(cases.map((one) => one.labelled_by))].join(", ");
  await print(`${plural(cases.length, "case")}, labelled by: ${labellers}.\n`);
  for (const mode of options.modes) {
    const own = jobs.filter(({ run }) => run.mode === mode);
    await print(`\n${reportOn(`${MODES[mode].name}, ${own[0]?.modelId ?? ""}`, own)}\n`);
  }
  if (queue.interrupted) return EXIT.interrupted;
  return jobs.every(({ review }) => review?.status === "complete") ? EXIT.ok : EXIT.noResult;
}
