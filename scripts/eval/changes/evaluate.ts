import { join, resolve } from "node:path";
import { connect } from "../../../src/cli/connection/connect-from-flags";
import { EXIT } from "../../../src/cli/exit";
import { printStatus } from "../../../src/cli/terminal";
import { InputError } from "../../../src/util/input-error";
import { MODE_IDS } from "../../../src/protocol/modes";
import { formatUsd, plural } from "../../../src/util/wording";
import { CACHE } from "../../paths";
import type { Options } from "../options";
import { Queue, type PaidTask } from "../queue";
import { agreeOnCost, baseUrlFor, planReview, reviewTask, type PlannedReview } from "../reviews";
import { loadChanges, type Change } from "./cases";
import { BASE_BRANCH, checkOut } from "./checkout";
import { judge } from "./judge";
import { labelledFaults, matcherFor, questionFor, readJudgement, saveJudgement } from "./judgement";
import { report, type Result } from "./report";
import { isComplete, readReview, saveReview } from "./results";
import { score } from "./score";

const DEFAULT_JUDGE_TIMEOUT_SECONDS = 600;

interface Case {
  change: Change;
  /** Where its results are kept. */
  folder: string;
  /** Makes a new copy of its repository. */
  checkOut: () => string;
}

/** Reviews and judges what the results folder lacks, and prints the scores. Returns the exit code. */
export async function evaluateChanges(file: string, options: Options, scratch: string): Promise<number> {
  if (options.scoreOnly && !options.results) throw new InputError("--score-only needs --results.");
  const folder = resolve(
    options.results ?? join(CACHE, "eval", new Date().toISOString().replace(/[:.]/g, "-")),
  );
  const cases = (await loadChanges(file, options.only)).map((change) => ({
    change,
    folder: join(folder, change.id),
    checkOut: () => checkOut(change, options.clones, scratch),
  }));

  let interrupted = false;
  if (!options.scoreOnly) {
    const planned = await planMissingReviews(cases, options);
    const queue = new Queue(await agreeOnCost(planned, options), options.parallel);
    if (options.dryRun) return EXIT.ok;
    printStatus(`Results are kept in ${folder}`);
    await queue.run(
      planned.map((review) =>
        reviewTask(review, options, (ended) =>
          saveReview(join(folder, review.name), ended, review.estimate.cost),
        ),
      ),
    );
    await queue.run(cases.map((one) => judgeTask(one, options)));
    ({ interrupted } = queue);
  }

  const results = (await Promise.all(cases.map((one) => resultsOf(one, options)))).flat();
  const labellers = [...new Set(cases.map(({ change }) => change.labelled_by))].join(", ");
  console.log(
    `${plural(cases.length, "case")}, labelled by: ${labellers}.\n\n${report(options.modes, results)}`,
  );
  if (interrupted) return EXIT.interrupted;
  return results.some(({ gap }) => gap) ? EXIT.noResult : EXIT.ok;
}

async function planMissingReviews(cases: readonly Case[], options: Options): Promise<PlannedReview[]> {
  const target = { kind: "changes", scope: "branch", base: BASE_BRANCH } as const;
  const planned: PlannedReview[] = [];
  for (const { change, folder, checkOut } of cases) {
    for (const mode of options.modes) {
      if (isComplete(await readReview(folder, mode)))
        printStatus(`${change.id}, ${mode}: using the stored review`);
      else planned.push(await planReview({ name: change.id, mode, root: checkOut(), target }, options));
    }
  }
  return planned;
}

/** The judge sees every stored mode at once, so that a new fault gets one grade for all of them. */
function judgeTask({ change, folder, checkOut }: Case, options: Options): PaidTask {
  return async (maxCost, signal) => {
    const reviews = await Promise.all(MODE_IDS.map((mode) => readReview(folder, mode)));
    const question = questionFor(
      change,
      reviews.filter(isComplete).flatMap(({ findings }) => findings),
    );
    if (question.comments.length === 0 || (await readJudgement(folder, question)))
      return { cost: 0, fatal: false };

    const model = await connect(
      { mode: "standard", model: "" },
      {
        ...options,
        model: options.judgeModel ?? options.model,
        baseUrl: baseUrlFor(options, change.id, "judge"),
      },
    );
    const idleMs = 1000 * (options.timeout ?? DEFAULT_JUDGE_TIMEOUT_SECONDS);
    const outcome = await judge({ model, root: checkOut(), question, maxCost, idleMs, signal });
    if ("error" in outcome) {
      printStatus(`${change.id}: the judge failed. ${outcome.error}`);
    } else {
      await saveJudgement(folder, {
        model: model.id,
        cost_usd: outcome.cost,
        question,
        answer: outcome.answer,
      });
      printStatus(
        `${change.id}: judged by ${model.id}${outcome.cost === null ? "" : ` for ${formatUsd(outcome.cost)}`}`,
      );
    }
    return outcome;
  };
}

function resultsOf({ change, folder }: Case, { modes }: Options): Promise<Result[]> {
  const labelled = labelledFaults(change);
  return Promise.all(
    modes.map(async (mode): Promise<Result> => {
      const review = await readReview(folder, mode);
      const empty = { id: change.id, mode, review, score: score(labelled, []) };
      if (!isComplete(review)) return { ...empty, gap: "has no complete review" };
      const { findings } = review;
      if (findings.length === 0) return empty;

      const judgement = await readJudgement(folder, questionFor(change, findings));
      if (!judgement) return { ...empty, gap: "has not been judged" };
      const faultsOf = matcherFor(change, judgement);
      return {
        ...empty,
        score: score(
          labelled,
          findings.map((finding) => ({ finding, faults: faultsOf(finding) })),
        ),
      };
    }),
  );
}
