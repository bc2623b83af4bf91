import { chmodSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { splitLines } from "../../src/protocol/snapshot";
import { changedSince } from "../../src/workspace/snapshot/take-snapshot";
import type { Target } from "../../src/protocol/target";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import {
  against,
  BINARY,
  numbered,
  pathsOf,
  reasonsOf,
  snapshotOf,
  STAGED,
  UNCOMMITTED,
  undo,
  workspaceAt,
} from "./workspace";

const SCOPES = [
  { scope: "uncommitted", target: UNCOMMITTED },
  { scope: "staged", target: STAGED },
  { scope: "branch", target: against("main") },
];

/** Its result makes an edit in a new repository, takes it as far as the scope needs, and reviews it. */
function reviewer(scope: string, target: Target) {
  return (files: Record<string, string | Buffer>, edit: (root: string) => void, subfolder = "") => {
    const root = gitRepository(files);
    if (scope === "branch") git(root, "switch", "--create", "topic");
    edit(root);
    if (scope !== "uncommitted") git(root, "add", "--all");
    if (scope === "branch") git(root, "commit", "--allow-empty", "--message=Edit");
    return snapshotOf(join(root, subfolder), target);
  };
}

describe.each(SCOPES)("$scope changes", ({ scope, target }) => {
  const review = reviewer(scope, target);

  it("cover added, modified, renamed and deleted files", async () => {
    const { files } = await review(
      { "edit.ts": "a\nb\nc\n", "gone.ts": "x\ny\n", "old.ts": numbered(9) },
      (root) => {
        git(root, "mv", "old.ts", "renamed.ts");
        rmSync(join(root, "gone.ts"));
        writeFiles(root, {
          "edit.ts": "a\nB\nc\n",
          'new dir/нов "ый".ts': "n\n",
          "renamed.ts": numbered(10),
        });
      },
    );
    expect(Object.fromEntries(files.map((file) => [file.path, file.change]))).toEqual({
      "edit.ts": { status: "modified", hunks: [{ at: 2, removed: ["b"], added: 1 }] },
      "gone.ts": { status: "deleted", hunks: [{ at: 1, removed: ["x", "y"], added: 0 }] },
      'new dir/нов "ый".ts': { status: "added", hunks: [{ at: 1, removed: [], added: 1 }] },
      "renamed.ts": { status: "renamed", oldPath: "old.ts", hunks: [{ at: 10, removed: [], added: 1 }] },
    });
    expect(files[1]).toMatchObject({ text: "", shown: [] });
  });

  it("list what has no text to compare", async () => {
    const snapshot = await review({ "run.sh": "a\n", "crlf.ts": "a\n", "logo.dat": BINARY }, (root) => {
      chmodSync(join(root, "run.sh"), 0o755);
      symlinkSync("a.ts", join(root, "link"));
      git(root, "clone", gitRepository({ "inner.ts": "x" }), "nested");
      git(root, "add", "nested");
      writeFiles(root, {
        "a.ts": "a",
        "crlf.ts": "a\r\n",
        "logo.dat": Buffer.concat([BINARY, BINARY]),
        "go.sum": "x",
        "huge.sql": "select 1;\n".repeat(250_000),
        "analysis/miroprism/metrics.tsv": "x",
        "analysis/miroprism/archive/a.md": "x",
      });
    });
    expect(pathsOf(snapshot.files)).toEqual(["a.ts"]);
    expect(reasonsOf(snapshot)).toEqual({
      "run.sh": "only its mode, encoding or line ends changed",
      "crlf.ts": "only its mode, encoding or line ends changed",
      link: "symbolic link",
      nested: "submodule or nested repository",
      "logo.dat": "binary file",
      "go.sum": "lock file",
      "huge.sql": expect.stringMatching(/^GAP larger/),
      "analysis/miroprism/": "MiroPRISM's own output",
    });
  });

  it("show a change inside a masked value, in UTF-16", async () => {
    const saved = (value: string) => Buffer.from(`\uFEFFa\r\npassword = "${value}"\r\n`, "utf16le");
    const { files } = await review({ a: saved("hunter" + "2") }, (root) =>
      writeFiles(root, { a: saved("hunter" + "3") }),
    );
    expect(files[0]?.text).toBe('a\npassword = "[MASKED]"\n');
    expect(files[0]?.change?.hunks).toEqual([
      { at: 2, removed: ['password = "[MASKED]"'], added: 1, changedSecrets: [2] },
    ]);
  });

  it("keep to a workspace that is a subfolder", async () => {
    const edit = (root: string) => {
      git(root, "mv", "outside.ts", "my app/moved.ts");
      writeFiles(root, { "my app/a.ts": "b\n", "beside.ts": "b\n" });
    };
    const { files } = await review({ "my app/a.ts": "a\n", "outside.ts": numbered(5) }, edit, "my app");
    expect(files.map((file) => `${file.change?.status} ${file.path}`)).toEqual([
      "modified a.ts",
      "added moved.ts",
    ]);
  });

  it("say when there is nothing to review", async () => {
    await expect(review({ a: "a" }, () => undefined)).rejects.toMatchObject({ kind: "nothing-to-review" });
  });
});

const POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 5\n";

describe("changes in any scope", () => {
  const review = reviewer("uncommitted", UNCOMMITTED);

  it("cannot hide a source file by emptying it or calling it generated", async () => {
    const marked = (text: string) => `// @generated\n${text}\n`;
    const snapshot = await review(
      { emptied: "a\n", marked: "b\n", built: marked("c"), blob: BINARY },
      (root) => writeFiles(root, { emptied: "", marked: marked("B"), built: marked("C"), blob: "text\n" }),
    );
    expect(pathsOf(snapshot.files)).toEqual(["emptied", "marked"]);
    expect(reasonsOf(snapshot)).toEqual({
      built: "generated",
      blob: expect.stringMatching(/^GAP replaces a binary file/),
    });
  });

  it("cannot pass new code off as generated", async () => {
    const snapshot = await review({ "old.pb.go": "a\n" }, (root) =>
      writeFiles(root, {
        "old.pb.go": "b\n",
        "api.pb.go": "// Code generated by protoc-gen-go. DO NOT EDIT.\npackage api\n",
        "auth.generated.ts": "allow();\n",
        "node_modules/a/b.generated.ts": "a\n",
      }),
    );
    expect(pathsOf(snapshot.files)).toEqual(["api.pb.go", "auth.generated.ts"]);
    expect(Object.keys(reasonsOf(snapshot)).sort()).toEqual(["node_modules/", "old.pb.go"]);
  });

  it("cannot pass new code off as minified", async () => {
    const padded = (length: number) => `run();\n// ${"x".repeat(length)}\n`;
    const snapshot = await review({ "bundle.js": padded(30_000) }, (root) =>
      writeFiles(root, {
        "bundle.js": padded(30_001),
        "a.js": padded(5_000),
        "b.js": padded(30_000),
        "c.svg": padded(30_000),
      }),
    );
    expect(pathsOf(snapshot.files)).toEqual(["a.js"]);
    expect(reasonsOf(snapshot)).toEqual({
      "bundle.js": "minified file",
      "b.js": expect.stringMatching(/^GAP new code that looks minified/),
      "c.svg": "minified file",
    });
  });

  it("show context around the hunks of a long file", async () => {
    const edited = numbered(1000).replace(/line (100|150|900)\n/g, "edited\n");
    const { files } = await review({ a: numbered(1000) }, (root) => writeFiles(root, { a: edited }));
    expect(files[0]?.shown).toEqual([
      { start: 94, end: 106 },
      { start: 144, end: 156 },
      { start: 894, end: 906 },
    ]);
  });
});

describe("the scopes", () => {
  it("each take their own text, and notice when that text changes", async () => {
    const root = gitRepository({ a: "start\n", gone: "x\n" });
    git(root, "switch", "--create", "topic");
    writeFiles(root, { a: "committed\n" });
    git(root, "rm", "gone");
    git(root, "commit", "--all", "--message=Edit");
    writeFiles(root, { a: "staged\n" });
    git(root, "add", "a");
    writeFiles(root, { a: "saved\n" });

    const snapshots = await Promise.all(SCOPES.map(({ target }) => snapshotOf(root, target)));
    expect(snapshots.map(({ title, files }) => [title, files[0]?.text])).toEqual([
      ["Uncommitted changes", "saved\n"],
      ["Staged changes", "staged\n"],
      ["topic against main", "committed\n"],
    ]);
    const changed = () => Promise.all(snapshots.map((snapshot) => changedSince(workspaceAt(root), snapshot)));
    expect(await changed()).toEqual([[], [], []]);
    git(root, "commit", "--all", "--message=Edit again");
    expect(await changed()).toEqual([[], ["a"], ["a"]]);
  });

  it("give hunks that undo to the old text, for any edit and any line ends", async () => {
    const lines = fc.array(
      fc.constantFrom("}", "@@ -1 +1 @@", "--- a/a", "\\ No newline", "\t😀", ..."abc"),
      {
        minLength: 1,
      },
    );
    const saved = fc.record({ lines, end: fc.constantFrom("\n", "\r\n"), isClosed: fc.boolean() });
    // One repository holds every case, because starting git is what takes the time.
    const cases = fc.sample(fc.record({ before: saved, after: saved }), { seed: 1, numRuns: 60 });
    const contents = (side: "before" | "after") =>
      Object.fromEntries(
        cases.map(({ [side]: { lines, end, isClosed } }, name) => [
          name,
          lines.join(end) + (isClosed ? end : ""),
        ]),
      );
    const root = gitRepository(contents("before"));
    writeFiles(root, contents("after"));
    git(root, "add", "--all");

    for (const target of [UNCOMMITTED, STAGED]) {
      const { files } = await snapshotOf(root, target);
      for (const [name, { before, after }] of cases.entries()) {
        const file = files.find(({ path }) => path === String(name));
        if (file) expect(splitLines(file.text)).toEqual(after.lines);
        expect(undo(after.lines, file?.change?.hunks ?? [])).toEqual(before.lines);
      }
    }
  });

  it("name a file in Git LFS, and review neither side", async () => {
    const root = gitRepository({ ".gitattributes": "model filter=lfs\n", model: POINTER });
    writeFiles(root, { model: "text\n", a: "a\n" });
    expect(reasonsOf(await snapshotOf(root, UNCOMMITTED))).toEqual({ model: "stored in Git LFS" });
  });

  it("cannot pass text off as stored in Git LFS", async () => {
    const root = gitRepository({ ".gitattributes": "model filter=lfs\n", model: POINTER });
    writeFiles(root, { ".gitattributes": "", model: "text\n", "run.sh": `${POINTER}rm -r data\n` });
    const snapshot = await snapshotOf(root, UNCOMMITTED);
    expect(pathsOf(snapshot.files)).toEqual([".gitattributes", "run.sh"]);
    expect(reasonsOf(snapshot)).toEqual({ model: expect.stringMatching(/^GAP replaces a binary file/) });
  });

  it("have no gap for a large file that was only renamed", async () => {
    const root = gitRepository({ "a.sql": "select 1;\n".repeat(210_000) });
    git(root, "mv", "a.sql", "b.sql");
    await expect(snapshotOf(root, STAGED)).rejects.toMatchObject({
      isIncomplete: false,
      notReviewed: [{ path: "b.sql", reason: "only its name or mode changed" }],
    });
  });

  it("count unsaved text as uncommitted", async () => {
    const top = gitRepository({ "app/a": "a\n", "app/same": "same\n" });
    const root = join(top, "app");
    const texts = { a: "b\n", same: "same\n", unsaved: "new\n" };
    const buffers = new Map(Object.entries(texts).map(([path, text]) => [join(root, path), text]));
    const { files, notReviewed } = await snapshotOf(workspaceAt(root, { buffers }), UNCOMMITTED);
    expect(files.map((file) => `${file.change?.status} ${file.path}`)).toEqual([
      "modified a",
      "added unsaved",
    ]);
    expect(notReviewed).toEqual([]);
  });

  it("work before the first commit", async () => {
    const root = tempFolder({ staged: "a", untracked: "b", intended: "c" });
    git(root, "init");
    git(root, "add", "staged");
    git(root, "add", "--intent-to-add", "intended");
    expect(await snapshotOf(root, STAGED)).toMatchObject({ files: [{ path: "staged" }], notReviewed: [] });
    expect(pathsOf((await snapshotOf(root, UNCOMMITTED)).files)).toEqual(["intended", "staged", "untracked"]);
    await expect(snapshotOf(root, against("main"))).rejects.toThrow("no commit yet");
  });

  it("compare a file that is no longer tracked with HEAD", async () => {
    const root = gitRepository({ a: "a\n" });
    git(root, "rm", "--cached", "a");
    writeFiles(root, { a: "b\n" });
    expect((await snapshotOf(root, UNCOMMITTED)).files).toMatchObject([{ change: { status: "modified" } }]);
  });

  it("leave out what the base gained later, and handle the conflict that follows", async () => {
    const root = gitRepository({ a: "start\n" });
    git(root, "branch", "topic");
    writeFiles(root, { a: "theirs\n", later: "later\n" });
    git(root, "add", "--all");
    git(root, "commit", "--message=Theirs");
    git(root, "switch", "topic");
    writeFiles(root, { a: "ours\n" });
    git(root, "commit", "--all", "--message=Ours");
    expect((await snapshotOf(root, against("main"))).files).toMatchObject([
      { change: { hunks: [{ removed: ["start"] }] } },
    ]);

    expect(() => git(root, "merge", "main")).toThrow();
    for (const target of [STAGED, UNCOMMITTED]) {
      await expect(snapshotOf(root, target)).rejects.toMatchObject({
        notReviewed: [{ path: "a", reason: "has an unresolved merge conflict", gap: true }],
      });
    }
    writeFiles(root, { a: "resolved\n" });
    expect((await snapshotOf(root, UNCOMMITTED)).files[0]).toMatchObject({ path: "a", text: "resolved\n" });
  });
});
