import { SPECIALISTS, type Reviewer } from "./roles";

export const MODE_IDS = ["standard", "budget", "extended", "quick", "two-pass"] as const;
export type Mode = (typeof MODE_IDS)[number];

export const DEFAULT_MODE: Mode = "standard";

export const STEPS = [
  "r1",
  "list",
  "merge",
  "approval",
  "r2",
  "merge-r2",
  "r3",
  "merge-r3",
  "recheck",
  "admit",
  "verify",
  "settle",
  "reply",
  "prove",
  "done",
] as const;
export type Step = (typeof STEPS)[number];

/** Who may take the third seat in Budget mode. The first is the default. */
export const THIRD_REVIEWERS = ["integration", "performance", "simplicity"] as const;
export type ThirdReviewer = (typeof THIRD_REVIEWERS)[number];

/** Everything that differs between modes. Other code reads these fields, and does not test a mode's id. */
interface ModeSettings {
  name: string;
  /** What it does and when to choose it, for the mode picker. */
  description: string;
  steps: readonly Step[];
  reviewers: (prose: boolean, third: ThirdReviewer) => Reviewer[];
  /** The user chooses the third reviewer. */
  asksThirdReviewer: boolean;
  usesCheaperModel: boolean;
  /**
   * The verifier is the only check on the findings. So it cannot be switched off, and it gets each finding
   * in full.
   */
  reliesOnVerifier: boolean;
  /** Whether the report is built around the reviewers' debate or one reviewer's list of checks. */
  report: "debate" | "checklist";
}

const TWO_ROUNDS = ["r1", "merge", "approval", "r2", "merge-r2"] as const;

const FIVE_REVIEWERS = {
  reviewers: () => [...SPECIALISTS],
  asksThirdReviewer: false,
  usesCheaperModel: false,
  reliesOnVerifier: false,
  report: "debate",
} satisfies Partial<ModeSettings>;

export const MODES: Record<Mode, ModeSettings> = {
  standard: {
    ...FIVE_REVIEWERS,
    name: "Standard",
    description: "Five reviewers, two rounds and a verifier. For security, architecture and releases",
    steps: [...TWO_ROUNDS, "verify"],
  },
  budget: {
    name: "Budget",
    description: "Three reviewers on a cheaper model. For a lower cost",
    steps: [...TWO_ROUNDS, "verify"],
    reviewers: (_, third) => ["security", "da", third],
    asksThirdReviewer: true,
    usesCheaperModel: true,
    reliesOnVerifier: false,
    report: "debate",
  },
  extended: {
    ...FIVE_REVIEWERS,
    name: "Extended",
    description: "Standard, plus a third round if the second raises many new findings. For critical code",
    steps: [...TWO_ROUNDS, "r3", "merge-r3", "verify"],
  },
  quick: {
    ...FIVE_REVIEWERS,
    name: "Quick",
    description: "Five reviewers and one round. You can run Round 2 later. For a fast result",
    steps: ["r1", "merge"],
  },
  "two-pass": {
    name: "Two-pass",
    description: "One reviewer and a verifier. For a check before you merge",
    steps: ["r1", "list", "verify"],
    reviewers: (prose) => [prose ? "prose" : "code"],
    asksThirdReviewer: false,
    usesCheaperModel: false,
    reliesOnVerifier: true,
    report: "checklist",
  },
};

export function reviewersFor(mode: Mode, prose: boolean, third: ThirdReviewer = "integration"): Reviewer[] {
  return MODES[mode].reviewers(prose, third);
}

export function hasStep(mode: Mode, step: Step): boolean {
  return MODES[mode].steps.includes(step);
}

/** Round 1 needs 4 of 5, or 2 of 3. Later rounds need a majority. */
export function quorum(round: number, invited: number): number {
  return round === 1 ? Math.max(1, invited - 1) : Math.floor(invited / 2) + 1;
}
