import { pace } from "../../util/pace";
import { obstacleOfMode } from "./parse-changes";
import { readRevision } from "./run-git";

export interface TreeEntry {
  id: string;
  isExecutable: boolean;
  /** Why the entry is not a regular file. */
  obstacle: "link" | "submodule" | "conflict" | undefined;
}

/** Every path below `root` in a commit, or in "index". */
export async function listTree(root: string, revision: string): Promise<Map<string, TreeEntry>> {
  const isIndex = revision === "index";
  const args = isIndex ? ["ls-files", "--stage", "-z"] : ["ls-tree", "-r", "-z", revision];
  const entries = new Map<string, TreeEntry>();
  const output = await readRevision(root, revision, args);
  for (const record of output.toString().split("\0").slice(0, -1)) {
    await pace();
    const tab = record.indexOf("\t");
    // The index has "mode id stage", and a tree has "mode type id".
    const [mode, second = "", third = ""] = record.slice(0, tab).split(" ");
    const obstacle = isIndex && third !== "0" ? "conflict" : obstacleOfMode(mode);
    entries.set(record.slice(tab + 1), {
      id: isIndex ? second : third,
      isExecutable: mode === "100755",
      obstacle,
    });
  }
  return entries;
}
