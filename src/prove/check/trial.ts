import { collapseSpaces } from "../../protocol/citations/quote";
import { filesOf, type Edit } from "../../protocol/fixes/edit";
import { FIX_REFUSALS } from "../../protocol/fixes/plan";
import { editBytes } from "../../workspace/fixes/edit-bytes";
import { isSourceFile } from "../../workspace/syntax/languages";
import type { Copy } from "../copy/copy";
import type { Side } from "../copy/templates";
import type { Sandbox } from "../open-sandbox";
import type { CommandResult, Limits } from "../sandbox/run-command";
import { withDecoy } from "./decoy";

/** PHP parses only what follows its tag. */
const UNPARSABLE = "<?php )]}\n";

/** One run of a command, in a copy of its own. */
export interface TrialPlan extends Limits {
  side: Side;
  edits: readonly Edit[];
  setup?: string;
  command: string;
  /** The text that shows the fault. Without it, any failure counts. */
  failure?: string;
  /** The files that the finding cites and its fix edits. */
  subjects?: readonly string[];
  /** Another trial's `subjects`, whose lines are put in these as comments. */
  decoys?: ReadonlyMap<string, Buffer>;
  /** Source files to replace by text that no language can parse. */
  broken?: readonly string[];
  /** A command that changes the code is not a trial of it. */
  guardsCode?: boolean;
}

export interface Trial {
  /** "void" is every end that says nothing about the fault. */
  result: "passes" | "fails" | "void";
  /** What happened, to follow "On the reviewed code, ". */
  what: string;
  output: string;
  /** The plan's subjects, after its edits. */
  subjects: Map<string, Buffer>;
}

export async function runTrial(sandbox: Sandbox, plan: TrialPlan): Promise<Trial> {
  const copy = await sandbox.copy(plan.side);
  try {
    return await runIn(copy, plan);
  } finally {
    await copy.remove();
  }
}

/** "exited with 1", "reached the time limit". */
export function describeEnd({ exitCode, exceeded }: CommandResult): string {
  return exitCode === undefined ? `reached the limit on ${exceeded ?? "time"}` : `exited with ${exitCode}`;
}

export function shows(output: string, text: string): boolean {
  return collapseSpaces(output).includes(collapseSpaces(text));
}

async function runIn(copy: Copy, plan: TrialPlan): Promise<Trial> {
  const { edits, setup, command, failure = "", subjects: paths = [], decoys, guardsCode } = plan;
  const subjects = new Map<string, Buffer>();
  const end = (result: Trial["result"], what: string, output = ""): Trial => ({
    result,
    what,
    output,
    subjects,
  });

  for (const path of filesOf(edits)) {
    const edited = await editBytes(
      await copy.read(path),
      edits.filter(({ file }) => file === path),
    );
    if (typeof edited === "string")
      return end("void", `${path} could not be edited. ${FIX_REFUSALS[edited]}`);
    await copy.write(path, edited);
  }
  for (const path of paths) {
    const [bytes, decoy] = [await copy.read(path), decoys?.get(path)];
    if (bytes) subjects.set(path, bytes);
    if (bytes && decoy) await copy.write(path, await withDecoy(path, bytes, decoy));
  }

  for (const path of plan.broken ?? []) await copy.write(path, Buffer.from(UNPARSABLE));

  const built = setup ? await copy.run(setup, plan) : undefined;
  if (built && built.exitCode !== 0) return end("void", `the setup ${describeEnd(built)}.`, built.output);
  const ran = await copy.run(command, plan);
  const isCode = (path: string): boolean =>
    (isSourceFile(path) || paths.includes(path)) && !filesOf(edits).includes(path);
  const changed = guardsCode ? await copy.findChanged(isCode) : undefined;
  if (changed) return end("void", `the commands changed ${changed}, which is the project's own code.`);

  const what = `the command ${describeEnd(ran)}`;
  if (ran.exitCode === undefined) return end("void", `${what}.`, ran.output);
  if (ran.exitCode === 0) return end("passes", "the command passed.", ran.output);
  return shows(ran.output, failure)
    ? end("fails", `${what}.`, ran.output)
    : end("void", `${what}, without the text that shows the fault.`, ran.output);
}
