import { Option } from "commander";
import { InputError } from "../../util/input-error";
import { assess, type AssessedFinding, isOpen } from "../../protocol/synthesis/assess";
import { addDismissal, readDismissals, removeDismissal } from "../../store/dismissals";
import type { OutputFolder } from "../../store/folder";
import { findRun } from "../../store/runs";
import { maskSecrets } from "../../workspace/privacy/secrets";
import { EXIT } from "../exit";
import { locationOfRun } from "../open-location";
import type { LocationOptions } from "../options";
import { printStatus } from "../terminal";

export const dismissOptions = (): Option[] => [
  new Option("--reason <text>", "why the finding needs no fix").makeOptionMandatory(),
];

export async function dismiss(
  slug: string,
  id: string,
  options: LocationOptions & { reason: string },
): Promise<number> {
  const reason = options.reason.trim();
  if (reason === "") throw new InputError("--reason is empty. Say why the finding needs no fix.");
  const { folder } = await locationOfRun(options, slug);
  const finding = await findFinding(folder, slug, id);
  if (finding.dismissal) {
    printStatus(`Finding ${finding.id} is already dismissed: ${finding.dismissal.reason}`);
    return EXIT.ok;
  }
  if (!isOpen(finding)) {
    throw new InputError(`Finding ${finding.id} was ${finding.state}, so there is nothing to dismiss.`);
  }
  await addDismissal(folder, finding, await maskSecrets(reason));
  printStatus(
    `Dismissed "${finding.title}". It will also be hidden in later reviews. To undo: miroprism restore ${slug} ${finding.id}`,
  );
  return EXIT.ok;
}

export async function restore(slug: string, id: string, options: LocationOptions): Promise<number> {
  const { folder } = await locationOfRun(options, slug);
  let finding = await findFinding(folder, slug, id);
  const message = finding.dismissal
    ? `Restored "${finding.title}".`
    : `Finding ${finding.id} is not dismissed.`;
  // Two people may each have dismissed it.
  while (finding.dismissal) {
    await removeDismissal(folder, finding.dismissal);
    finding = await findFinding(folder, slug, id);
  }
  printStatus(message);
  return EXIT.ok;
}

export async function findFinding(folder: OutputFolder, slug: string, id: string): Promise<AssessedFinding> {
  const run = await findRun(folder, slug);
  const findings = assess(run, (await readDismissals(folder)).dismissals);
  const number = Number(/^#?(\d+)$/.exec(id.trim())?.[1]);
  const finding = findings.find((one) => one.id === number || one.joined.includes(number));
  if (finding) return finding;
  const ids = findings.map((one) => one.id).sort((a, b) => a - b);
  const advice = ids.length > 0 ? `Use one of: ${ids.join(", ")}.` : "It has no findings.";
  throw new InputError(`${run.slug} has no finding "${id}". ${advice}`);
}
