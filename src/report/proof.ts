import { isFixTested, reproductionOf, testOf, type Reproduction } from "../protocol/run/proof";
import type { AssessedFinding } from "../protocol/synthesis/assess";
import { folded, paragraphs } from "./blocks";
import { codeBlock, escapeInline } from "./escape";
import { fixDiff } from "./fix-diff";

type Proved = Pick<AssessedFinding, "proof" | "edits" | "fixed">;

/** What came of proving a finding, as plain text. */
export interface ProofView {
  /** "Reproduced · Fix tested", "Reproduced", "Not reproduced" or "Proof out of date". */
  label: string;
  text: string;
  /** The commands, each after "$ ", and the output. Empty without a reproduction, as is `test`. */
  transcript: string;
  /** The test, as a diff. */
  test: string;
}

const ON_BASE: Record<NonNullable<Reproduction["base"]>, string> = {
  passes: "It passes before the change.",
  fails: "It also fails before the change.",
  "cannot-run": "The code before the change cannot run it.",
};

const OF_SUITE: Record<NonNullable<Reproduction["suite"]>["result"], string> = {
  passes: "passes with the fix.",
  breaks: "passes only without the fix that was tried.",
  inconclusive: "does not pass without the fix either, so it says nothing about the fix.",
};

/** "Reproduced" and "Fix tested", as far as they hold. */
export function proofLabels(finding: Proved): string[] {
  return [
    ...(reproductionOf(finding) ? ["Reproduced"] : []),
    ...(isFixTested(finding) ? ["Fix tested"] : []),
  ];
}

/** Undefined if nobody has tried to prove the finding, or it has been fixed since. */
export function proofView(finding: Proved): ProofView | undefined {
  const { proof, fixed } = finding;
  if (!proof || fixed) return undefined;
  const sentences = (...all: (string | false | undefined)[]): string => all.filter(Boolean).join(" ");
  const reproduction = reproductionOf(finding);
  if (!reproduction) {
    const [label, text] = proof.stale
      ? ["Proof out of date", "The code has changed since the proof was tried. Prove it again."]
      : ["Not reproduced", sentences(proof.tried, proof.problem, "This does not refute the finding.")];
    return { label, text, transcript: "", test: "" };
  }

  const { setup, command, output, base, suite, testedFix } = reproduction;
  const isTested = isFixTested(finding);
  const isReplaced = testedFix !== undefined && !isTested;
  return {
    label: proofLabels(finding).join(" · "),
    text: sentences(
      proof.tried,
      `The command fails on the reviewed code${isTested ? ", and passes with the fix" : ""}.`,
      base && ON_BASE[base],
      isReplaced && "The fix has changed since it was tested.",
      suite && !isReplaced ? `The test command (${suite.command}) ${OF_SUITE[suite.result]}` : proof.problem,
      proof.replay && "This is a replay of a recorded run.",
    ),
    transcript: [...(setup ? [`$ ${setup}`] : []), `$ ${command}`, output].join("\n"),
    test: fixDiff({ edits: reproduction.test, replacement: null }).join("\n"),
  };
}

/** Empty if nobody has tried to prove the finding. A comment thread shows no HTML, so it cannot fold the test. */
export function proofMarkdown(finding: Proved, { withTest = true } = {}): string {
  const view = proofView(finding);
  if (!view) return "";
  return paragraphs(
    `**${view.label}:** ${escapeInline(view.text)}`,
    view.transcript && codeBlock(view.transcript, "console"),
    withTest && view.test && folded("The test", codeBlock(view.test, "diff")),
  );
}

/** As plain text, with the transcript fenced. Empty if nobody has tried to prove the finding. */
export function proofText(finding: Proved): string {
  const view = proofView(finding);
  return view
    ? paragraphs(`${view.label}: ${view.text}`, view.transcript && `\`\`\`\n${view.transcript}\n\`\`\``)
    : "";
}

/** The `proof` of a finding in JSON. */
export function proofJson(finding: Proved): object | null {
  const { proof } = finding;
  if (!proof) return null;
  const reproduction = reproductionOf(finding);
  return {
    reproduced: reproduction !== undefined,
    fix_tested: isFixTested(finding),
    stale: proof.stale ?? false,
    replay: proof.replay ?? false,
    tried: proof.tried,
    problem: proof.problem ?? null,
    setup: reproduction?.setup ?? null,
    command: reproduction?.command ?? null,
    failure: reproduction?.failure ?? null,
    output: reproduction?.output ?? null,
    base: reproduction?.base ?? null,
    test_command: reproduction?.suite ?? null,
    test: testOf(finding).map(({ file, anchor, lines }) => ({
      file,
      line: anchor.line,
      old: anchor.lines.join("\n"),
      new: lines.join("\n"),
    })),
  };
}
