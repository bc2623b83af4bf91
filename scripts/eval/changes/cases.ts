import { dirname, resolve } from "node:path";
import * as z from "zod";
import { InputError } from "../../../src/util/input-error";
import { readJson } from "./json-file";

export const Grade = z.enum(["must", "should", "noise", "wrong"]);
export type Grade = z.infer<typeof Grade>;

export function isUseful(grade: Grade): boolean {
  return grade === "must" || grade === "should";
}

const Label = z.object({
  file: z.string().nullable(),
  line: z.int().positive().nullable(),
  fault: z.string().min(1),
  grade: Grade,
});

const Commit = z.string().regex(/^[0-9a-f]{40}([0-9a-f]{24})?$/, "Give the commit's full hash.");

const Change = z.object({
  /** It names a folder of results, and may be part of a URL. */
  id: z.string().regex(/^\w[\w-]*$/, "Use letters, digits, _ and -."),
  /** `owner/name` on GitHub, a git URL, or the path of a clone. */
  repository: z.string().min(1),
  base: Commit,
  head: Commit,
  labelled_by: z.string().min(1),
  faults: z.array(Label),
});
export type Change = z.infer<typeof Change>;

const Changes = z
  .array(Change)
  .min(1)
  .refine((changes) => new Set(changes.map(({ id }) => id)).size === changes.length, "An id is used twice.");

export async function loadChanges(file: string, only: readonly string[] | undefined): Promise<Change[]> {
  const changes = await readJson(file, Changes);
  if (!changes) throw new InputError(`${file} does not exist. Check --changes.`);
  const ids = changes.map(({ id }) => id);
  const unknown = only?.find((id) => !ids.includes(id));
  if (unknown !== undefined)
    throw new InputError(`${file} has no case "${unknown}". It has: ${ids.join(", ")}.`);

  return changes
    .filter(({ id }) => only?.includes(id) ?? true)
    .map((change) =>
      change.repository.startsWith(".")
        ? { ...change, repository: resolve(dirname(file), change.repository) }
        : change,
    );
}
