import { chmodSync, existsSync, readFileSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { gitRoot, listBases } from "../../src/workspace/git/repository";
import { parseRawDiff, parseStatus } from "../../src/workspace/git/parse-changes";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { against, pathsOf, snapshotOf, STAGED, UNCOMMITTED } from "./workspace";

afterEach(() => vi.unstubAllEnvs());

/** A repository whose branch `topic` is checked out and is one commit ahead of `main`. */
function branchedRepository() {
  const root = gitRepository({
    "a.ts": "one\n",
    // Were this a.ts's old text too, a partial clone would hold that blob.
    "b.ts": "other\n",
    ".gitattributes": "a.ts filter=x diff=x\nb.ts filter=y.z\n",
  });
  git(root, "switch", "--create", "topic");
  writeFiles(root, { "a.ts": "two\n" });
  git(root, "commit", "--all", "--message=Edit");
  return root;
}

function cloneOf(origin: string, ...options: string[]) {
  const root = tempFolder();
  git(root, "clone", ...options, pathToFileURL(origin).href, ".");
  return root;
}

/** A program that leaves a file behind if anything runs it. */
function tripwire() {
  const folder = tempFolder({ "post-index-change": '#!/bin/sh\ntouch "$(dirname "$0")/ran"\n' });
  const program = join(folder, "post-index-change");
  chmodSync(program, 0o755);
  return { folder, program, hasRun: () => existsSync(join(folder, "ran")) };
}

describe("a repository's configuration", () => {
  it("runs no program, and the index is not written", async () => {
    const root = branchedRepository();
    git(root, "clone", branchedRepository(), "nested");
    writeFiles(root, { "a.ts": "six\n" });
    git(root, "add", "a.ts", "nested");
    writeFiles(root, { "a.ts": "ten\n", "nested/a.ts": "ten\n" });
    for (const path of ["a.ts", "b.ts", "nested/a.ts"]) utimesSync(join(root, path), 1, 1);

    const { folder, program, hasRun } = tripwire();
    const keys = ["core.fsmonitor", "core.pager", "diff.external", "diff.x.command", "diff.x.textconv"];
    for (const key of [...keys, "filter.x.clean", "filter.x.smudge", "filter.y.z.process"])
      git(root, "config", key, program);
    git(root, "config", "filter.x.required", "true");
    git(root, "config", "core.hooksPath", folder);
    git(root, "config", "submodule.nested.ignore", "none");
    git(join(root, "nested"), "config", "core.fsmonitor", program);
    const index = readFileSync(join(root, ".git/index"));

    for (const target of [UNCOMMITTED, STAGED, against("main")]) {
      expect(pathsOf((await snapshotOf(root, target)).files)).toEqual(["a.ts"]);
    }
    await listBases(root);
    expect(hasRun()).toBe(false);
    expect(readFileSync(join(root, ".git/index"))).toEqual(index);

    // Plain git does run it, so the planting worked.
    git(root, "config", "--remove-section", "filter.y.z");
    git(root, "status");
    expect(hasRun()).toBe(true);
  });

  it("is refused when a filter cannot be switched off", async () => {
    const root = branchedRepository();
    git(root, "config", "filter.a=b.clean", tripwire().program);
    await expect(snapshotOf(root, UNCOMMITTED)).rejects.toThrow("filter");
  });

  it("cannot make a partial clone fetch", async () => {
    const origin = branchedRepository();
    git(origin, "config", "uploadpack.allowFilter", "true");
    const root = cloneOf(origin, "--filter=blob:none");
    const { program, hasRun } = tripwire();
    git(root, "config", "remote.origin.uploadpack", program);
    await expect(snapshotOf(root, against("origin/main"))).rejects.toThrow(/partial clone/);
    expect(hasRun()).toBe(false);
  });

  it("cannot move the working tree to another folder", async () => {
    const root = branchedRepository();
    git(root, "config", "core.worktree", tempFolder({ "private.txt": "x" }));
    expect(await gitRoot(root)).toBeUndefined();
    await expect(snapshotOf(root, UNCOMMITTED)).rejects.toThrow("not in the working tree");
  });
});

describe("when git cannot answer", () => {
  it("a base that it does not know is named", async () => {
    const root = branchedRepository();
    for (const base of ["nowhere", "--output=written", "", "^main", "main..topic"]) {
      await expect(snapshotOf(root, against(base))).rejects.toThrow(`commit "${base}"`);
    }
  });

  it("a shallow clone is told to fetch more", async () => {
    const root = cloneOf(branchedRepository(), "--depth=1", "--no-single-branch");
    await expect(snapshotOf(root, against("origin/main"))).rejects.toThrow("git fetch --unshallow");
  });

  it("a folder with no repository is told so", async () => {
    const root = branchedRepository();
    rmSync(join(root, ".git"), { recursive: true });
    await expect(snapshotOf(root, STAGED)).rejects.toThrow("not in a git repository");
    expect([await gitRoot(root), await listBases(root)]).toEqual([undefined, []]);
  });

  it("files can be reviewed without git, and changes cannot", async () => {
    const root = branchedRepository();
    vi.stubEnv("PATH", tempFolder());
    expect((await snapshotOf(root, "a.ts")).kind).toBe("file");
    await expect(snapshotOf(root, UNCOMMITTED)).rejects.toThrow("needs git");
  });
});

describe("gitRoot and listBases", () => {
  it("find the top from a subfolder", async () => {
    const root = gitRepository({ "app/a": "a" });
    expect(await gitRoot(join(root, "app"))).toBe(root);
  });

  it("put the remote's default branch first, and leave out the current one", async () => {
    const root = cloneOf(branchedRepository());
    git(root, "switch", "--create", "mine");
    expect(await listBases(root)).toEqual(["origin/topic", "origin/main", "topic"]);
  });
});

describe("parsing git's output", () => {
  const path = fc.string({ unit: fc.constantFrom(...'aR12u? :\t\n"\\é日😀'), minLength: 1 });
  const change = fc.record({ status: fc.constantFrom("A", "M", "D", "R"), path, from: path });
  const changes = fc.uniqueArray(change, { selector: (entry) => entry.path });
  const modes = (status: string) => [
    status === "A" ? "000000" : "100644",
    status === "D" ? "000000" : "100755",
  ];

  it("recovers every change from a raw diff, whatever its path", async () => {
    const property = fc.asyncProperty(changes, async (entries) => {
      const records = entries.map(
        ({ status, path, from }) =>
          `:${modes(status).join(" ")} 0a 0b ${status === "R" ? `R90\0${from}` : status}\0${path}\0`,
      );
      expect(await parseRawDiff(records.join(""))).toEqual(
        entries.map(({ status, path, from }) => ({
          path,
          oldPath: status === "R" ? from : undefined,
          oldBlob: status === "A" ? undefined : "0a",
          newBlob: status === "D" ? undefined : "0b",
        })),
      );
    });
    await fc.assert(property, { seed: 1 });
  });

  it("recovers every change from a status, whatever its path", async () => {
    const property = fc.asyncProperty(changes, async (entries) => {
      const records = entries.map(({ status, path, from }) => {
        const middle = `${status}. N... ${modes(status).join(" 100644 ")} 0a 0b`;
        if (status === "A") return `? ${path}\0`;
        return status === "R" ? `2 ${middle} R90 ${path}\0${from}\0` : `1 ${middle} ${path}\0`;
      });
      expect(await parseStatus(`# stash 1\0${records.join("")}`)).toEqual(
        entries.map(({ status, path, from }) => ({
          path,
          oldPath: status === "R" ? from : undefined,
          oldBlob: status === "A" ? undefined : "0a",
          inWorkingTree: status !== "D",
          untracked: status === "A" || undefined,
        })),
      );
    });
    await fc.assert(property, { seed: 1 });
  });
});
