import type { Again } from "../again/again";
import { MODES, type Mode, type Step } from "../modes";

export const KIND_IDS = ["full", "continuation", "verification", "settlement", "again"] as const;
export type Kind = (typeof KIND_IDS)[number];

/** Everything that differs between kinds of run. Other code reads these fields, and does not test a kind's id. */
interface KindSettings {
  name: (mode: Mode) => string;
  /** Its name in a list of reviews. */
  shortName: (mode: Mode) => string;
  steps: (mode: Mode) => readonly Step[];
  /** It has a snapshot of its own, of which no model has seen the lines under review. */
  readsAfresh: boolean;
  /** The verifier is asked about findings that it left without a ruling before. */
  repeatsVerifier: boolean;
  /** The reviewers and their tasks count as its own. Otherwise only the tasks of its own steps do. */
  ownsRounds: boolean;
}

const BY_MODE = {
  name: (mode) => `${MODES[mode].name} review`,
  shortName: (mode) => MODES[mode].name,
  steps: (mode) => MODES[mode].steps,
  ownsRounds: true,
} satisfies Partial<KindSettings>;

export const KINDS: Record<Kind, KindSettings> = {
  full: { ...BY_MODE, readsAfresh: true, repeatsVerifier: false },
  /** Takes a Quick review on to Round 2. */
  continuation: { ...BY_MODE, readsAfresh: false, repeatsVerifier: false },
  /** Verify Remaining Findings. */
  verification: { ...BY_MODE, steps: () => ["verify"], readsAfresh: false, repeatsVerifier: true },
  /** Compares a finished review with dismissals that were made elsewhere since. */
  settlement: { ...BY_MODE, steps: () => [], readsAfresh: false, repeatsVerifier: false },
  again: {
    name: () => "Review Again",
    shortName: () => "Review Again",
    steps: () => ["recheck", "verify"],
    ownsRounds: false,
    readsAfresh: true,
    repeatsVerifier: false,
  },
};

interface Kinded {
  kind: Kind;
  mode: Mode;
  reopened?: boolean;
}

/** A reopened run asks for the answers that it lacks, and admits their claims with no second debate. */
const WHEN_REOPENED: readonly Step[] = ["r1", "r2", "r3", "admit", "verify"];

export function stepsOf({ kind, mode, reopened }: Kinded): readonly Step[] {
  const steps = KINDS[kind].steps(mode);
  const own = reopened ? WHEN_REOPENED.filter((step) => step === "admit" || steps.includes(step)) : steps;
  return [...own, "settle"];
}

export function stepAfter(run: Kinded, step: Step): Step {
  const steps = stepsOf(run);
  return steps[steps.indexOf(step) + 1] ?? "done";
}

/** "Standard review", "Review Again". */
export function kindName({ kind, mode }: Kinded): string {
  return KINDS[kind].name(mode);
}

/**
 * It examines the edit since an earlier review, and has no rounds of its own. The kind cannot say so: a verification
 * or a settlement of a Review Again is about that edit too.
 */
export function isAboutEdit({ again }: { again?: Again }): boolean {
  return again !== undefined;
}
