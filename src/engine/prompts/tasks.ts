import { formatLines, type Citation } from "../../protocol/citations/citation";
import { hasStep } from "../../protocol/modes";
import { ROLE_NAMES, type Reviewer } from "../../protocol/roles";
import { describeItem, digestItems, digestText, templateLine } from "../../protocol/rounds/digest";
import { ownClaim } from "../../protocol/rounds/gates";
import {
  SUBMIT_DIGEST,
  SUBMIT_RESPONSES,
  SUBMIT_REVIEW,
  SUBMIT_VERDICTS,
} from "../../protocol/rounds/submissions";
import type { Claim } from "../../protocol/run/answers";
import type { Finding, Run } from "../../protocol/run/run";
import { seatOf } from "../../protocol/synthesis/seat-verdicts";
import { BRIEFS } from "./briefs";

// Each task's own message. It follows the shared prefix, and names one role and one submit tool.

export function reviewTask(run: Run, reviewer: Reviewer): string {
  const alone = run.reviewers.length === 1;
  const checks = alone
    ? 'each criterion and each file that you examined, a short line for each. An acceptance criterion reads "AC-N: PASS — evidence" or "AC-N: FAIL — reason".'
    : "at most four short phrases that name what you checked and found sound.";
  const reach = alone
    ? ""
    : `\n\nReport every real fault (P0 to P2) that you see, in any field. Every reviewer will see the obvious ones, so do not stop there: your worth lies in those that only your way of looking finds.${hasStep(run.mode, "r2") ? " A later round tests and weighs each finding, so report a fault that you can point to but not fully prove, with a lower confidence." : ""} Add a remark only in your own field, and only if the author would thank you for it.`;
  return `# Your task
${roleOf(run, reviewer)}${reach}

Finish with one call to ${SUBMIT_REVIEW.tool}.
- assessment: at most 50 words: ${BRIEFS[reviewer].assessment}. Do not list your findings again.
- checks_run: ${checks}
- findings: the most serious first. If a fault is in further places too, list them in also_at, each as "path:line".`;
}

export function responseTask(run: Run, reviewer: Reviewer, round: 2 | 3): string {
  const review = run.reviews.find((one) => one.reviewer === reviewer);
  const answers = [review, ...run.rebuttals.filter((one) => one.reviewer === reviewer)];
  const earlier = { verdict: seatOf(run, reviewer).verdict, assessment: review?.assessment };
  const own = digestItems(run, round).flatMap((item, index) => (ownClaim(item, reviewer) ? index + 1 : []));
  const ownRule =
    own.length === 0
      ? ""
      : `\n- You raised ${own.length === 1 ? "item" : "items"} ${own.join(", ")} yourself. Check each again against the code, as you would a stranger's, and withdraw a mistaken one with a DISAGREE. If you still agree, your first evidence stands: leave the file and quote empty and the lines 0, and write evidence only to explain a new severity or a same_as.`;
  return `# Your task
You are the ${ROLE_NAMES[reviewer]}.

This is Round ${round}. You have reviewed the artifact already, and wrote:
${[earlier, ...answers.flatMap((answer) => answer?.claims ?? []).map(brief)].map((one) => JSON.stringify(one)).join("\n")}

The digest below merges all reviewers' findings, yours among them. Any item may be wrong or trivial, and being listed lends it no weight.

${digestText(run, round)}
# How to respond
Give one response for each item number, in any field. The code that settles an item is nearly always above, so read more only if it is not. Answer three questions.

Is it true? (stance)
- AGREE needs your own evidence from the artifact, with a quote.
- DISAGREE needs contradicting evidence, with a quote where one exists, or a named flaw in the reasoning.
- UNCERTAIN needs a statement of what would settle it, and is preferred to weak agreement.

Does it matter? (severity, with an AGREE, and otherwise null)
- Weigh each item afresh on the severity scale, your own as strictly as the others. Ask who would meet it, how often, and whether the author made a mistake. True but trivial is an AGREE at P3, never a DISAGREE.

Is it the same as another item? (same_as: that item's number, or 0)
- Two items are the same when they have one cause and one fix removes both, even if one cites the cause and the other an effect, a test or another copy. So are several cases that one new check or mechanism fails to cover. Items that need unrelated fixes are not the same. It is enough to say it under one of the two.

Evidence is 20 to 30 words on what you traced, or up to 60 if it takes several steps. Under 100 characters it is thrown out, as is evidence that repeats the item or that you use twice. Quote only the few words that decide it.
- For items that are the same, give the evidence once, and leave it empty under the others.${ownRule}

Finish with one call to ${SUBMIT_RESPONSES.tool}.
- verdict: change yours only if two or more cited responses support the change.
- new_findings: only real faults (P0 to P2) that the digest lacks, each with the item that prompted it in triggered_by. Usually there are none.`;
}

export function clerkTask(listed: readonly Parameters<typeof templateLine>[0][]): string {
  return `You are the ${ROLE_NAMES.clerk}. Group the findings below that are the same fault: one cause, which one fix would remove. One fault can have different types, and can be cited at its cause, at its effect or in another file. Findings on the same lines can be different faults, and so can two that describe different failures of one feature. When in doubt, keep them apart.

${listed.map(templateLine).join("\n")}

Finish with one call to ${SUBMIT_DIGEST.tool}.
- items: every number above in exactly one item's members. A finding with no twin is an item by itself, and its description is empty.
- description: one declarative sentence of at most 35 words and 240 characters, in plain English: what triggers the fault, what goes wrong, and the effect. No code, advice, severity, or word on how many raised it.
- split_points: one sentence for each topic on which findings contradict each other. Usually there are none.`;
}

/** `entries` has the numbered text of each finding. */
export function verifierTask(entries: readonly string[]): string {
  return `# Your task
You are the ${ROLE_NAMES.verifier}. Others reported the findings below. Try to refute each one against the artifact: look for the guard, caller, type or setting that makes it untrue or harmless. Take nothing in them on trust. Then check its severity against the scale.

${entries.join("\n")}

# How to rule
Rule on every item.
- confirmed: you tried and could not refute it. Give its severity, or a higher one if the effect is worse than stated.
- demoted: it is true, but less severe. Give the lower severity. P3 hides it from the author, so use that only if nobody made a mistake.
- rejected: it is wrong, or cannot happen.
- unverifiable: it depends on something that you cannot read here, such as how a library or service behaves. Say what would settle it. No quote is needed.
Evidence is 20 to 35 words on what you traced. A ruling counts only with 100 characters of evidence and a quote that is in the file. If a finding shows a fix that is wrong, give the right one in the evidence.

Finish with one call to ${SUBMIT_VERDICTS.tool}.
- new_findings: only a P0 or P1 that you met on the way and that is not listed. Usually there are none.
- checks_run: at most four short phrases.`;
}

/** A finding after a debate: its digest lines, and sanitised evidence with no authors and no counts. */
export function debatedEntry(
  finding: Finding,
  index: number,
  { joined, pro, contra }: { joined: readonly Finding[]; pro?: string; contra?: string },
): string {
  const details = [
    ...joined.map((item) => `Also: ${describeItem(item)}`),
    `Severity: ${finding.severity}`,
    pro && `For: ${pro}`,
    contra && `Against: ${contra}`,
  ];
  return [templateLine(finding, index), ...details.filter(Boolean)].join("\n   ");
}

/** A finding of Two-pass, in full. As JSON it cannot forge another item. */
export function fullEntry({ claims: [claim] }: Finding, index: number): string {
  const { type, summary, citation, criterion, fix, confidence } = claim;
  const quote = citation.kind === "global" ? "" : citation.quote;
  return `${index + 1}. ${JSON.stringify({ type, ...brief(claim), summary, quote, criterion, fix, confidence })}`;
}

function roleOf({ snapshot }: Run, reviewer: Reviewer): string {
  return `You are the ${ROLE_NAMES[reviewer]}. ${BRIEFS[reviewer][snapshot.prose ? "prose" : "code"]}`;
}

function brief({ severity, title, body, citation }: Claim): Record<string, string> {
  return { severity, title, at: placeOf(citation), body };
}

/** "src/a.ts:3-5", with the lines as the material numbers them. */
export function placeOf(citation: Citation): string {
  return (
    citation.file + (citation.kind !== "global" && citation.lines ? `:${formatLines(citation.lines)}` : "")
  );
}
