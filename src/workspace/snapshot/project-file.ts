import * as z from "zod";
import { InputError, messageOf } from "../../util/input-error";
import { MODE_IDS } from "../../protocol/modes";
import { type Files, openFiles } from "../files/files";
import { atRevision } from "../files/revision";
import { resolveComparison } from "../git/comparison";
import { type Cause, reasonFor } from "../omissions";
import { rebase } from "../privacy/ignore-rules";
import type { Target } from "../../protocol/target";
import type { Workspace } from "../workspace";
import { foldersAbove, openRepository, patternsWithin, type Repository } from "./outer-folders";

export const PROJECT_FILE = ".miroprism.json";

/**
 * Anyone who can commit can write this file, so it must never name a server, a key or a program.
 * media/miroprism.schema.json is this schema, and a test holds the two together.
 */
export const ProjectFile = z
  .strictObject({
    $schema: z.string().optional(),
    mode: z
      .enum(MODE_IDS)
      .optional()
      .describe("The review mode, unless a flag or a workspace setting names one."),
    criteria: z
      .string()
      .optional()
      .describe("What to review against, in addition to the user's own criteria."),
    exclude: z
      .array(z.string())
      .optional()
      .describe("Files to leave out of reviews, as patterns in the style of .gitignore."),
  })
  .meta({ title: "MiroPRISM project settings" });
export type ProjectFile = z.infer<typeof ProjectFile>;

export class ProjectFileError extends InputError {}

/** These keep the file from reviewers, but its settings still apply. */
const STILL_READ: readonly (Cause | undefined)[] = [undefined, "excluded", "ignored", "hidden"];

/**
 * Reads the project's settings for a target, and gives the workspace to take its snapshot in. A change gets the
 * settings of its base, so that it cannot exclude itself or choose an easier review.
 */
export async function applyProjectFile(
  given: Workspace,
  target: Target,
): Promise<{ workspace: Workspace; project: ProjectFile; notes: string[]; repository?: Repository }> {
  if (given.standalone) return { workspace: given, project: {}, notes: [] };
  const files = await openFiles(given);
  const revisions =
    target.kind === "changes" ? (await resolveComparison(files.root, target)).revisions : undefined;
  const whole = await openRepository(given, []);
  const current = await readAll(files, whole, revisions?.head ?? "working-tree", "");
  const { project, outerExclude } = revisions
    ? await readAll(files, whole, revisions.base, " at the base of this change")
    : current;

  // The user's patterns come last, so that a negation in the project's cannot undo one of them.
  const folder = given.excludePrefix ? `${given.excludePrefix}/` : "";
  const exclude = [...(project.exclude ?? []).map((pattern) => rebase(pattern, folder)), ...given.exclude];
  const notes =
    JSON.stringify(project) === JSON.stringify(current.project)
      ? []
      : [`This change edits ${PROJECT_FILE}. It was reviewed with the settings from before the change.`];
  const workspace = { ...given, exclude, revisions };
  // An import in a rule file above can lead back into the workspace.
  const inner = whole ? exclude.map((pattern) => rebase(pattern, whole.prefix)) : [];
  const repository =
    whole && (await openRepository(workspace, [...outerExclude, ...inner, ...given.exclude]));
  return { workspace, project, notes, repository };
}

/** The workspace's file, joined with those above it. `outerExclude` has their patterns for the repository's top. */
async function readAll(
  files: Files,
  whole: Repository | undefined,
  revision: string | undefined,
  where: string,
): Promise<{ project: ProjectFile; outerExclude: string[] }> {
  const own = await readFrom(atRevision(files, revision), PROJECT_FILE, PROJECT_FILE + where);
  if (!whole) return { project: own, outerExclude: [] };
  const top = atRevision(whole.files, revision);
  const outer: ProjectFile[] = [];
  const outerExclude: string[] = [];
  for (const folder of foldersAbove(whole.prefix)) {
    const path = folder + PROJECT_FILE;
    const settings = await readFrom(top, path, `The repository's ${path}${where}`);
    outer.push(settings);
    outerExclude.push(...(settings.exclude ?? []).map((pattern) => rebase(pattern, folder)));
  }
  const all = [...outer, own];
  const project = {
    mode: all.findLast(({ mode }) => mode)?.mode,
    criteria: all.flatMap(({ criteria }) => criteria ?? []).join("\n\n"),
    exclude: [...patternsWithin(outerExclude, whole.prefix), ...(own.exclude ?? [])],
  };
  return { project, outerExclude };
}

async function readFrom(files: Files, given: string, name: string): Promise<ProjectFile> {
  const { path, type, refusal } = await files.locate(given);
  if (type === "missing" && refusal !== "outside") return {};
  const content = refusal && !STILL_READ.includes(refusal) ? refusal : await files.read(path);
  if (typeof content === "string") {
    throw new ProjectFileError(`${name} cannot be used: ${reasonFor(content)}. Replace it with a JSON file.`);
  }
  try {
    return ProjectFile.parse(JSON.parse(content.text));
  } catch (error) {
    const problems =
      error instanceof z.ZodError ? error.issues.map(describe).join(" ") : `${messageOf(error)}.`;
    throw new ProjectFileError(`${name} is not valid. ${problems} Correct the file and try again.`);
  }
}

function describe(issue: z.core.$ZodIssue): string {
  if (issue.code === "unrecognized_keys")
    return `${issue.message}. It can set only mode, criteria and exclude.`;
  return `${issue.path.join(".") || "The top level"}: ${issue.message}.`;
}
