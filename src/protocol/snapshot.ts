import * as z from "zod";

/** Stands in for a credential wherever reviewed text is sent or stored. */
export const MASK = "[MASKED]";

/** A path below the workspace, with forward slashes. Stored runs are checked too: they can be planted. */
export const WorkspacePath = z.string().refine(isWorkspacePath, "not a path inside the workspace");

/** Lines count from 1, and both ends are included. */
export const LineRange = z.object({ start: z.int(), end: z.int() });
export type LineRange = z.infer<typeof LineRange>;

/** The `removed` lines stood just before line `at` of the new text, and `added` new lines begin there. */
const Hunk = z.object({ at: z.int(), removed: z.array(z.string()), added: z.int() });
export type Hunk = z.infer<typeof Hunk>;

/** A whole file: decoded, with LF line ends, no byte-order mark, and its credentials masked. */
const SourceFile = z.object({ path: WorkspacePath, text: z.string() });
export type SourceFile = z.infer<typeof SourceFile>;

const ArtifactFile = SourceFile.extend({
  /** The lines that go into the prompt, in order. Reviewers can read the others with a tool. */
  shown: z.array(LineRange),
  /** Set when a change is reviewed. `text` is then the new side, and empty for a deleted file. */
  change: z
    .object({
      status: z.enum(["added", "modified", "renamed", "deleted"]),
      oldPath: z.string().optional(),
      hunks: z.array(Hunk),
    })
    .optional(),
});
export type ArtifactFile = z.infer<typeof ArtifactFile>;

const Omission = z.object({
  path: z.string(),
  /** Reads after the path and a colon: "lock file", "matches the exclude setting". */
  reason: z.string(),
  /** The file deserved a review and could not get one, which makes the review incomplete. */
  gap: z.boolean(),
});
export type Omission = z.infer<typeof Omission>;

/** What every reviewer of one run is shown, fixed at its start. */
export const Snapshot = z.object({
  kind: z.enum(["file", "selection", "files", "changes"]),
  /** Tells this subject from every other in the workspace, and is the same each time it is reviewed. */
  subject: z.string(),
  /** For people: "src/refunds.ts", "src/refunds.ts:9-24", "Staged changes". */
  title: z.string(),
  /** Every file is a document, not code. */
  prose: z.boolean(),
  files: z.array(ArtifactFile),
  selection: LineRange.optional(),
  /** The few files that the artifact most plainly depends on. */
  supplied: z.array(SourceFile),
  /** The project's own rules, such as AGENTS.md. */
  rules: z.array(SourceFile),
  /** The patterns that were in force. They go on holding when the run is resumed without them. */
  exclude: z.array(z.string()),
  notReviewed: z.array(Omission),
  /** Sentences that the user should see: a guessed encoding, masked credentials, rules cut to their budget. */
  notes: z.array(z.string()),
});
export type Snapshot = z.infer<typeof Snapshot>;

export function isWorkspacePath(path: string): boolean {
  return (
    !path.includes("\0") &&
    !/^[a-z]:/i.test(path) &&
    path.split(/[/\\]/).every((part) => part !== "" && part !== "." && part !== "..")
  );
}

/** A final newline ends the last line; it does not begin another. */
export function splitLines(text: string): string[] {
  const lines = text.split(text.includes("\r") ? /\r\n|\r|\n/ : "\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}
