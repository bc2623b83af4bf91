import { SPECIALISTS, type Reviewer } from "./roles";

export const MODE_IDS = ["standard", "budget", "extended", "quick", "two-pass"] as const;
export type Mode = (typeof MODE_IDS)[number];

export const STEPS = [
  "r1",
  "list",
  "merge",
  "approval",
  "r2",
  "merge-r2",
  "r3",
  "merge-r3",
  "verify",
  "done",
] as const;
export type Step = (typeof STEPS)[number];

const TWO_ROUNDS = ["r1", "merge", "approval", "r2", "merge-r2"] as const;

export const MODES: Record<Mode, { name: string; fits: string; steps: readonly Step[] }> = {
  standard: {
    name: "Standard",
    fits: "Architecture, security, a public release, or anything that will live six months",
    steps: [...TWO_ROUNDS, "verify"],
  },
  budget: {
    name: "Budget",
    fits: "When cost matters: three reviewers on the cheaper model",
    steps: [...TWO_ROUNDS, "verify"],
  },
  extended: {
    name: "Extended",
    fits: "The highest stakes: a third round when the second raises much that is new",
    steps: [...TWO_ROUNDS, "r3", "merge-r3", "verify"],
  },
  quick: {
    name: "Quick",
    fits: "A bug fix, a reversible change or a hurry: one round, which can be continued",
    steps: ["r1", "merge"],
  },
  "two-pass": {
    name: "Two-pass",
    fits: "A pre-merge check of code: one reviewer, then a verifier",
    steps: ["r1", "list", "verify"],
  },
};

/** Who may take the third seat in Budget mode. The first is the default. */
export const THIRD_REVIEWERS = ["integration", "performance", "simplicity"] as const;
export type ThirdReviewer = (typeof THIRD_REVIEWERS)[number];

export function reviewersFor(mode: Mode, prose: boolean, third: ThirdReviewer = "integration"): Reviewer[] {
  if (mode === "two-pass") return [prose ? "prose" : "code"];
  return mode === "budget" ? ["security", "da", third] : [...SPECIALISTS];
}

export function stepAfter(mode: Mode, step: Step): Step {
  const { steps } = MODES[mode];
  return steps[steps.indexOf(step) + 1] ?? "done";
}

/** Round 1 needs 4 of 5, or 2 of 3. Later rounds need a majority. */
export function quorum(round: number, invited: number): number {
  return round === 1 ? Math.max(1, invited - 1) : Math.floor(invited / 2) + 1;
}
