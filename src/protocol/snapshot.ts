import * as z from "zod";
import { LineRange } from "../util/line-range";
import { Target } from "./target";
import { MODE_IDS } from "./modes";

/** Stands in for a credential wherever reviewed text is sent or stored. */
export const MASK = "[MASKED]";

/**
 * A path below the workspace, with forward slashes. Paths in stored runs are checked too, since those are
 * untrusted.
 */
export const WorkspacePath = z.string().refine(isWorkspacePath, "not a path inside the workspace");

/** The `removed` lines stood just before line `at` of the new text, and `added` new lines begin there. */
const Hunk = z.object({
  at: z.int(),
  removed: z.array(z.string()),
  added: z.int(),
  /** The added lines whose masked value differs from the one that was removed. */
  changedSecrets: z.array(z.int()).optional(),
});
export type Hunk = z.infer<typeof Hunk>;

/** A whole file: decoded, with LF line ends, no byte-order mark, and its credentials masked. */
const SourceFile = z.object({ path: WorkspacePath, text: z.string() });
export type SourceFile = z.infer<typeof SourceFile>;

/** A hunk that a request counts and does not print. `at` is the hunk's own. */
const Summarised = z.object({
  at: z.int(),
  /** The hunk, printed in the same request, that makes the same edit. Without one, only white space changed. */
  sameAs: z.object({ path: WorkspacePath, at: z.int() }).optional(),
});
export type Summarised = z.infer<typeof Summarised>;

/** A field, option or case that a change adds, and the places that handle its neighbours and not it. */
const Siblings = z.object({
  name: z.string(),
  neighbours: z.array(z.string()),
  sites: z.array(z.object({ path: WorkspacePath, line: z.int() })),
});
export type Siblings = z.infer<typeof Siblings>;

export const ArtifactFile = SourceFile.extend({
  /** The lines that go into the prompt, in order. Reviewers can read the others with a tool. */
  shown: z.array(LineRange),
  summarised: z.array(Summarised).optional(),
  siblings: z.array(Siblings).optional(),
  /** Set for a notebook, whose `text` is its cells: the line of the file that holds each line of `text`. */
  fileLines: z.array(z.int()).optional(),
  /** By line number, a keyed hash of what the line's masks hide. It is never sent. */
  fingerprints: z.record(z.string(), z.string()).optional(),
  /** Some of the definitions in the lines that are not shown. */
  outline: z.array(LineRange.extend({ name: z.string() })).optional(),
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

/** Masked excerpts of a file that is not under review: definitions that the artifact uses, its callers and its tests. */
const RelatedFile = z.object({
  path: WorkspacePath,
  excerpts: z.array(z.object({ start: z.int(), lines: z.array(z.string()) })),
});
export type RelatedFile = z.infer<typeof RelatedFile>;

/** Some of the files, or a range of one long file, that is reviewed separately. */
const Part = z.object({
  /** What is shown of each file. `hunks` are the file's own, or those in the range. */
  files: z.array(
    ArtifactFile.omit({ text: true, change: true, fingerprints: true }).extend({
      hunks: z.array(Hunk).optional(),
    }),
  ),
  /** Set for a range of one file. */
  lines: LineRange.optional(),
  related: z.array(RelatedFile),
  /** Takes the place of the snapshot's: the user's description, and the messages of the commits that touch this part. */
  intent: z.string().optional(),
});
export type Part = z.infer<typeof Part>;

const Omission = z.object({
  path: z.string(),
  /** A phrase that is shown after the path: "lock file", "matches the exclude setting". */
  reason: z.string(),
  /** The file deserved a review and could not get one, which makes the review incomplete. */
  gap: z.boolean(),
});
export type Omission = z.infer<typeof Omission>;

/** These are passed to git, so their format is checked when a stored run is read. */
const Revisions = z.object({
  /** A commit id. Absent when there is no commit before the change. */
  base: z
    .string()
    .regex(/^[\da-f]{40,64}$/)
    .optional(),
  /** Where the reviewed text is: a commit id, "index" or "working-tree". */
  head: z.string().regex(/^(?:[\da-f]{40,64}|index|working-tree)$/),
});
export type Revisions = z.infer<typeof Revisions>;

/** What every reviewer of one run is shown, fixed at its start. */
export const Snapshot = z.object({
  kind: z.enum(["file", "selection", "files", "changes"]),
  /** Identifies the target within the workspace. It is the same each time that the target is reviewed. */
  subject: z.string(),
  /** For people: "src/refunds.ts", "src/refunds.ts:9-24", "Staged changes". */
  title: z.string(),
  /** Earlier releases stored neither of these. Read them with `targetOf` and `revisionsOf`. */
  target: Target.optional(),
  revisions: Revisions.optional(),
  /** The branch that the work is on, or "HEAD" for none. Earlier releases did not store it: use `branchOf`. */
  branch: z.string().optional(),
  /** Review Again reads the working tree. This is set if that has changes which the target itself leaves out. */
  includes: z.enum(["unstaged", "uncommitted"]).optional(),
  /** The id of HEAD at the start of a review of a commit or a range, which may be older than HEAD. */
  checkedOut: z.string().optional(),
  /** What the author meant: the user's description, then the messages of the reviewed commits, oldest first, masked and cut to a limit. */
  intent: z.string().optional(),
  /** The user's description alone, masked. */
  description: z.string().optional(),
  /** Every file is a document, not code. */
  prose: z.boolean(),
  files: z.array(ArtifactFile),
  selection: LineRange.optional(),
  /** Whole files that earlier releases sent as context. A new snapshot has `related` instead. */
  supplied: z.array(SourceFile),
  related: z.array(RelatedFile).optional(),
  /** The folders of installed packages. It is set only when the user lets reviewers read them. */
  dependencyFolders: z.array(z.string()).optional(),
  /** The project's own rules, such as AGENTS.md. */
  rules: z.array(SourceFile),
  /** The mode that the project file asks for. A front end uses it unless the user has chosen one. */
  projectMode: z.enum(MODE_IDS).optional(),
  /** The exclude patterns at the start. They still apply when the run is resumed without them. */
  exclude: z.array(z.string()),
  notReviewed: z.array(Omission),
  /** Set when the review was split, because it is too large for one request. */
  parts: z.array(Part).optional(),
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
