import { askGit } from "./run-git";

/** How many earlier tips of a branch are looked at. */
const REFLOG_ENTRIES = 200;

/** What has an `@` and is no address comes first: a URL's user, `git@host:` and `icon@2x.png`. */
const EMAIL_ADDRESS =
  /(:\/\/[^\s/]*|\bgit@[\w.-]+:|[\w-]{1,99}@\dx\.)|<[^\s<>@]{1,99}@[^\s<>]{1,99}>|[\p{L}\d_][\p{L}\d.+_%'-]{0,99}@(?:[\p{L}\d-]{1,63}\.){1,9}\p{L}{2,63}/gu;

export interface Commit {
  id: string;
  author: string;
  /** Such as "3 days ago". */
  age: string;
  /** Without e-mail addresses, since it may be sent to a model. */
  message: string;
}

/** Up to `count` commits that `head` has and `base` lacks, the newest first. */
export async function listCommits(
  root: string,
  count: number,
  head = "HEAD",
  base?: string,
): Promise<Commit[]> {
  // Unlike git log, rev-list ignores settings that would run a program, such as log.showSignature.
  const options = [`--max-count=${count}`, "--encoding=UTF-8", "--format=%an%n%ar%n%B%x00"];
  const output = await askGit(root, ["rev-list", ...options, head, ...(base ? [`^${base}`] : []), "--"]);
  return (output ?? "").split("\0").flatMap((record) => {
    const [, id, author = "", age = "", message = ""] =
      /^\n?commit (\w+)\n(.*)\n(.*)\n([^]*)/.exec(record) ?? [];
    return id ? [{ id, author, age, message: withoutAddresses(message.trim()) }] : [];
  });
}

function withoutAddresses(message: string): string {
  return message.replace(EMAIL_ADDRESS, (_, other?: string) => other ?? "[e-mail address]");
}

/** Both are commit ids. A commit counts as its own ancestor. */
export async function isAncestor(root: string, earlier: string, later: string): Promise<boolean> {
  return (await askGit(root, ["merge-base", "--is-ancestor", earlier, later])) !== undefined;
}

/** A branch that has this commit, unless the current branch has it too, or had it before it was amended or rebased. */
export async function branchElsewhere(root: string, commit: string): Promise<string | undefined> {
  const current = (await askGit(root, ["symbolic-ref", "--quiet", "HEAD"])) ?? "HEAD";
  const reflog = await askGit(root, [
    "rev-list",
    "--walk-reflogs",
    `--max-count=${REFLOG_ENTRIES}`,
    current,
    "--",
  ]);
  const tips = ["HEAD", ...(reflog ? reflog.split("\n") : [])];
  if (!(await askGit(root, ["rev-list", "--max-count=1", commit, "--not", ...tips, "--"]))) return undefined;
  const options = ["--count=1", "--format=%(refname:short)", `--contains=${commit}`];
  return (await askGit(root, ["for-each-ref", ...options, "refs/heads", "refs/remotes"])) || undefined;
}
