import type { PromptPrefix } from "../../models/model";
import { addsLines } from "../../protocol/again/edit";
import { findingsToRecheck } from "../../protocol/again/rechecks";
import { citationsIn, formatLines } from "../../protocol/citations/citation";
import { ROLE_NAMES, type Role } from "../../protocol/roles";
import { SUBMIT_RECHECKS, SUBMIT_RESPONSES, SUBMIT_REVIEW } from "../../protocol/rounds/submissions";
import { otherSummaries } from "../../protocol/rounds/other-summaries";
import type { Again } from "../../protocol/again/again";
import type { Finding, Run } from "../../protocol/run/run";
import type { ArtifactFile } from "../../protocol/snapshot";
import { wellFormed } from "../../util/unicode";
import { materialOf } from "./material";
import { SYSTEM_PROMPT } from "./system";
import { SHARED_TOOLS, tool } from "./tool-definitions";

const TOOLS = [
  ...SHARED_TOOLS.filter(({ name }) => name !== SUBMIT_RESPONSES.tool),
  tool(SUBMIT_RECHECKS.tool, "Hands in which earlier findings are fixed.", SUBMIT_RECHECKS.schema),
];

const built = new WeakMap<ArtifactFile[], PromptPrefix>();

/** What each task of Review Again starts with. Its material is the edit, not the whole target. */
export function editPrefix(
  { snapshot, criteria }: Pick<Run, "snapshot" | "criteria">,
  again: Again,
): PromptPrefix {
  const known = built.get(again.edit);
  if (known) return known;
  const introduction = [
    "This work was reviewed before. The change shown here is only what the author has edited since. The rest can be read with the tools.",
    snapshot.selection && `Only faults in lines ${formatLines(snapshot.selection)} are to be reported.`,
    again.changedElsewhere.length > 0 &&
      `These files, which are not under review, have changed too: ${JSON.stringify(again.changedElsewhere)}.`,
  ];
  const material = materialOf(
    { ...snapshot, kind: "changes", selection: undefined, files: again.edit, supplied: [], related: [] },
    criteria,
    introduction.filter(Boolean).join(" "),
  );
  const prefix = { rules: SYSTEM_PROMPT, material: wellFormed(material), tools: TOOLS };
  built.set(again.edit, prefix);
  return prefix;
}

export function recheckTask(run: Run, { touched, lost }: Again): string {
  const entries = findingsToRecheck(run).map((finding, index) => {
    const { citation, body, fix } = finding.claims[0];
    const detail = touched.includes(finding.id) && {
      quote: citation.kind === "global" ? "" : citation.quote,
      ...{ quote_is_gone: lost.includes(finding.id), body, suggested_fix: fix },
    };
    return `${index + 1}. ${JSON.stringify({ ...briefly(run, finding), ...detail })}`;
  });
  const groups = [
    ["The edit touches these. Answer every one.", entries.slice(0, touched.length)],
    [
      "The edit is not near these, but a fix can lie elsewhere. Answer only those that it fixes.",
      entries.slice(touched.length),
    ],
  ] as const;
  return `# Your task
You are the ${ROLE_NAMES.verifier}. An earlier review reported the findings below, and the author has edited the work since. Decide whether each fault can still happen. Follow its trigger through the text as it is now, at every place that the finding names. Any fix that works counts, not only the suggested one.

${groups.flatMap(([heading, items]) => (items.length > 0 ? [heading, ...items].join("\n") : [])).join("\n\n")}

# How to answer
- fixed: the fault can no longer happen. Quote the line that now prevents it, not the finding's own unchanged line. Quote a removed line only if deleting it was the whole fix.
- open: it can still happen, in whole or in part. Quote the line where the fault is now. Code that was only moved, renamed or reworded is still open, and so is a fix that you cannot confirm.
Evidence is 15 to 30 words on what you traced. An answer counts only with a quote that is in the file. Someone else looks for new faults.

Finish with one call to ${SUBMIT_RECHECKS.tool}.`;
}

export function editReviewTask(run: Run, reviewer: Role, { wasOpen, edit }: Again): string {
  // A line that the edit wrote may be a copy, or a new fault where the old one was.
  const isEdited = ({ claims: [{ citation }] }: Finding): boolean =>
    citation.kind === "checked" &&
    addsLines(
      edit.find(({ path }) => path === citation.file),
      citation.lines,
    );
  const known = findingsToRecheck(run)
    .filter((finding) => wasOpen.includes(finding.id) && !isEdited(finding))
    .map((finding) => `- ${JSON.stringify(briefly(run, finding))}`);
  const leaveOut =
    known.length > 0
      ? `\n\nThese faults are known, and someone else checks whether they are fixed. Do not report them again at these places. The same mistake anywhere else is a new fault.\n${known.join("\n")}`
      : "";
  return `# Your task
You are the ${ROLE_NAMES[reviewer]}. Report the faults that this edit brings in: in its own lines, and in whatever depends on them. Trace the edited lines with real inputs, at their edges and when a call fails. Read other files only where a suspicion needs it. Most edits bring in no fault. Add no remarks (P3).${leaveOut}

Finish with one call to ${SUBMIT_REVIEW.tool}.
- verdict and assessment: on the edit alone, in one sentence.
- checks_run: at most two short phrases.
- findings: the most serious first. If a fault is in further places too, list them in also_at, each as "path:line".`;
}

function briefly(run: Run, finding: Finding): Record<string, unknown> {
  const { claims } = finding;
  const places = citationsIn(claims).map((one) =>
    one.kind === "checked" ? `${one.file}:${formatLines(one.lines)}` : one.file,
  );
  return {
    at: [...new Set(places)],
    summary: [claims[0].summary, ...otherSummaries(run, finding)].join(" "),
  };
}
