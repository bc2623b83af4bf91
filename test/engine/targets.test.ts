import iconv from "iconv-lite";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { locationOf } from "../../src/protocol/citations/citation";
import type { Run } from "../../src/protocol/run/run";
import type { Target } from "../../src/protocol/target";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { gistOf, resultOf, setUp, setUpOverHttp } from "../support/review";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { BINARY } from "../workspace/workspace";

const filler = (count: number) =>
  Array.from({ length: count }, (_, at) => `const filler${at} = ${at};\n`).join("");
const placesOf = (run: Run) => resultOf(run).findings.map(({ citation }) => locationOf(citation));
const paths = (root: string, ...names: string[]): Target => ({
  kind: "paths",
  paths: names.map((name) => join(root, name)),
});

describe("files", () => {
  it.each([[["src"]], [[FILE, "src/other é 支付.ts"]]])("reviews %j together", async (names) => {
    const root = tempFolder({
      [FILE]: SOURCE,
      "src/other é 支付.ts": `// Second file\n${SOURCE}`,
      "src/package-lock.json": '{ "lockfileVersion": 3 }',
    });
    const script = aScript([
      aFault(UNAWAITED),
      aFault({ ...ROUNDING, cited: { file: "src/other é 支付.ts" } }),
    ]);
    const { review, service } = await setUp({ root, script });
    const run = await review({ mode: "budget", target: paths(root, ...names) });

    expect(placesOf(run)).toEqual([`${FILE}:2`, "src/other é 支付.ts:11"]);
    expect(resultOf(run).notReviewed.map(({ path }) => path)).toEqual(
      names.length === 1 ? ["src/package-lock.json"] : [],
    );
    expect(service.calls[0]?.text).toContain("Second file");
    expect(service.calls[0]?.text).not.toContain("lockfileVersion");
  });

  it("reviews a selection of unsaved text, on its real lines", async () => {
    const root = tempFolder({ [FILE]: "const saved = 1;\n" });
    const buffers = new Map([[join(root, FILE), filler(400) + SOURCE]]);
    const { review, service } = await setUp({ root, workspace: { buffers } });
    const target = { kind: "selection", path: join(root, FILE), lines: { start: 401, end: 412 } } as const;
    expect(placesOf(await review({ mode: "two-pass", target }))).toEqual([`${FILE}:402`, `${FILE}:410`]);
    expect(service.calls[0]?.text).toMatch(/^402\W+const allowed/m);
    expect(service.calls[0]?.text).not.toMatch(/const (saved|filler0) /);
  });

  it("reviews an untitled buffer, and lets nothing beside it be read", async () => {
    const root = tempFolder({ "neighbour.ts": "const nextDoor = 1;\n" });
    const workspace = { standalone: true, buffers: new Map([[join(root, "Untitled-1"), SOURCE]]) };
    const calls = [
      { name: "read_file", input: { path: "neighbour.ts" } },
      { name: "search", input: { text: "const" } },
    ];
    const { review, service } = await setUp({
      ...{ root, workspace, script: aScript([aFault({ ...UNAWAITED, cited: { file: "" } })]) },
      intercept: ({ request }) => (request.turn === 0 ? { calls } : undefined),
    });
    expect(placesOf(await review({ mode: "two-pass", target: paths(root, "Untitled-1") }))).toEqual([
      "Untitled-1:2",
    ]);
    for (const { text } of service.calls) expect(text).not.toContain("nextDoor");
  });

  it("briefs each reviewer of a document otherwise than for code", async () => {
    const root = tempFolder({
      [FILE]: SOURCE,
      "plan.md": "# Plan\n\nWe migrate every tenant in one night.\n",
    });
    const { review, service } = await setUp({ root, script: aScript([]) });
    await review();
    await review({ target: paths(root, "plan.md") });
    expect(new Set(service.calls.map(({ request }) => request.task)).size).toBe(10);
  });

  it("gives the criteria and the project's rules to every reviewer and the verifier, and not to the clerk", async () => {
    const root = tempFolder({ [FILE]: SOURCE, "AGENTS.md": "Money is held in whole cents.\n" });
    const { review, service } = await setUpOverHttp({ root });
    await review({ criteria: "AC-1: Payments are idempotent." });
    expect(service.calls).toHaveLength(12);
    for (const { role, text, request } of service.calls) {
      const found = ["held in whole cents", "Payments are idempotent"].map((words) => text.includes(words));
      expect(found).toEqual(Array(2).fill(role !== "clerk"));
      expect(JSON.stringify(request.body.system)).not.toMatch(/whole cents|idempotent/);
    }
  });

  it("refuses what no split can fit into the model's window, before any request or file", async () => {
    const { review, service, folder } = await setUp();
    await expect(
      review({ model: { id: "claude-haiku-4-5" }, criteria: "Be exact. ".repeat(50_000) }),
    ).rejects.toMatchObject({
      kind: "too-large",
      message: expect.stringMatching(/takes 192,000\. Review a selection/),
    });
    expect([service.calls, await folder.list("")]).toEqual([[], []]);
  });
});

describe("files as people save them", () => {
  const text = SOURCE.replace("\n\n", "\n  // Reçu déjà réglé, à vérifier après l'opération.\n");

  it("give the same prompt and the same findings", async () => {
    const { review, root, service } = await setUp();
    const outcomeOf = async (content: string | Buffer) => {
      writeFiles(root, { [FILE]: content });
      const gist = gistOf(await review({ mode: "two-pass" }));
      return { gist, prompt: service.calls.splice(0)[0]?.text };
    };
    const clean = await outcomeOf(text);
    expect(clean.gist.findings).toMatchObject(Array(2).fill({ citation: { kind: "checked" } }));
    for (const saved of [
      text.replaceAll("\n", "\r\n"),
      `\uFEFF${text}`,
      text.trimEnd(),
      ...["utf16le", "utf16be"].map((encoding) => iconv.encode(text, encoding, { addBOM: true })),
      iconv.encode(text, "windows-1252"),
    ]) {
      expect(await outcomeOf(saved)).toEqual(clean);
    }
  });
});

describe("changes", () => {
  const before = filler(400) + SOURCE.replace("= mayPay", "= await mayPay");
  const after = `// A new first line\n${filler(400)}${SOURCE}`;
  const script = aScript([aFault(UNAWAITED)]);

  it.each(["uncommitted", "staged", "branch"] as const)(
    "%s: shows the diff, and lands on the new side",
    async (scope) => {
      const root = gitRepository({ [FILE]: before, "untouched.ts": "const untouched = 1;\n" });
      git(root, "switch", "--create", "topic");
      writeFiles(root, { [FILE]: after });
      if (scope !== "uncommitted") git(root, "add", "--all");
      if (scope === "branch") git(root, "commit", "--message=Change");
      if (scope !== "uncommitted") writeFiles(root, { [FILE]: `const later = 1;\n${after}` });
      writeFiles(root, { "untracked.ts": "const untracked = 1;\n" });

      const { review, service } = await setUp({ root, script });
      const target = scope === "branch" ? { scope, base: "main" } : { scope };
      const run = await review({ mode: "two-pass", target: { kind: "changes", ...target } });

      expect(placesOf(run)).toEqual([`${FILE}:403`]);
      const prompt = service.calls[0]?.text;
      expect(prompt).toMatch(
        /^402\W+export function pay.*\n-\W+const allowed = await .*\n403\+\W+const allowed = mayPay/m,
      );
      expect(prompt).not.toMatch(/const (filler200|untouched|later) /);
      expect(prompt?.includes("const untracked")).toBe(scope === "uncommitted");
    },
  );

  it("places findings on removed lines, in deleted files and under a new name", async () => {
    const root = gitRepository({
      "app/old name.ts": SOURCE,
      "app/guard.ts": "export const limit = 100;\n",
      "app/tail.ts": "open();\nclose();\n",
      "outside.ts": "const outside = 1;\n",
    });
    git(root, "mv", "app/old name.ts", "app/new name.ts");
    rmSync(join(root, "app/guard.ts"));
    writeFiles(root, {
      "app/new name.ts": SOURCE.replace("  if (allowed === false) return;\n", ""),
      "app/tail.ts": "open();\n",
      "app/logo.png": BINARY,
      "outside.ts": "const outside = 2;\n",
    });
    const removal = (summary: string, file: string, at: number, quote: string) =>
      aFault({ summary, at, cited: { file, quote } });
    const { review, service } = await setUp({
      root: join(root, "app"),
      script: aScript([
        removal(
          "Nothing checks the permission any more.",
          "new name.ts",
          3,
          "if (allowed === false) return;",
        ),
        removal("Importers lose the limit.", "guard.ts", 1, "export const limit = 100;"),
        removal("The handle leaks on each call.", "tail.ts", 2, "close();"),
      ]),
    });
    const run = await review({ mode: "two-pass", target: { kind: "changes", scope: "uncommitted" } });

    expect(placesOf(run)).toEqual(["new name.ts:3", "guard.ts:1", "tail.ts:1"]);
    expect(resultOf(run)).toMatchObject({ status: "complete", notReviewed: [{ path: "logo.png" }] });
    for (const words of ["old name.ts", "limit = 100", "close();"])
      expect(service.calls[0]?.text).toContain(words);
    expect(service.calls[0]?.text).not.toContain("const outside");
  });

  it("works with no commit, and leaves its own output out of the next review", async () => {
    const root = tempFolder({ [FILE]: SOURCE });
    git(root, "init", "--template=");
    const { review } = await setUp({ root, script });
    const choices = { mode: "two-pass", target: { kind: "changes", scope: "uncommitted" } } as const;
    expect(placesOf(await review(choices))).toEqual([`${FILE}:2`]);
    expect(resultOf(await review(choices))).toMatchObject({
      number: 2,
      status: "complete",
      reviewed: [FILE],
    });
  });
});
