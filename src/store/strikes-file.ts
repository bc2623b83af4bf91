import * as z from "zod";
import type { Run } from "../protocol/run/run";
import { InputError, messageOf } from "../util/input-error";
import type { OutputFolder } from "./folder";
import { checkStored, parseVersioned } from "./versioned";

// The items that the user struck from a digest that still waits for approval. They are kept outside run.json,
// so that saving them needs no lock, and every front end reads them.

const VERSION = 1;
const Stored = z.object({ version: z.literal(VERSION), struck: z.array(z.int()) });

/** The ids of the struck findings. Undefined when none were saved for this run. */
export async function readStrikes(folder: OutputFolder, run: Pick<Run, "id">): Promise<number[] | undefined> {
  try {
    const text = await folder.read(pathOf(run));
    return text === undefined ? undefined : checkStored(parseVersioned(text, VERSION), Stored).struck;
  } catch (error) {
    throw new InputError(`${folder.name}/${pathOf(run)} ${messageOf(error)}`);
  }
}

export function writeStrikes(
  folder: OutputFolder,
  run: Pick<Run, "id">,
  struck: readonly number[],
): Promise<void> {
  return folder.write(pathOf(run), `${JSON.stringify({ version: VERSION, struck })}\n`);
}

export function removeStrikes(folder: OutputFolder, run: Pick<Run, "id">): Promise<void> {
  return folder.remove(pathOf(run));
}

function pathOf({ id }: Pick<Run, "id">): string {
  return `runs/.struck/${id}.json`;
}
