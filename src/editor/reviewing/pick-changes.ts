import * as vscode from "vscode";
import { commitTarget } from "../../workspace/git/comparison";
import { topicBase } from "../../workspace/git/default-base";
import { listCommits } from "../../workspace/git/history";
import { listBases, upstreamAhead } from "../../workspace/git/repository";
import type { ChangesTarget } from "../../protocol/target";
import { escapeLabel } from "../ui/escape-label";

const LISTED_COMMITS = 200;
/** Each check starts git, so only the likeliest bases are compared with their upstream. */
const CHECKED_BASES = 8;

interface Item extends vscode.QuickPickItem {
  /** A function asks a further question. */
  target?: ChangesTarget | (() => Promise<ChangesTarget | undefined>);
}

/** Asks which changes of a repository to review. Undefined when the user cancels. */
export async function pickChanges(root: string): Promise<ChangesTarget | undefined> {
  const [bases, base] = await Promise.all([describeBases(root), topicBase(root)]);
  const withUncommitted = (name: string): ChangesTarget => ({
    kind: "changes",
    scope: "branch-and-uncommitted",
    base: name,
  });
  const pickBase = (): Promise<ChangesTarget | undefined> =>
    pick(
      bases.map(({ name, description }) => ({
        label: escapeLabel(name),
        description,
        target: withUncommitted(name),
      })),
      "Choose the branch to compare with",
    );

  const items: (Item | false)[] = [
    base !== undefined && {
      label: "This branch with uncommitted changes",
      description: `against ${escapeLabel(base)}`,
      target: withUncommitted(base),
    },
    {
      label: "Uncommitted changes",
      description: "staged, unstaged and untracked",
      target: { kind: "changes", scope: "uncommitted" },
    },
    {
      label: "Staged changes",
      description: "what the next commit will contain",
      target: { kind: "changes", scope: "staged" },
    },
    { label: "A commit or range…", target: () => pickCommit(root) },
    bases.length > 0 && { label: "This branch with uncommitted changes, against…", target: pickBase },
    { label: "committed work only", kind: vscode.QuickPickItemKind.Separator },
    ...bases.map(({ name, description }): Item => ({
      label: `Branch against ${escapeLabel(name)}`,
      description,
      target: { kind: "changes", scope: "branch", base: name },
    })),
  ];
  return pick(
    items.filter((item) => item !== false),
    "Choose the changes to review",
  );
}

async function describeBases(root: string): Promise<{ name: string; description: string | undefined }[]> {
  return Promise.all(
    (await listBases(root)).map(async (name, index) => {
      const upstream = index < CHECKED_BASES ? await upstreamAhead(root, name) : undefined;
      return { name, description: upstream && `behind ${escapeLabel(upstream)}` };
    }),
  );
}

async function pickCommit(root: string): Promise<ChangesTarget | undefined> {
  const commits = (await listCommits(root, LISTED_COMMITS)).map(({ id, author, age, message }): Item => ({
    label: escapeLabel(message.split("\n")[0] || "(no message)"),
    description: escapeLabel(`${id.slice(0, 7)} · ${author}, ${age}`),
    target: commitTarget(id),
  }));
  const other = { label: "$(edit) Enter a revision or range…", target: enterRevision };
  return pick([other, ...commits], "Choose a commit to review");
}

async function enterRevision(): Promise<ChangesTarget | undefined> {
  const text = await vscode.window.showInputBox({
    prompt: "Enter a commit, or a range of commits",
    placeHolder: "For example: HEAD~2, v1.4..main",
  });
  return text?.trim() ? commitTarget(text) : undefined;
}

async function pick(items: Item[], placeHolder: string): Promise<ChangesTarget | undefined> {
  const item = await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true });
  return typeof item?.target === "function" ? item.target() : item?.target;
}
