import { collapseSpaces } from "../../protocol/citations/quote";
import { createsFile, filesOf, type Edit } from "../../protocol/fixes/edit";
import type { Reproduction } from "../../protocol/run/proof";
import { truncate } from "../../util/unicode";
import { maskSecrets } from "../../workspace/privacy/secrets";
import { isSourceFile, isTestFile } from "../../workspace/syntax/languages";
import type { Sandbox } from "../open-sandbox";
import { missingName } from "./missing-name";
import { runTrial, shows, type Trial, type TrialPlan } from "./trial";

const MIN_FAILURE_LENGTH = 6;
/** Both results are repeated once, and a quick command's up to this often while the time lasts. */
const REPEATS = { most: 4, milliseconds: 10_000 };
const SUITE_SECONDS = 600;
const EXCERPT = { before: 1, after: 14, lineLength: 200 };

/** A reproduction as a model hands it in, with the fix to try. */
export interface Candidate extends Pick<Reproduction, "test" | "setup" | "command" | "failure"> {
  fix: Edit[];
  /** The files that the finding cites. */
  cited: string[];
}

/** With a reproduction and no problem, everything held. `output` is that of the run that showed the problem. */
export interface Check {
  reproduction?: Reproduction;
  problem?: string;
  output?: string;
}

/** Runs what a model hands in, each time in a new copy, and alone decides what it shows. */
export class Checker {
  private suiteWithoutFix: Trial | undefined;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly testCommand: string | undefined,
    private readonly signal: AbortSignal,
  ) {}

  async check(candidate: Candidate, report: (doing: string) => void = () => undefined): Promise<Check> {
    const { test, setup, command, failure, fix, cited } = candidate;
    const flaw = flawIn(candidate);
    if (flaw) return { problem: flaw };

    // A fix's own tests are left out, or it could pass by changing what is expected.
    const mend = fix.filter(({ file }) => !isTestFile(file) || cited.includes(file));
    const subjects = [...new Set([...cited, ...filesOf(mend)])];
    const asReviewed: TrialPlan = { side: "reviewed", edits: test, setup, command, failure, subjects };
    const withFix: TrialPlan = { ...asReviewed, edits: [...test, ...mend] };
    const onBase: TrialPlan = { ...asReviewed, side: "base" };

    report("the reproduction");
    const failing = await this.run({ ...asReviewed, guardsCode: true });
    if (failing.result !== "fails") return refusal("On the reviewed code", failing);
    report("the reproduction with the fix");
    const fixed = mend.length > 0 ? await this.run(withFix) : undefined;
    const base = this.sandbox.hasBase ? await this.run(onBase) : undefined;
    const unfixed: Check = fixed
      ? refusal("With the fix", fixed)
      : { problem: "There is no fix of the code to try it with." };

    // Any command can be made to fail. Only a run that passes shows that this code is the cause.
    const [control, passing] = fixed?.result === "passes" ? [withFix, fixed] : [onBase, base];
    if (passing?.result !== "passes") return unfixed;
    if (shows(passing.output, failure)) {
      return { problem: "The text that shows the fault is also printed when the command passes." };
    }
    const name = base?.result === "passes" ? undefined : nameOnlyInFix(candidate, failing);
    if (name) return { problem: `The command fails for want of ${name}, which only the fix has.` };
    report("the reproduction again");
    const unsteady = await this.repeat([asReviewed, failing], [control, passing]);
    if (unsteady) return unsteady;
    const broken = [...failing.subjects.keys()].filter((path) => isSourceFile(path));
    if (broken.length > 0 && (await this.run({ ...asReviewed, broken })).result === "passes") {
      return {
        problem:
          "The command also passes when the code cannot run at all. It must check for the right behaviour.",
      };
    }

    const reproduction: Reproduction = {
      ...{ test, setup, command, failure, output: excerpt(failing.output, failure) },
      base: base && (base.result === "void" ? "cannot-run" : base.result),
    };
    return passing === fixed ? this.checkSuite(reproduction, fix, report) : { ...unfixed, reproduction };
  }

  /** Runs both again, each with the other's lines as a decoy. Says what is wrong if a result changes. */
  private async repeat(...pair: [[TrialPlan, Trial], [TrialPlan, Trial]]): Promise<Check | undefined> {
    const deadline = performance.now() + REPEATS.milliseconds;
    for (let round = 0; round < REPEATS.most && (round === 0 || performance.now() < deadline); round++) {
      for (const [[plan, first], [, other]] of [pair, [pair[1], pair[0]]] as const) {
        const { result, output } = await this.run({ ...plan, decoys: other.subjects });
        if (result === first.result) continue;
        const problem =
          "The result changed when it was run again with a comment added to the code. So it is flaky, or it reads the code's text and does not run it.";
        return { problem, output };
      }
    }
    return undefined;
  }

  private async checkSuite(
    reproduction: Reproduction,
    fix: Edit[],
    report: (doing: string) => void,
  ): Promise<Check> {
    const { testCommand: command } = this;
    if (!command) return { reproduction: { ...reproduction, testedFix: fix } };
    report("the test command");
    // It ends up in reports, and may set a variable to a token.
    const shown = await maskSecrets(command);
    const plan: TrialPlan = { side: "reviewed", edits: [], command, seconds: SUITE_SECONDS };
    const after = await this.run({ ...plan, edits: fix });
    const before = after.result === "passes" ? undefined : (this.suiteWithoutFix ??= await this.run(plan));
    if (before?.result === "passes") {
      return {
        reproduction: { ...reproduction, suite: { command: shown, result: "breaks" } },
        problem: "The project's test command passes without the fix, and not with it.",
        output: after.output,
      };
    }
    const suite = { command: shown, result: before ? "inconclusive" : "passes" } as const;
    return { reproduction: { ...reproduction, testedFix: fix, suite } };
  }

  private run(plan: TrialPlan): Promise<Trial> {
    return runTrial(this.sandbox, { ...plan, signal: this.signal });
  }
}

/** What is wrong with a candidate before anything has run. */
function flawIn({ test, failure, fix, cited }: Candidate): string | undefined {
  if (collapseSpaces(failure).length < MIN_FAILURE_LENGTH) {
    return "The text that shows the fault is missing or too short.";
  }
  const code = test.find(
    (edit) => cited.includes(edit.file) || !(createsFile(edit) || isTestFile(edit.file)),
  );
  if (code) return `The test edits ${code.file}, which is code under review.`;
  const shared = filesOf(test).find((file) => filesOf(fix).includes(file));
  return shared && `The fix and the test both edit ${shared}.`;
}

function refusal(where: string, { what, output }: Trial): Check {
  return { problem: `${where}, ${what}`, output };
}

function nameOnlyInFix(
  { fix, test, setup, command }: Candidate,
  { subjects, output }: Trial,
): string | undefined {
  const linesOf = (edits: Edit[]): string[] => edits.flatMap(({ lines }) => lines);
  return missingName({
    before: [...subjects].flat().join("\n"),
    fix: [...linesOf(fix), ...fix.map(({ file }) => file.replace(/^.*\/|\.\w+$/g, ""))].join("\n"),
    test: [...linesOf(test), setup, command].join("\n"),
    output,
  });
}

/** The lines around the text that shows the fault. */
function excerpt(output: string, failure: string): string {
  const lines = output.trimEnd().split("\n");
  const [first = ""] = failure.trim().split("\n");
  const at = Math.max(
    0,
    lines.findIndex((line) => shows(line, first)),
  );
  const [start, end] = [Math.max(0, at - EXCERPT.before), at + EXCERPT.after + 1];
  const shown = lines.slice(start, end).map((line) => truncate(line, EXCERPT.lineLength));
  return [...(start > 0 ? ["…"] : []), ...shown, ...(end < lines.length ? ["…"] : [])].join("\n");
}
