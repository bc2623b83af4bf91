import { isUnderWay, awaitsApproval } from "../../protocol/run/progress";
import { KINDS } from "../../protocol/run/kinds";
import type { Run } from "../../protocol/run/run";
import { describeModels } from "../../protocol/run/seat-models";
import { sectionsOf } from "../../protocol/synthesis/sections";
import { formatDate, plural } from "../../util/wording";
import { plainLine } from "../../report/escape";
import { headlineOf, spendOf } from "../../report/phrases";
import { statusLine } from "../../report/progress-lines";
import { UNFINISHED_ICONS, VERDICT_ICONS } from "../ui/icons";
import type { OpenRun } from "./open-run";

/** The title without a file's folders, for a tab or a tree row. */
export function shortTitle({ kind, title }: Run["snapshot"]): string {
  return plainLine(kind === "file" || kind === "selection" ? title.replace(/^.*\//, "") : title);
}

/** What tells a run from the others of its subject: its number, kind, models, date and cost. */
export function factsOf(run: Run): string {
  const facts = [
    run.number !== undefined && `Review ${run.number}`,
    KINDS[run.kind].shortName(run.mode),
    !run.replay && describeModels(run),
    formatDate(run.startedAt),
    spendOf(run),
  ];
  return plainLine(facts.filter(Boolean).join(" · "));
}

/** A run's state in a few words: "R2 3/5 · $0.21", "Approve the digest", "NEEDS WORK". */
export function statusOf(openRun: OpenRun): { icon: string; text: string } {
  const { run } = openRun;
  if (isUnderWay(run.status)) return { icon: "loading~spin", text: statusLine(run) };
  if (awaitsApproval(run)) return { icon: "bell-dot", text: "Approve the digest" };
  if (run.status !== "finished") {
    return { icon: UNFINISHED_ICONS[run.status], text: headlineOf({ verdict: null, status: run.status }) };
  }
  const { verdict, status } = openRun.synthesis;
  const text = headlineOf(openRun.synthesis) + (verdict && status === "incomplete" ? " (incomplete)" : "");
  if (openRun.isCommitted) return { icon: "warning", text: `${text} (committed to git)` };
  return { icon: verdict ? VERDICT_ICONS[verdict] : "question", text };
}

/** The status with counts of what is folded: "APPROVE · 2 unverified · 1 remark". */
export function statusWithCounts(openRun: OpenRun): string {
  const { text } = statusOf(openRun);
  if (openRun.run.status !== "finished") return text;
  const { remarks, setAside } = sectionsOf(openRun.synthesis);
  const unverified = setAside.filter(({ state }) => state === "unverified").length;
  const counts = [
    unverified > 0 && `${unverified} unverified`,
    remarks.length > 0 && plural(remarks.length, "remark"),
  ];
  return [text, ...counts].filter(Boolean).join(" · ");
}
