import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import { InputError, messageOf } from "../../../src/util/input-error";
import { splitLines, WorkspacePath } from "../../../src/protocol/snapshot";

const Label = z.strictObject({
  file: WorkspacePath,
  /** The first and the last, counted from 1. */
  lines: z.tuple([z.int().positive(), z.int().positive()]),
  /** Text within those lines, so that a label cannot drift from its code unnoticed. */
  quote: z.string().min(1),
  note: z.string().min(1),
});
export type Label = z.infer<typeof Label>;

const Labels = z.strictObject({
  labelled_by: z.string().min(1),
  review: z.array(WorkspacePath).min(1),
  criteria: z.string().default(""),
  faults: z.array(Label),
  lookalikes: z.array(Label).default([]),
});

export interface Case extends z.infer<typeof Labels> {
  name: string;
  /** The folder with all that reviewers may see. The labels lie outside it. */
  workspace: string;
}

/** Every case in a folder, in order of name. One bad case fails them all, before anything is paid for. */
export async function loadCases(folder: string): Promise<Case[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const names = entries
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith("."))
    .map(({ name }) => name);
  if (names.length === 0) {
    throw new InputError(`${folder} has no cases. Each is a folder with labels.json and workspace/.`);
  }
  return Promise.all(names.sort().map((name) => loadCase(folder, name)));
}

async function loadCase(folder: string, name: string): Promise<Case> {
  const path = join(folder, name, "labels.json");
  const workspace = join(folder, name, "workspace");
  try {
    const labels = Labels.parse(JSON.parse((await readFile(path, "utf8")).trim()));
    for (const label of [...labels.faults, ...labels.lookalikes]) await checkLabel(workspace, label);
    return { ...labels, name, workspace };
  } catch (error) {
    throw new InputError(
      `${path}: ${error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error)}`,
    );
  }
}

async function checkLabel(workspace: string, { file, lines: [first, last], quote }: Label): Promise<void> {
  const lines = splitLines(await readFile(join(workspace, file), "utf8"));
  if (first > last || last > lines.length) throw new Error(`${file} has no lines ${first} to ${last}.`);
  const labelled = lines.slice(first - 1, last).join("\n");
  if (!labelled.includes(quote)) {
    throw new Error(`Lines ${first} to ${last} of ${file} do not hold ${JSON.stringify(quote)}.`);
  }
}
