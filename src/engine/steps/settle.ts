import { comparisonsDue, groundsOf, withOutcomes, type Pair } from "../../protocol/rounds/settled";
import { readersOf } from "../../protocol/run/seat-models";
import { assess, isOpen } from "../../protocol/synthesis/assess";
import { readDismissals } from "../../store/dismissals";
import type { RunContext } from "../context";
import { comparisonTask, SETTLED_PREFIX, SUBMIT_COMPARISONS } from "../prompts/settled-prompts";
import { runTask } from "../task/task";
import type { StepResult } from "./step";

const MAX_PAIRS = 40;
/** In characters. */
const MIN_EVIDENCE = 50;

/** Has the verifier say which open findings were dismissed or withdrawn before. It comes last, so it sways nobody. */
export async function settle(context: RunContext): Promise<StepResult> {
  const { run } = context;
  const { dismissals } = await readDismissals(context.folder);
  if (run.replay || dismissals.length === 0) return [];
  const { known, unknown } = comparisonsDue(run, assess(run, []).filter(isOpen), dismissals);
  const pairs = (await sendable(context, unknown)).slice(0, MAX_PAIRS);
  if (pairs.length === 0) return [{ type: "compared", comparisons: known }];

  const answer = await runTask(context, {
    role: "verifier",
    // A mode with no verifier has no model for one.
    seat: readersOf(run).at(-1),
    ...{ prefix: SETTLED_PREFIX, message: comparisonTask(run, pairs), submitTool: SUBMIT_COMPARISONS },
  });
  if (!answer && context.halted) return undefined;
  if (!answer) {
    context.notice(
      "The findings could not be compared with those that were dismissed or withdrawn, so one of those may be back.",
    );
    return [{ type: "compared", comparisons: known }];
  }
  const answered = pairs.flatMap((pair, index) => {
    const given = answer.value.comparisons?.find(({ item }) => item === index + 1);
    return given && given.evidence.trim().length >= MIN_EVIDENCE ? { pair, outcome: given.outcome } : [];
  });
  return [
    { type: "task", task: { step: "settle", role: "verifier", status: "done", detail: "" } },
    { type: "compared", comparisons: withOutcomes(known, answered) },
  ];
}

/** A dismissal quotes code, which is sent only if its file may be, or might be if it were still there. */
async function sendable({ reader }: RunContext, pairs: readonly Pair[]): Promise<Pair[]> {
  const kept: Pair[] = [];
  for (const pair of pairs) {
    const files = [pair.dismissal.signature.file, ...groundsOf(pair.dismissal).map(({ file }) => file)];
    const readable = files.map(
      async (file) => file === "" || ((await reader.source(file)) ?? (await reader.isFree(file))),
    );
    if ((await Promise.all(readable)).every(Boolean)) kept.push(pair);
  }
  return kept;
}
