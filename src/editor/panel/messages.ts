import * as z from "zod";
import { ROLES } from "../../protocol/roles";
import { WorkspacePath } from "../../protocol/snapshot";
import type { Severity, Stance, Tier } from "../../protocol/vocabulary";

// The messages between the extension and the panel's page. The page imports only the types.

/** What the panel is open on. The page keeps it, so that it comes back after a reload. */
export const Topic = z.union([
  z.object({ kind: z.literal("run"), runId: z.string() }),
  z.object({ kind: z.literal("metrics") }),
]);
export type Topic = z.infer<typeof Topic>;

export const PanelRequest = z.discriminatedUnion("type", [
  z.object({ type: z.literal("ready") }),
  /** The findings that are now struck from the digest. */
  z.object({ type: z.literal("strike"), runId: z.string(), struck: z.array(z.int()) }),
  z.object({
    type: z.literal("command"),
    command: z.enum([
      "approveDigest",
      "cancelRun",
      "resumeRun",
      "continueToRound2",
      "verifyFindings",
      "reviewAgain",
      "reply",
      "applyAllFixes",
      "copyAllAsPrompt",
      "exportReport",
      "showLog",
      "goToFinding",
      "applyFix",
      "applyFixWithTest",
      "proveFinding",
      "copyAsPrompt",
      "dismissFinding",
      "restoreFinding",
    ]),
    runId: z.string(),
    findingId: z.int().optional(),
    stop: z.boolean().optional(),
    dontAskAgain: z.boolean().optional(),
  }),
  /** One of the buttons of a run that has stopped. */
  z.object({ type: z.literal("recover"), runId: z.string(), index: z.int() }),
  /** A finding's main citation, another of its `locations`, or the citation in one role's response. */
  z.object({
    type: z.literal("cite"),
    runId: z.string(),
    findingId: z.int(),
    role: z.enum(ROLES).optional(),
    place: z.int().optional(),
  }),
  /** A "file:line" in a model's prose. */
  z.object({ type: z.literal("open"), runId: z.string(), path: WorkspacePath, line: z.int().positive() }),
]);
export type PanelRequest = z.infer<typeof PanelRequest>;

/** What the page is to draw. Fields with `markdown` in their name are escaped Markdown, and all others plain text. */
export type PanelView = RunView | MetricsView | { kind: "gone" };

export interface RunView {
  kind: "run";
  runId: string;
  title: string;
  facts: string;
  replayNotice: string | undefined;
  warnings: string[];
  notes: string[];
  body: ProgressView | DigestView | ReportView;
}

export interface ProgressView {
  kind: "progress";
  headline: IconLabel;
  /** What the run is doing, or why it has stopped. */
  explanation: string | undefined;
  actions: string[];
  canCancel: boolean;
  steps: { name: string; state: "done" | "current" | "ahead" }[];
  tasks: ({ name: string } & IconLabel)[];
}

export interface DigestView {
  kind: "digest";
  items: { findingId: number; type: string; location: string; isLinked: boolean; description: string }[];
  struck: number[];
  splitPoints: string[];
  log: string[];
  estimate: string;
}

export interface ReportView {
  kind: "report";
  headline: IconLabel;
  tone: "good" | "mixed" | "bad";
  rationale: string;
  canContinue: boolean;
  /** How many findings of a Two-pass review can still be verified. */
  verifiable: number;
  canApplyAll: boolean;
  canReviewAgain: boolean;
  /** Answers are missing that can still be asked for. */
  canResume: boolean;
  /** For Review Again: the ids of the fixed, the still open and the new findings. */
  again: { label: string; ids: number[] }[];
  /** The agreement score and the lines on the rounds, such as the tally of Two-pass. */
  footnote: string;
  blockingVotes: PassageView;
  /** Set for a document, whose report leads with it. */
  decision: { passages: PassageView[]; assessments: PassageView } | undefined;
  /** The grounds for a document's decision, which are folded. */
  details: { title: string; passages: PassageView[] }[];
  /** The reviewers and the verifier, for the grid. `model` is empty when all use the same one. */
  columns: { role: Role; name: string; short: string; model: string }[];
  findings: FindingView[];
  /** Each section's finding ids. */
  sections: Record<
    | "standing"
    | "remarks"
    | "unverified"
    | "fixFirst"
    | "disagreements"
    | "consensus"
    | "toValidate"
    | "conditions"
    | "refuted"
    | "setAside",
    number[]
  >;
  consensusNote: string;
  /** Nothing that the reviewers raised is left, which the user should check. */
  allRefuted: boolean;
  since: { number: number; gone: string[] } | undefined;
  reviewers: { name: string; verdicts: string; markdown: string }[];
  checksRun: string[];
  /** Two-pass expands its list of checks, since a clean result has nothing else to show. */
  checksOpen: boolean;
  notReviewed: string[];
  rules: string[];
  usage: string;
}

/** Who said what, under a heading. */
export interface PassageView {
  heading: string;
  entries: { label: string; markdown: string }[];
}

export interface FindingView {
  id: number;
  severity: Severity;
  title: string;
  tier: { label: Tier; name: string; meaning: string; icon: string };
  /** Flags, and words such as "new" and "outdated". */
  tags: string[];
  location: string;
  isLinked: boolean;
  /** `index` is the place's position in the finding's `locations`. */
  otherPlaces: { index: number; label: string; isLinked: boolean }[];
  /** Set when the verifier could not check it, with what would settle it. */
  unverifiableMarkdown: string;
  /** What became of it or of its code, such as "Fixed" or "Withdrawn". It is shown in place of the tier. */
  fate: { name: string; icon: string } | undefined;
  actions: string[];
  markdown: string;
  fixMarkdown: string;
  support: string;
  stateNote: string;
  /** The replies to it, and the answers. */
  replies: string[];
  raisedBy: Role[];
  responses: ResponseView[];
  missing: string | undefined;
  recommendationMarkdown: string;
}

/** One reviewer's stance, or the verifier's ruling. */
export interface ResponseView {
  role: Role;
  name: string;
  /** Undefined when it does not count. */
  side: Stance | undefined;
  label: string;
  markdown: string;
  location: string | undefined;
}

export interface MetricsView {
  kind: "metrics";
  folders: {
    name: string;
    advice: string[];
    problems: string[];
    runs: string[];
    charts: { name: string; values: number[]; texts: string[]; top: number; mean: string }[];
  }[];
}

interface IconLabel {
  icon: string;
  text: string;
}

type Role = (typeof ROLES)[number];
