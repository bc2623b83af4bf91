import type { Claim, PartIndex, Rebuttal, Round1Answer, Verification } from "./answers";
import type { Step } from "../modes";
import type { Role } from "../roles";
import type { Comparison } from "./comparison";
import { isSameGap, isSameTask, type Gap } from "./gap";
import { stepsOf } from "./kinds";
import type { Digest, DigestLog, Finding, Halt, Run, Task } from "./run";
import { addUsage, totalTokens, type Usage } from "../usage";

/** The user's answer at the approval pause. `struck` holds finding ids. */
export interface Decision {
  action: "approve" | "stop";
  struck: number[];
}

/** Everything that can happen in a run. */
export type RunEvent =
  | ({ type: "started"; isPriced?: boolean } & Pick<
      Run,
      "model" | "endpoint" | "provider" | "seats" | "unsaved"
    >)
  | { type: "reopened"; gaps: Gap[] }
  | { type: "outdated" }
  | { type: "step"; step: Step }
  | { type: "task"; task: Omit<Task, "at"> }
  | { type: "spent"; usage: Usage; cost: number | null }
  | { type: "reviewed"; review: Round1Answer }
  | { type: "merged"; findings: Finding[]; log: DigestLog; digest?: Omit<Digest, "compiledAt"> }
  | ({ type: "decided" } & Decision)
  | { type: "rebutted"; rebuttal: Rebuttal }
  | { type: "verified"; part?: PartIndex; verification: Verification; findings: Finding[] }
  | { type: "rechecked"; findings: Finding[]; unanswered: number[] }
  | { type: "edit-reviewed"; role: Role; claims: Claim[] }
  | { type: "compared"; comparisons: Comparison[] }
  | { type: "replied"; finding: Finding }
  | { type: "notice"; message: string }
  | { type: "gap"; gap: Gap }
  | { type: "halted"; status: "paused" | "failed" | "cancelled"; halt?: Halt }
  | { type: "finished"; number: number; previous: Run["previous"] };

/** The only way in which a run changes. `at` is the time of the event. */
export function applyEvent(run: Run, event: RunEvent, at: string): Run {
  const worked = run.status === "running" && event.type !== "started";
  const elapsedMs = run.elapsedMs + (worked ? Math.max(0, Date.parse(at) - Date.parse(run.updatedAt)) : 0);
  return { ...run, ...changesOf(run, event, at), updatedAt: at, elapsedMs };
}

export function isSettled({ status }: Pick<Task, "status">): boolean {
  return status === "done" || hasDroppedOut({ status });
}

export function hasDroppedOut({ status }: Pick<Task, "status">): boolean {
  return status === "failed" || status === "timed-out";
}

function changesOf(run: Run, event: RunEvent, at: string): Partial<Run> {
  // Store an answer and mark its task done in one update, so that a saved run never has only one of the two.
  const done = (role: Role, part: PartIndex): Task[] =>
    withTask(run.tasks, { step: run.step, role, part, status: "done", detail: "", at });

  switch (event.type) {
    case "started":
      return {
        status: "running",
        halt: undefined,
        model: event.model,
        endpoint: event.endpoint ?? run.endpoint,
        provider: event.provider ?? run.provider,
        seats: event.seats,
        unsaved: event.unsaved ?? run.unsaved,
        // Until tokens are used, the cost is known exactly when the current model has a price.
        ...(totalTokens(run.usage) === 0 && { cost: event.isPriced === false ? null : 0 }),
      };
    case "outdated":
      return { outdated: true };
    case "reopened":
      return reopened(run, event.gaps, at);
    case "step":
      return { step: event.step };
    case "task":
      return { tasks: withTask(run.tasks, { ...event.task, at }) };
    case "spent":
      return totalTokens(event.usage) === 0 ? {} : withSpending(run, event);
    case "reviewed":
      return {
        reviews: withAnswer(run, run.reviews, event.review),
        tasks: done(event.review.reviewer, event.review.part),
      };
    case "merged": {
      const digests = event.digest ? [...run.digests, { ...event.digest, compiledAt: at }] : run.digests;
      const tasks = run.tasks.map((task): Task =>
        task.step === run.step && !isSettled(task) ? { ...task, status: "done", detail: "", at } : task,
      );
      return {
        findings: event.findings,
        log: event.log,
        digests,
        tasks,
      };
    }
    case "decided": {
      // A continued review shows the digest without what was struck before, so that cannot be struck again.
      const findings = run.findings.map((finding) => ({
        ...finding,
        struck: finding.struck || event.struck.includes(finding.id),
      }));
      return event.action === "stop" ? { findings, mode: "quick", step: "done" } : { findings, step: "r2" };
    }
    case "rebutted": {
      const rebuttals = withAnswer(run, run.rebuttals, event.rebuttal);
      return { rebuttals, tasks: done(event.rebuttal.reviewer, event.rebuttal.part) };
    }
    case "verified":
      return {
        verification: event.verification,
        findings: event.findings,
        tasks: done("verifier", event.part),
      };
    case "rechecked":
      return {
        findings: event.findings,
        again: run.again && { ...run.again, unanswered: event.unanswered },
        tasks: done("verifier", undefined),
      };
    case "edit-reviewed":
      return {
        again: run.again && { ...run.again, claims: event.claims },
        tasks: done(event.role, undefined),
      };
    case "compared":
      return { comparisons: event.comparisons };
    case "replied":
      return { findings: run.findings.map((one) => (one.id === event.finding.id ? event.finding : one)) };
    case "notice":
      return { notices: [...new Set([...run.notices, event.message])] };
    case "gap":
      return { gaps: [...(run.gaps ?? []).filter((one) => !isSameGap(one, event.gap)), event.gap] };
    case "halted": {
      const idle = (task: Task): Task =>
        isSettled(task) ? task : { ...task, status: "waiting", detail: "" };
      return { status: event.status, halt: event.halt, tasks: run.tasks.map(idle) };
    }
    case "finished":
      return { status: "finished", number: event.number, previous: event.previous };
  }
}

/** Sets the tasks with these gaps waiting again. The verifier is asked about whatever lacks a sound ruling. */
function reopened(run: Run, gaps: readonly Gap[], at: string): Partial<Run> {
  const { verification, findings } = run;
  const waiting = gaps.flatMap(({ step, role, part }): Task[] =>
    step && role ? [{ step, role, part, status: "waiting", detail: "", at }] : [],
  );
  const cut = gaps.filter(({ kind, step }) => kind === "cut-prompt" && step === "verify");
  const rulings = verification?.rulings.filter(
    ({ finding }) => !cut.some(({ part }) => part === findings[finding - 1]?.claims[0].part),
  );
  return {
    ...{ status: "paused" as const, reopened: true, finishedIn: undefined },
    step: stepsOf({ ...run, reopened: true })[0],
    tasks: waiting.reduce(withTask, run.tasks).filter(({ step }) => step !== "verify"),
    gaps: run.gaps?.filter((gap) => !gaps.includes(gap)),
    verification: verification &&
      rulings && {
        ...verification,
        lost: [],
        rulings,
        required: rulings.flatMap(({ finding, counted }) => (counted ? finding : [])),
      },
  };
}

function withSpending(run: Run, { usage, cost }: { usage: Usage; cost: number | null }): Partial<Run> {
  const known = (run.cost ?? run.knownCost ?? 0) + (cost ?? 0);
  // A run starts with a null cost if its model has no price, but the server may report what each request cost.
  const isKnown = cost !== null && (run.cost !== null || totalTokens(run.usage) === 0);
  return {
    usage: addUsage(run.usage, usage),
    ...(isKnown ? { cost: known } : { cost: null, knownCost: known }),
  };
}

function withTask(tasks: readonly Task[], task: Task): Task[] {
  const index = tasks.findIndex((one) => isSameTask(one, task));
  return index < 0 ? [...tasks, task] : tasks.with(index, task);
}

/**
 * An answer that was asked for again replaces the first, and keeps its claims. Answers are sorted, so that the
 * report does not depend on who happened to finish first.
 */
function withAnswer<T extends Round1Answer | Rebuttal>(run: Run, answers: readonly T[], answer: T): T[] {
  const roundOf = (one: Round1Answer | Rebuttal): number => ("round" in one ? one.round : 1);
  const compare = (a: T, b: T): number =>
    roundOf(a) - roundOf(b) ||
    (a.part ?? 0) - (b.part ?? 0) ||
    run.reviewers.indexOf(a.reviewer) - run.reviewers.indexOf(b.reviewer);
  const first = answers.find((one) => compare(one, answer) === 0);
  const claims = [...(first?.claims ?? []), ...answer.claims];
  return [...answers.filter((one) => one !== first), { ...answer, claims }].sort(compare);
}
