import type { Task } from "../../protocol/run/run";
import type { Severity, Tier, Verdict } from "../../protocol/vocabulary";

// The icons that the tree, the status bar and the panel share.

export const TIER_ICONS: Record<Tier, string> = {
  HIGH: "verified-filled",
  "STANDARD: VERIFIED": "verified",
  "STANDARD: VALIDATION REQUIRED": "unverified",
  "FLAGGED: CONTESTED": "law",
  REFUTED: "circle-slash",
};

export const TASK_ICONS: Record<Task["status"], string> = {
  waiting: "circle-large-outline",
  thinking: "loading~spin",
  reading: "loading~spin",
  running: "loading~spin",
  writing: "loading~spin",
  retrying: "history",
  done: "pass",
  "timed-out": "watch",
  failed: "error",
};

export const SEVERITY_ICONS: Record<Severity, string> = {
  P0: "error",
  P1: "warning",
  P2: "info",
  P3: "comment",
};

export const VERDICT_ICONS: Record<Verdict, string> = {
  APPROVE: "pass",
  "APPROVE WITH CONDITIONS": "checklist",
  "NEEDS WORK": "request-changes",
  REJECT: "error",
};

export const UNFINISHED_ICONS = { paused: "debug-pause", failed: "error", cancelled: "circle-slash" };
