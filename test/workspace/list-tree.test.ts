import { expect, it } from "vitest";
import { listTree } from "../../src/workspace/git/list-tree";
import { git, gitRepository, writeFiles } from "../support/folders";

const pathsAt = async (root: string, revision: string) => [...(await listTree(root, revision)).keys()];

it.each(["index", "HEAD", "main"])("lists %s as it is now", async (revision) => {
  const root = gitRepository({ a: "a\n" });
  expect(await pathsAt(root, revision)).toEqual(["a"]);
  writeFiles(root, { b: "b\n" });
  git(root, "add", "b");
  git(root, "commit", "--message=Add");
  expect(await pathsAt(root, revision)).toEqual(["a", "b"]);
});

it("lists a commit that was missing once it has been fetched", async () => {
  const [root, remote] = [gitRepository(), gitRepository({ a: "a\n" })];
  const commit = git(remote, "rev-parse", "HEAD");
  await expect(pathsAt(root, commit)).rejects.toThrow("Git failed");
  git(root, "fetch", remote, "main");
  expect(await pathsAt(root, commit)).toEqual(["a"]);
});
