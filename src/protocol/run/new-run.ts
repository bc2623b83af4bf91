import { randomBytes } from "node:crypto";
import { InputError } from "../../util/input-error";
import { MODES, reviewersFor, type Mode, type ThirdReviewer } from "../modes";
import { RUN_VERSION, type Run } from "./run";
import { canContinue } from "./progress";
import { slugOf } from "./slug";
import type { Snapshot } from "../snapshot";
import { NO_USAGE } from "../usage";

export interface Plan {
  mode: Mode;
  third?: ThirdReviewer;
  criteria: string;
  reviewDigest: boolean;
  verify: boolean;
}

export function newRun(snapshot: Snapshot, { mode, third, criteria, reviewDigest, verify }: Plan): Run {
  return {
    ...freshStart(),
    version: RUN_VERSION,
    kind: "full",
    slug: slugOf(snapshot),
    replay: false,
    seed: newSeed(),
    mode,
    reviewers: reviewersFor(mode, snapshot.prose, third),
    model: "",
    criteria,
    reviewDigest,
    verify: verify || MODES[mode].reliesOnVerifier,
    snapshot,
    step: "r1",
    tasks: [],
    reviews: [],
    findings: [],
    digests: [],
    log: { stripped: {}, entries: [] },
    rebuttals: [],
  };
}

/** The slug's next review, which starts with the snapshot and the answers of a finished one. See `canContinue`. */
export function continuation(run: Run, choices: Pick<Plan, "reviewDigest" | "verify">): Run {
  if (!canContinue(run)) {
    throw new InputError(
      "There is nothing to continue. Only a finished Quick review with findings, or a Two-pass review with unverified findings, can be continued.",
    );
  }
  const next: Run = { ...run, ...freshStart() };
  if (MODES[run.mode].reliesOnVerifier) {
    const tasks = run.tasks.filter(({ step }) => step !== "verify");
    return { ...next, kind: "verification", step: "verify", tasks };
  }
  const { reviewDigest, verify } = choices;
  const mode = run.reviewers.length === 3 ? "budget" : "standard";
  return { ...next, kind: "continuation", reviewDigest, verify, mode, step: "approval" };
}

type Start = Pick<
  Run,
  "id" | "startedAt" | "updatedAt" | "elapsedMs" | "status" | "usage" | "cost" | "notices"
> &
  Record<"knownCost" | "number" | "previous" | "finishedIn" | "reopened" | "outdated", undefined>;

export function newSeed(): string {
  return randomBytes(8).toString("hex");
}

/** What a run does not take over from the one that it follows. */
export function freshStart(): Start {
  const now = new Date().toISOString();
  return {
    id: `${now.replace(/\D/g, "")}-${randomBytes(4).toString("hex")}`,
    startedAt: now,
    updatedAt: now,
    elapsedMs: 0,
    status: "new",
    usage: NO_USAGE,
    cost: 0,
    knownCost: undefined,
    number: undefined,
    previous: undefined,
    finishedIn: undefined,
    reopened: undefined,
    outdated: undefined,
    notices: [],
  };
}
