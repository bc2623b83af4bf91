import { planAgain } from "../../src/runner/plan-again";
import type { Run } from "../../src/protocol/run/run";
import { findLastFinished } from "../../src/store/runs";
import { setUp, type Conditions } from "./review";
import { FILE, SOURCE } from "./script";
import type { Call } from "./service";

export const AWAITED = "  const allowed = await mayPay(user);";
export const FIXED = SOURCE.replace("  const allowed = mayPay(user);", AWAITED);
export const EVIDENCE =
  "I followed a payment by a user without the right through the function as it is now, and this line decides what happens.";

type Fields = Record<string, unknown>;

export interface EditAnswers {
  /** The verifier's answer on each finding whose summary has these words. */
  rechecks?: Record<string, Fields>;
  /** What the reviewer of the edit raises. */
  findings?: Fields[];
  reply?: Fields;
}

export function quoting(quote: string, line: number, file = FILE) {
  return { file, line_start: line, line_end: line, quote };
}

export const FIXES_PERMISSION = {
  rechecks: {
    "never awaited": { status: "fixed", ...quoting(AWAITED, 2) },
    Flooring: open("Math.floor", 10),
  },
};

export function open(quote: string, line: number, file = FILE) {
  return { status: "open", ...quoting(quote, line, file) };
}

/** Answers the tasks of Review Again and replies, and leaves the others to the script. */
export function answering({ rechecks = {}, findings = [], reply }: EditAnswers) {
  return ({ request: { task } }: Pick<Call, "request">) => {
    const submit = (name: string, input: Fields) => ({ calls: [{ name, input }] });
    if (task.includes("submit_reply")) {
      return submit("submit_reply", {
        answer: EVIDENCE,
        outcome: "stands",
        fix: "",
        edits: [],
        ...reply,
      });
    }
    if (task.includes("submit_comparisons")) {
      return submit("submit_comparisons", {
        comparisons: [{ item: 1, outcome: "same", evidence: EVIDENCE }],
      });
    }
    if (task.includes("that this edit brings in")) {
      return submit("submit_review", { verdict: "APPROVE", assessment: "", checks_run: [], findings });
    }
    if (!task.includes("submit_rechecks")) return undefined;
    const answers = [...task.matchAll(/^(\d+)\. (\{.*)$/gm)].flatMap(([, item, text]) =>
      Object.entries(rechecks).flatMap(([words, answer]) =>
        text!.includes(words) ? { item: Number(item), evidence: EVIDENCE, ...answer } : [],
      ),
    );
    return submit("submit_rechecks", { rechecks: answers });
  };
}

/** Like `setUp`, with Review Again on what is stored. */
export async function setUpAgain(options?: Parameters<typeof setUp>[0]) {
  const bench = await setUp(options);
  const workspace = { root: bench.root, exclude: [], outputFolder: bench.folder.name };
  const planFor = async ({ slug }: Pick<Run, "slug">) =>
    planAgain(await findLastFinished(bench.folder, slug), workspace);
  async function again(earlier: Pick<Run, "slug">, answers: EditAnswers = {}, conditions?: Conditions) {
    const { run } = await planFor(earlier);
    if (!run) throw new Error("Nothing has changed.");
    bench.service.intercept = answering(answers);
    bench.service.calls.length = 0;
    return bench.drive(run, conditions);
  }
  return { ...bench, workspace, planFor, again };
}
