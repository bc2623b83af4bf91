import { chmodSync, existsSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { createAnchor } from "../../src/protocol/citations/anchor";
import { newFile, type Edit } from "../../src/protocol/fixes/edit";
import { splitLines } from "../../src/protocol/snapshot";
import type { AssessedFinding } from "../../src/protocol/synthesis/assess";
import { newRun } from "../../src/protocol/run/new-run";
import { applyPlan, patchOf, planFixes } from "../../src/runner/apply";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";

const TEXT = "// Le café est déjà prêt, à côté de la fenêtre.\nopen();\nsave();\nclose();\n";

function edit(file: string, line: number, ...lines: string[]): Edit {
  return { file, anchor: createAnchor(splitLines(TEXT), { start: line, end: line }), lines };
}

/** Reviews the first file. Each list of edits is one finding's fix. */
async function reviewed(root: string, path: string, ...fixes: Edit[][]) {
  const workspace = { root, exclude: [], outputFolder: "analysis/miroprism" };
  const snapshot = await takeSnapshot(workspace, { kind: "paths", paths: [join(root, path)] });
  const run = newRun(snapshot, { mode: "two-pass", criteria: "", reviewDigest: false, verify: true });
  const findings = fixes.map((edits, id) => ({ id, title: `Fault ${id}`, edits }) as AssessedFinding);
  const plan = () => planFixes(run, findings, workspace);
  async function apply() {
    const planned = await plan();
    await applyPlan(planned, workspace);
    return planned.skipped.map(({ cause }) => cause);
  }
  return { workspace, plan, apply, read: (name = path) => readFileSync(join(root, name), "utf8") };
}

const FORMS: Record<string, (text: string) => Buffer> = {
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "mixed line ends": (text) => Buffer.from(text.replace("\n", "\r\n")),
  "no final line end": (text) => Buffer.from(text.trimEnd()),
  "a byte-order mark": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16": (text) => iconv.encode(text, "utf-16be", { addBOM: true }),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
};

it.each(Object.entries(FORMS))(
  "apply and git apply keep %s, below the repository's root",
  async (_, form) => {
    const path = 'src/é "a" b.ts'.replaceAll('"', process.platform === "win32" ? "" : '"');
    const repository = gitRepository({ [`app/${path}`]: form(TEXT) });
    const root = join(repository, "app");
    chmodSync(join(root, path), 0o755);
    const { mode } = statSync(join(root, path));
    const fix = [
      edit(path, 2),
      edit(path, 4, "flush('é');", "end();"),
      newFile("test/a b.ts", ["check('é');"]),
    ];
    const { workspace, plan, apply, read } = await reviewed(root, path, fix, [edit(path, 4, "stop();")]);
    const expectFixed = () => {
      const fixed = form(TEXT.replace("open();\n", "").replace("close();", "flush('é');\nend();"));
      expect(readFileSync(join(root, path))).toEqual(fixed);
      expect([read("test/a b.ts"), statSync(join(root, path)).mode]).toEqual(["check('é');\n", mode]);
    };

    const patch = join(tempFolder({ patch: await patchOf(await plan(), workspace) }), "patch");
    git(root, "apply", patch);
    expectFixed();
    git(repository, "apply", "--reverse", patch);

    expect(await apply()).toEqual(["overlap"]);
    expectFixed();
    expect(await apply()).toEqual(["applied", "outdated"]);
  },
);

describe("applying", () => {
  const both = [edit("a.ts", 3, "await save();"), edit("lib/b.ts", 3, "await save();")];
  const twoFiles = () => tempFolder({ "a.ts": TEXT, "lib/b.ts": TEXT });

  it("changes none of a fix's files if one has changed", async () => {
    const root = twoFiles();
    const { apply, read } = await reviewed(root, "a.ts", both);
    writeFiles(root, { "lib/b.ts": TEXT.replace("save()", "save(all)") });
    expect([await apply(), read()]).toEqual([["outdated"], TEXT]);
  });

  it("leaves nothing behind if a file changes while the user reads the diff", async () => {
    const root = twoFiles();
    const { workspace, plan, read } = await reviewed(root, "a.ts", [newFile("x/y/z.ts", ["z"]), ...both]);
    const planned = await plan();
    writeFiles(root, { "lib/b.ts": `${TEXT}more();\n` });
    await expect(applyPlan(planned, workspace)).rejects.toThrow("No file was changed: lib/b.ts has changed");
    expect([read(), readdirSync(root).sort()]).toEqual([TEXT, ["a.ts", "lib"]]);
  });

  it("follows a renamed file, and writes an edit that two fixes share once", async () => {
    const root = twoFiles();
    const shared = edit("a.ts", 2, "lock();", "open();");
    const { apply, read } = await reviewed(
      root,
      "a.ts",
      [shared, edit("a.ts", 3)],
      [shared, edit("a.ts", 4)],
    );
    renameSync(join(root, "a.ts"), join(root, "c.ts"));
    expect([await apply(), splitLines(read("c.ts")).slice(1)]).toEqual([[], ["lock();", "open();"]]);
  });

  it("refuses a character that the file's encoding lacks, and a read-only file", async () => {
    const root = tempFolder({ "a.ts": Buffer.from(TEXT, "latin1"), "b.ts": TEXT });
    chmodSync(join(root, "b.ts"), 0o444);
    const { apply } = await reviewed(root, "a.ts", [edit("a.ts", 3, "save('日');")], [edit("b.ts", 3)]);
    expect(await apply()).toEqual(["encoding", "read-only"]);
  });

  it.skipIf(process.platform === "win32")("never writes outside, through a link or into .git", async () => {
    const [root, outside] = [twoFiles(), tempFolder({ "c.ts": TEXT })];
    symlinkSync(outside, join(root, "out"));
    symlinkSync(join(outside, "c.ts"), join(root, "c.ts"));
    symlinkSync(join(outside, "none.ts"), join(root, "none.ts"));
    const created = ["../x.ts", "out/x.ts", "none.ts", ".git/hooks/x", "lib/.GIT/config", "a.ts/x"];
    const fixes = [edit("c.ts", 3), edit("out/c.ts", 3), ...created.map((path) => newFile(path, ["x"]))];
    const { apply, read } = await reviewed(root, "a.ts", ...fixes.map((one) => [one]));
    expect(await apply()).toEqual(fixes.map(() => "outside"));
    expect([readdirSync(outside), read("c.ts"), existsSync(join(root, ".git"))]).toEqual([
      ["c.ts"],
      TEXT,
      false,
    ]);
  });
});
