import { join } from "node:path";
import type { Snapshot } from "../protocol/snapshot";
import { revisionsOf } from "../protocol/stored-target";
import { openFiles } from "../workspace/files/files";
import { listSome } from "../workspace/snapshot/artifact";
import { type Workspace, workspaceAfter } from "../workspace/workspace";
import { type Copy, createCopy } from "./copy/copy";
import { surveyWorkingTree } from "./copy/dependencies";
import { type Project, type Side, type Template, writeTemplate } from "./copy/templates";
import { OutputFilter } from "./output";
import { assertSandboxInstalled, createConfine } from "./sandbox/confine";
import { checkSandbox } from "./sandbox/self-check";
import { createView, describeMachine } from "./sandbox/view";
import { createScratch } from "./scratch";

/** Where a standalone file's copy is shown. Its own folder may be any, even the home folder. */
const STANDALONE_ROOT = "/tmp/project";

/** Throwaway copies of one review's code, and the only way to run anything in them. */
export interface Sandbox {
  /** Whether there is code from before the reviewed change, for `copy("base")`. */
  hasBase: boolean;
  /** Sentences on where a copy differs from what was reviewed. */
  notes: string[];
  /** A new copy, which nothing done in another can have touched. Several can be in use at once. */
  copy(side?: Side): Promise<Copy>;
  /** Stops every command, and removes every copy. */
  close(): Promise<void>;
}

/**
 * Checks that the sandbox blocks what it must, and takes the reviewed revision from the workspace. Rejects with an
 * InputError that says what to install if it cannot be used. Load this module with `import()`, so that a review
 * without Prove does not. `signal` cancels copying; each command takes its own.
 */
export async function openSandbox(
  workspace: Workspace,
  snapshot: Snapshot,
  signal?: AbortSignal,
): Promise<Sandbox> {
  assertSandboxInstalled();
  const files = await openFiles(workspaceAfter(snapshot, workspace));
  const machine = await describeMachine(workspace.standalone ? STANDALONE_ROOT : files.root);
  const scratch = await createScratch();
  try {
    const confine = await createConfine(scratch.path);
    const trial = join(scratch.path, "check");
    await checkSandbox(confine, await createView(machine, trial, { mounts: [], programs: [] }), trial);

    const filter = new OutputFilter(machine.root, machine.home);
    const { withheld, ...survey } = workspace.standalone
      ? { entries: [], dependencies: [], withheld: [] }
      : await surveyWorkingTree(files);
    const closing = new AbortController();
    const project: Project = {
      ...{ ...survey, files, snapshot },
      signal: AbortSignal.any([closing.signal, ...(signal ? [signal] : [])]),
      onFile: (path, bytes) => filter.learn(path, bytes),
    };
    const reviewed = await writeTemplate(project, "reviewed", scratch.path);
    let base: Promise<Template> | undefined;
    const copies: Promise<Copy>[] = [];

    async function copy(side: Side): Promise<Copy> {
      closing.signal.throwIfAborted();
      const template =
        side === "base" ? await (base ??= writeTemplate(project, side, scratch.path)) : reviewed;
      return createCopy({ scratch: scratch.path, machine, confine, filter }, template);
    }

    const note = `Commands cannot use ${listSome(withheld)}, since too much there is excluded or secret.`;
    return {
      hasBase: revisionsOf(snapshot).base !== undefined,
      notes: [...reviewed.notes, ...(withheld.length > 0 ? [note] : [])],
      copy(side = "reviewed") {
        const made = copy(side);
        copies.push(made);
        return made;
      },
      async close() {
        closing.abort();
        await Promise.allSettled(copies.splice(0).map(async (made) => (await made).remove()));
        await scratch.remove();
      },
    };
  } catch (error) {
    await scratch.remove();
    throw error;
  }
}
