import { setUpCli } from "./cli";
import { git, gitRepository, writeFiles } from "./folders";
import { FILE, SOURCE } from "./script";

export const RATES = Array.from(
  { length: 100 },
  (_, index) => `export const rate${index} = ${index};\n`,
).join("");

export function commit(root: string, files: Record<string, string> = {}) {
  writeFiles(root, files);
  git(root, "add", "--all");
  git(root, "commit", "--message=Edit");
}

/** The command line on the branch `topic`, whose one commit adds the faulty file. `check` is brief, and counts its requests. */
export async function setUpBranch() {
  const root = gitRepository({ "src/first.ts": "export const first = 1;\n" });
  git(root, "switch", "--create", "topic");
  commit(root, { [FILE]: SOURCE + RATES });
  const bench = await setUpCli({ root });
  async function check(args = "", launch?: Parameters<typeof bench.cli>[1]) {
    const before = bench.service.calls.length;
    const result = await bench.cli(`check --mode two-pass --fail-on P1 ${args}`, launch);
    return { ...result, requests: bench.service.calls.length - before };
  }
  return { ...bench, check };
}
