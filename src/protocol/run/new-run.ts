import { randomBytes } from "node:crypto";
import { InputError } from "../input-error";
import { reviewersFor, type Mode, type ThirdReviewer } from "../modes";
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
    slug: slugOf(snapshot),
    replay: false,
    seed: randomBytes(8).toString("hex"),
    mode,
    reviewers: reviewersFor(mode, snapshot.prose, third),
    model: "",
    criteria,
    reviewDigest,
    verify: verify || mode === "two-pass",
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

/** The slug's next review, which takes over the snapshot, Round 1 and the digest of a finished Quick one. */
export function continuation(quick: Run, choices: Pick<Plan, "reviewDigest" | "verify">): Run {
  if (!canContinue(quick)) {
    throw new InputError("Only a finished Quick review with findings can be continued. Start a new review.");
  }
  return {
    ...quick,
    ...freshStart(),
    reviewDigest: choices.reviewDigest,
    verify: choices.verify,
    mode: quick.reviewers.length === 3 ? "budget" : "standard",
    step: "approval",
    number: undefined,
    previous: undefined,
  };
}

type Start = Pick<
  Run,
  "id" | "startedAt" | "updatedAt" | "elapsedMs" | "status" | "usage" | "cost" | "notices"
>;

function freshStart(): Start {
  const now = new Date().toISOString();
  return {
    id: `${now.replace(/\D/g, "")}-${randomBytes(4).toString("hex")}`,
    startedAt: now,
    updatedAt: now,
    elapsedMs: 0,
    status: "running",
    usage: NO_USAGE,
    cost: 0,
    notices: [],
  };
}
