import { describe, expect, it } from "vitest";
import { fitToModels } from "../../src/engine/fit-to-models";
import { sharedPrefix } from "../../src/engine/prompts/prefix";
import { partsOf } from "../../src/protocol/run/parts";
import { git, gitRepository, writeFiles } from "../support/folders";
import { setUp } from "../support/review";
import { aFault, aScript, FILE, SOURCE, UNAWAITED } from "../support/script";
import { amended } from "../support/service";
import { newRun } from "../../src/protocol/run/new-run";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";

const SMALL = { contextTokens: 32_000 };
const PLAN = { mode: "standard", criteria: "", reviewDigest: false, verify: true } as const;
const code = (name: string, lines: number) =>
  Array.from({ length: lines }, (_, n) => `export const ${name}${n} = compute("${name}", ${n});\n`).join("");

describe("a review in parts", () => {
  it("keeps a cause with its effects, and gives each part the messages of its own commits", async () => {
    const root = gitRepository({ "a/pay.ts": "export function charge(cents) {}\n" });
    git(root, "switch", "--create", "topic");
    const commit = (message: string, files: Record<string, string>) => {
      writeFiles(root, files);
      git(root, "add", "--all");
      git(root, "commit", "--message", message);
    };
    commit("Charge in euros", { "a/pay.ts": `export function charge(euros) {}\n${code("a", 275)}` });
    commit("Add reports", { "b/report.ts": code("b", 550) });
    commit("Add the till", { "c/till.ts": `charge(5);\n${code("c", 275)}` });
    const workspace = { root, exclude: [], outputFolder: "out" };
    const target = { kind: "changes", scope: "branch", base: "main" } as const;
    const snapshot = await takeSnapshot(workspace, target, { intent: "For the shop" });
    const run = await fitToModels(newRun(snapshot, PLAN), workspace, SMALL);

    expect(partsOf(run).map((part) => sharedPrefix(run, part).material?.match(/^(> .+|## \S+)/gm))).toEqual([
      ["> For the shop", "> Charge in euros", "> Add the till", '## "a/pay.ts"', '## "c/till.ts"'],
      ["> For the shop", "> Add reports", '## "b/report.ts"'],
    ]);
  });

  it("gives Round 2 and the verifier the cited code, and not the whole diff", async () => {
    const root = gitRepository({ "README.md": "A shop.\n" });
    writeFiles(root, { "api/a.ts": code("a", 550), [FILE]: SOURCE + code("c", 550) });
    const { plan, drive, service } = await setUp({ root, script: aScript([aFault(UNAWAITED)]) });
    const run = await plan({ target: { kind: "changes", scope: "uncommitted" } });
    await drive(await fitToModels(run, { root, exclude: [], outputFolder: "out" }, SMALL));

    const later = [...service.callsIn("r2"), ...service.callsIn("verifier")];
    expect([service.callsIn("r1").length, later.length]).toEqual([10, 6]);
    for (const { text } of later) {
      expect(text).toContain("2+|   const allowed = mayPay(user);");
      expect(text).not.toMatch(/const [ac]200 /);
    }
  });
});

describe("the verifier", () => {
  it("gets the lines that a proof names, and not the rest of what one reviewer read", async () => {
    const { review, service } = await setUp({
      root: gitRepository({ [FILE]: SOURCE, "lib/far.ts": code("far", 90) }),
      script: aScript([aFault(UNAWAITED)]),
      intercept(call) {
        const [finding] = (call.scripted.input.findings ?? []) as object[];
        if (!finding) return undefined;
        if (call.attempt === 0) return { calls: [{ name: "read_file", input: { path: "lib/far.ts" } }] };
        return amended(call, { findings: [{ ...finding, body: "It is set at far.ts:21 and used at 71." }] });
      },
    });
    await review({ mode: "two-pass" });
    const [verifier] = service.callsIn("verifier");
    expect(verifier?.text).toMatch(/# More code[^]*\n21\| export const far20 [^]*\n71\| export const far70 /);
    expect(verifier?.text).not.toContain("far45");
  });

  it("gets the code that a finding cites, though nobody read it", async () => {
    const { review, service } = await setUp({
      root: gitRepository({ [FILE]: SOURCE, "lib/far.ts": code("far", 90) }),
      script: aScript([aFault(UNAWAITED)]),
      intercept(call) {
        const [finding] = (call.scripted.input.findings ?? []) as object[];
        const far = { file: "lib/far.ts", line_start: 51, line_end: 51, quote: "const far50 =" };
        return finding && amended(call, { findings: [{ ...finding, ...far }] });
      },
    });
    await review();
    const [verifier] = service.callsIn("verifier");
    expect(verifier?.text).toMatch(/# More code[^]*\n45\| export const far44 /);
    expect(verifier?.text).not.toContain("far80");
  });
});
