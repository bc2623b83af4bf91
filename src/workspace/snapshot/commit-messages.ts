import { type Snapshot, splitLines } from "../../protocol/snapshot";
import { type Commit, listCommits } from "../git/history";
import { gitFields } from "../git/run-git";
import { MAX_INTENT_CHARACTERS } from "../limits";
import { maskSecrets } from "../privacy/secrets";

const MAX_COMMITS = 500;
const CUT = " [The rest is cut.]";

/** The newest messages that fit, the oldest of them first. `commits` begin with the newest. */
export async function messagesOf(commits: readonly Commit[]): Promise<string> {
  const messages: string[] = [];
  let room = MAX_INTENT_CHARACTERS;
  for (const { message } of commits) {
    if (room <= CUT.length) break;
    // Masking comes first, since half a credential would not be recognised.
    const masked = await maskSecrets(splitLines(message).join("\n"));
    const kept = masked.slice(0, Math.max(0, room - CUT.length)).replace(/\p{Surrogate}$/u, "");
    messages.unshift(masked.length > room ? kept + CUT : masked);
    room -= masked.length + 2;
  }
  return messages.join("\n\n").trim();
}

/** The commits under review, the newest first, each with the files that it changes. */
export async function commitsOf(
  root: string,
  { revisions, target }: Snapshot,
): Promise<(Commit & { paths: string[] })[]> {
  if (!revisions || target?.kind !== "changes" || !["branch", "range"].includes(target.scope)) return [];
  const last = /^[\da-f]+$/.test(revisions.head) ? revisions.head : "HEAD";
  const commits = await listCommits(root, MAX_COMMITS, last, revisions.base);
  const paths = new Map(commits.map(({ id }): [string, string[]] => [id, []]));
  const options = ["--stdin", "-r", "-z", "--name-only", "--relative", "--root"];
  const input = commits.map(({ id }) => `${id}\n`).join("");
  // Each commit's id is followed by its paths. A partial clone may lack the trees, and then no paths are known.
  let current: string[] | undefined;
  for (const field of await gitFields(root, ["diff-tree", ...options], input).catch(() => [])) {
    if (paths.has(field)) current = paths.get(field);
    else current?.push(field);
  }
  return commits.map((commit) => ({ ...commit, paths: paths.get(commit.id) ?? [] }));
}
