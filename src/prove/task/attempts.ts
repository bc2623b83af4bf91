import type { Edit } from "../../protocol/fixes/edit";
import type { SubmittedEdit } from "../../protocol/rounds/submissions";
import { withFirstClaim } from "../../protocol/run/answers";
import type { Finding } from "../../protocol/run/run";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { truncate } from "../../util/unicode";
import { checkFix, type CheckedFix } from "../../workspace/fixes/check-fix";
import type { Reader } from "../../workspace/tools/reader";
import type { Check, Checker } from "../check/checker";
import { MAX_SUBMISSIONS, SUBMIT_PROOF, type SubmittedProof } from "./prompt";

const MAX_TRIED_CHARACTERS = 600;
const MAX_COMMAND_CHARACTERS = 4_000;

const FAILS_ON_BASE =
  "The command also fails before the change. If the change caused the fault, your test expects something that never held, so mend it. If the fault is older, hand in the same again.";

const NEEDS_DECISION = "It passes with one possible fix, but the choice of fix is the author's.";

type Attempt = Check & { submitted: SubmittedProof };

/** What a model has handed in for one finding, and what code made of it. */
export class Attempts {
  private readonly all: Attempt[] = [];

  constructor(
    private readonly finding: AssessedFinding,
    private readonly reader: Reader,
    private readonly checker: Checker,
  ) {}

  /** The attempt that showed the most, and of those the last. */
  get best(): Attempt | undefined {
    return (
      this.all.findLast(({ reproduction }) => reproduction?.testedFix) ??
      this.all.findLast(({ reproduction }) => reproduction) ??
      this.all.at(-1)
    );
  }

  /** Checks a submission, and gives what the model is to mend. Undefined ends its task. */
  async judge(submitted: SubmittedProof, report: (doing: string) => void): Promise<string | undefined> {
    const keyOf = (one: SubmittedProof): string => JSON.stringify({ ...one, tried: "" });
    const last = this.all.at(-1);
    const givesUp = !submitted.command?.trim();
    if (last?.reproduction && keyOf(last.submitted) === keyOf(submitted)) return undefined;
    const check: Check = givesUp ? { problem: last?.problem } : await this.check(submitted, report);
    const isFirstOnBase = !this.all.some(({ reproduction }) => reproduction?.base === "fails");
    this.all.push({ ...check, submitted });
    if (givesUp || this.all.length >= MAX_SUBMISSIONS) return undefined;
    if (!check.problem)
      return isFirstOnBase && check.reproduction?.base === "fails" ? FAILS_ON_BASE : undefined;
    return [
      `${check.reproduction ? "The fault is reproduced, but the fix is not tested." : "Not accepted."} ${check.problem}`,
      ...(check.output ? [`Its output:\n${check.output}`] : []),
      `Mend that and call ${SUBMIT_PROOF.tool} with the whole answer, or give up with an empty command.`,
    ].join("\n");
  }

  /** The finding with the best attempt as its proof. Its fix changes only to one that was tested. */
  applyTo(stored: Finding): Finding {
    if (!this.best) return stored;
    const { submitted, reproduction, problem } = this.best;
    const tried = truncate(submitted.tried ?? "", MAX_TRIED_CHARACTERS);
    const proved = { ...stored, proof: { at: new Date().toISOString(), tried, problem, reproduction } };
    const edits = reproduction?.testedFix;
    if (!edits) return proved;
    if (this.finding.fixState === "decision") {
      const shown = { ...reproduction, testedFix: undefined, suite: undefined };
      return { ...proved, proof: { ...proved.proof, reproduction: shown, problem: NEEDS_DECISION } };
    }
    const fix = submitted.edits?.length ? submitted.fix?.trim() : "";
    return withFirstClaim(proved, (claim) => ({ ...claim, fix: fix || claim.fix, verifiedFix: { edits } }));
  }

  private async check(submitted: SubmittedProof, report: (doing: string) => void): Promise<Check> {
    const { setup = "", command = "", failure = "" } = submitted;
    if ([setup, command].some((text) => text.length > MAX_COMMAND_CHARACTERS || text.includes("\0"))) {
      return { problem: "A command is too long, or is not text. A script belongs in a file of the test." };
    }
    const test = await this.place(submitted.test, []);
    if (!test.edits) return { problem: `The test cannot be added. ${test.problem}` };
    const fix = await this.place(submitted.edits, this.finding.edits);
    if (!fix.edits) return { problem: `The fix cannot be applied. ${fix.problem}` };
    const cited = [...new Set(this.finding.locations.map(({ file }) => file))];
    const candidate = {
      test: test.edits,
      fix: fix.edits,
      setup: setup.trim(),
      command: command.trim(),
      failure,
      cited,
    };
    return this.checker.check(candidate, report);
  }

  private async place(submitted: readonly SubmittedEdit[] = [], otherwise: Edit[]): Promise<CheckedFix> {
    const named = submitted.map((edit) => ({ ...edit, file: edit.file || this.finding.citation.file }));
    return named.length > 0 ? checkFix(named, this.reader) : { edits: otherwise };
  }
}
