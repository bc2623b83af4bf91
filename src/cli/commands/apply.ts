import { Option } from "commander";
import { locationOf } from "../../protocol/citations/citation";
import { placesLeft } from "../../protocol/fixes/fix";
import type { Run } from "../../protocol/run/run";
import { isOpen, type AssessedFinding } from "../../protocol/synthesis/assess";
import { toPatch } from "../../report/formats/patch";
import { terminalCode } from "../../report/formats/text";
import { applyPlan, findingsToFix, patchOf, planFixes, type FixPlan } from "../../runner/apply";
import { findFinding } from "../../runner/findings";
import type { Project } from "../../runner/project";
import { resultOf } from "../../runner/stored";
import { InputError } from "../../util/input-error";
import { plural } from "../../util/wording";
import { maskSecrets } from "../../workspace/privacy/secrets";
import { EXIT } from "../exit";
import { openRun } from "../open-project";
import type { LocationOptions } from "../options";
import { confirm, print, printStatus } from "../terminal";

export const applyOptions = (): Option[] => [
  new Option("-y, --yes", "apply the fixes without asking"),
  new Option("--remarks", "also apply the fixes of remarks (P3 findings)"),
  new Option("--with-test", "also add the test that reproduced each finding"),
];

/** Shows the fixes of a review, or of the findings named, as a diff, and writes them once the user agrees. */
export async function apply(
  slug: string | undefined,
  ids: string[],
  options: LocationOptions & { yes?: boolean; remarks?: boolean; withTest?: boolean },
): Promise<number> {
  const { run, project } = await openRun(slug, options);
  if (run.status !== "finished") {
    throw new InputError(`The review has not finished. Run: miroprism resume ${run.slug}`);
  }
  const { synthesis, problems } = await resultOf(run, project.folder);
  for (const problem of problems) printStatus(problem);
  const findings =
    ids.length > 0
      ? await namedFindings(run, project, ids)
      : findingsToFix(synthesis.findings, options.remarks);
  const plan = await planFixes(run, findings, project.workspace, options.withTest);
  await printDiff(plan);
  printOutline(plan);
  for (const { id, edits } of options.withTest ? plan.chosen : []) {
    if (edits.length === findings.find((one) => one.id === id)?.edits.length)
      printStatus(`No test is added for #${id}, since none is known to pass with this fix in these files.`);
  }

  const harmless = ids.length > 0 ? ["applied"] : ["applied", "none", "decision"];
  const exitCode = plan.skipped.every(({ cause }) => harmless.includes(cause)) ? EXIT.ok : EXIT.findings;
  if (plan.chosen.length === 0) {
    printStatus("There is no fix to apply.");
    return exitCode;
  }
  const count = `${plan.chosen.length} ${plan.chosen.length === 1 ? "fix" : "fixes"} in ${plural(plan.changes.length, "file")}`;
  if (!options.yes && !process.stdin.isTTY) {
    throw new InputError(`No file was changed. Add --yes to apply ${count}.`);
  }
  if (!options.yes && !(await confirm(`Apply ${count}?`))) {
    printStatus("No file was changed.");
    return EXIT.findings;
  }
  await applyPlan(plan, project.workspace);
  printStatus(`Applied ${count}. To check the result, run: miroprism again ${run.slug}`);
  return exitCode;
}

/** Prints the fixes of a review for `git apply`. */
export async function printPatch(
  run: Run,
  findings: readonly AssessedFinding[],
  workspace: Project["workspace"],
  withRemarks?: boolean,
): Promise<void> {
  const plan = await planFixes(run, findingsToFix(findings, withRemarks), workspace);
  await (process.stdout.isTTY ? printDiff(plan) : print(await patchOf(plan, workspace)));
  printOutline(plan);
}

async function namedFindings(run: Run, { folder }: Project, ids: string[]): Promise<AssessedFinding[]> {
  const findings = new Map<number, AssessedFinding>();
  for (const id of ids) {
    const finding = await findFinding(run, folder, id);
    if (!isOpen(finding))
      throw new InputError(`Finding ${finding.id} was ${finding.state}, so it needs no fix.`);
    findings.set(finding.id, finding);
  }
  return [...findings.values()];
}

/** For a person to read, so credentials are masked and control characters escaped. */
async function printDiff({ changes }: FixPlan): Promise<void> {
  for (const { path, before, text } of changes) {
    const [was, after] = [await maskSecrets(text.before, path), await maskSecrets(text.after, path)];
    const lines = toPatch([{ path, before: before && was, after }]).split(/\r?\n/);
    await print(lines.map(terminalCode).join("\n"));
  }
}

function printOutline({ chosen, skipped }: FixPlan): void {
  const nameOf = ({ id, severity, title }: AssessedFinding): string => `#${id} ${severity} ${title}`;
  for (const finding of chosen) {
    const left = placesLeft(finding).map(locationOf);
    const caveat = `The verifier has not checked this fix${left.length > 0 ? `, and it leaves ${left.join(", ")} unchanged` : ""}.`;
    printStatus(`Fix for ${nameOf(finding)}${finding.fixState === "verified" ? "" : `. ${caveat}`}`);
  }
  for (const { finding, reason } of skipped) printStatus(`Skipped ${nameOf(finding)}. ${reason}`);
}
