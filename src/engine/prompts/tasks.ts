import { formatLines, type Citation } from "../../protocol/citations/citation";
import { hasStep } from "../../protocol/modes";
import { ROLE_NAMES, type Reviewer } from "../../protocol/roles";
import { digestItems, digestText, templateLine } from "../../protocol/rounds/digest";
import { ownClaim } from "../../protocol/rounds/gates";
import { needsRestating, type Candidate } from "../../protocol/rounds/merge-claims";
import { SUBMIT_DIGEST, SUBMIT_RESPONSES, SUBMIT_REVIEW } from "../../protocol/rounds/submissions";
import { asksForAdvice } from "../../protocol/run/advice";
import type { Claim } from "../../protocol/run/answers";
import type { Run } from "../../protocol/run/run";
import { seatOf } from "../../protocol/synthesis/seat-verdicts";
import { BRIEFS } from "./briefs";
import { adviceFields, REVISION_FIELD } from "./document-prompts";

// Each task's own message. It follows the shared prefix, and names one role and one submit tool.

export function reviewTask(run: Run, reviewer: Reviewer): string {
  const alone = run.reviewers.length === 1;
  const isDocument = asksForAdvice(run.snapshot);
  const assessment = `- assessment: at most 50 words: ${BRIEFS[reviewer].assessment}. Do not list your findings again.`;
  const criteria = run.criteria.trim()
    ? ' Give each criterion a line too. An acceptance criterion reads "AC-N: PASS — evidence" or "AC-N: FAIL — reason".'
    : "";
  const checks = alone
    ? `each file that you examined, a short line for each.${criteria}`
    : isDocument
      ? "leave it empty."
      : "at most four short phrases that name what you checked and found sound.";
  const reach = alone
    ? ""
    : `\n\nReport every real fault (P0 to P2) that you see, in any field. Every reviewer will see the obvious ones, so do not stop there: your worth lies in those that only your way of looking finds.${hasStep(run.mode, "r2") ? " A later round tests and weighs each finding, so report a fault that you can point to but not fully prove, with a lower confidence." : ""} Add a remark only in your own field, and only if the author would thank you for it.`;
  return `# Your task
${roleOf(run, reviewer)}${reach}

Finish with one call to ${SUBMIT_REVIEW.tool}.
${isDocument ? adviceFields(reviewer) : assessment}
- checks_run: ${checks}
- findings: the most serious first. If a fault is in further places too, list them in also_at, each as "path:line".`;
}

export function responseTask(run: Run, reviewer: Reviewer, round: 2 | 3): string {
  const review = run.reviews.find((one) => one.reviewer === reviewer);
  const answers = [review, ...run.rebuttals.filter((one) => one.reviewer === reviewer)];
  const { verdict, recommendation } = seatOf(run, reviewer);
  const earlier = { verdict, assessment: review?.assessment, recommendation };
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
- new_findings: only real faults (P0 to P2) that the digest lacks, each with the item that prompted it in triggered_by. Usually there are none.${asksForAdvice(run.snapshot) ? `\n${REVISION_FIELD}` : ""}`;
}

export function clerkTask(listed: readonly Candidate[]): string {
  const doubtful = listed.flatMap((item, index) => (needsRestating(item) ? index + 1 : []));
  return `You are the ${ROLE_NAMES.clerk}. Group the findings below that are the same fault: one cause, which one fix would remove. One fault can have different types, and can be cited at its cause, at its effect or in another file. Findings on the same lines can be different faults, and so can two that describe different failures of one feature. When in doubt, keep them apart.

${listed.map(templateLine).join("\n")}

Finish with one call to ${SUBMIT_DIGEST.tool}.
- items: one for each group, with no number in two. Leave out a finding with no twin, unless its sentence orders, asks or advises anything of a reader, however politely, or says who holds a view. Then make it an item by itself, and restate only what it says of the software.${doubtful.length > 0 ? ` Restate these in any case, in other words: ${doubtful.join(", ")}.` : ""}
- description: one declarative sentence of at most 35 words and 240 characters, in plain English: what triggers the fault, what goes wrong, and the effect. Keep its key terms. No code, advice, "must", "should", severity, or word on who raised it or how many.
- split_points: one such sentence for each topic on which findings contradict each other. Usually there are none.`;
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
