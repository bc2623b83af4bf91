import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { estimateRest, tokensOf } from "../../src/engine/estimate";
import { fitToModels } from "../../src/engine/fit-to-models";
import { sharedPrefix } from "../../src/engine/prompts/prefix";
import { digestItems } from "../../src/protocol/rounds/digest";
import { newRun } from "../../src/protocol/run/new-run";
import { partsOf } from "../../src/protocol/run/parts";
import type { Run } from "../../src/protocol/run/run";
import { toText } from "../../src/report/formats/text";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";
import { git, gitRepository, writeFiles } from "../support/folders";
import { scriptedModel } from "../support/model";
import { resultOf, setUp, setUpOverHttp } from "../support/review";
import { aFault, aScript, FILE, SOURCE, UNAWAITED } from "../support/script";
import { amended, scriptedService, type Call } from "../support/service";

const WINDOW = 32_000;
const SMALL = { contextTokens: WINDOW };
const CHANGES = { kind: "changes", scope: "uncommitted" } as const;
const PLAN = { mode: "standard", criteria: "", reviewDigest: false, verify: true } as const;

const code = (name: string, lines: number) =>
  Array.from(
    { length: lines },
    (_, index) => `export const ${name}${index} = compute("${name}", ${index});\n`,
  ).join("");
const materials = (run: Run) => partsOf(run).map((part) => sharedPrefix(run, part).material ?? "");
const partIn = ({ text }: Call) => Number(/this is part (\d+) of/.exec(text)?.[1]);

/** A change of three parts for a small window. Every part's reviewers raise the same fault, each at its own line. */
async function largeChange(intercept?: (call: Call) => object | undefined) {
  const root = gitRepository({ "README.md": "A shop.\n" });
  writeFiles(root, {
    "api/a.ts": code("a", 350),
    "db/b.ts": code("b", 350),
    [FILE]: SOURCE + code("c", 350),
  });
  const bench = await setUp({
    root,
    script: aScript([aFault(UNAWAITED)]),
    intercept(call) {
      const [finding] = (call.scripted.input.findings ?? []) as object[];
      const elsewhere = { file: "api/a.ts", line_start: 1, line_end: 1, quote: code("a", 1).trim() };
      const moved =
        finding && partIn(call) === 1
          ? amended(call, { findings: [{ ...finding, ...elsewhere }] })
          : undefined;
      return intercept?.(call) ?? moved;
    },
  });
  const plan = async (choices = {}) =>
    fitToModels(
      await bench.plan({ target: CHANGES, ...choices }),
      { root, exclude: [], outputFolder: "out" },
      SMALL,
    );
  return { ...bench, plan };
}

describe("splitting", () => {
  it("shows every changed line in a part that fits the window, however the change is shaped", async () => {
    const file = fc.record({ before: fc.nat(900), after: fc.nat(900), keepEvery: fc.constantFrom(1, 2, 40) });
    await fc.assert(
      fc.asyncProperty(fc.array(file, { minLength: 2, maxLength: 4 }), async (shapes) => {
        const versions = shapes.map(({ before, after, keepEvery }, index) => {
          const [old, fresh] = [code(`old${index}x`, before + 1), code(`new${index}x`, after + 1)].map(
            (text) => text.split(/(?<=\n)/),
          );
          const edited = fresh!.map(
            (line, at) => (keepEvery > 1 && at % keepEvery === 0 && old![at]) || line,
          );
          return { path: `src/f${index}.ts`, old: old!, edited };
        });
        const root = gitRepository(
          Object.fromEntries(versions.slice(1).map(({ path, old }) => [path, old.join("")])),
        );
        writeFiles(root, Object.fromEntries(versions.map(({ path, edited }) => [path, edited.join("")])));
        const workspace = { root, exclude: [], outputFolder: "out" };
        const run = await fitToModels(newRun(await takeSnapshot(workspace, CHANGES), PLAN), workspace, SMALL);

        const rows = materials(run).flatMap((material) => material.split("\n"));
        const marked = (mark: RegExp) =>
          rows
            .filter((row) => mark.test(row))
            .map((row) => row.replace(mark, ""))
            .sort();
        git(root, "add", "--all");
        const diff = git(root, "diff", "--cached", "--unified=0").split("\n");
        const inDiff = (sign: string) =>
          diff
            .filter((row) => row.startsWith(`${sign}export`))
            .map((row) => row.slice(1))
            .sort();
        expect(marked(/^\d+\+\| /)).toEqual(inDiff("+"));
        expect(marked(/^-\| /)).toEqual(inDiff("-"));
        for (const part of partsOf(run))
          expect(tokensOf(sharedPrefix(run, part))).toBeLessThan(WINDOW * 0.75);
      }),
      { seed: 3, numRuns: 5, endOnFailure: true },
    );
  });

  it("audits a folder, keeping a test with its source and cutting a long file into stretches", async () => {
    const files = {
      "src/a.ts": code("a", 200),
      "src/m.ts": code("m", 350),
      "test/a.test.ts": code("t", 100),
      "src/z.ts": code("z", 1200),
    };
    const workspace = { root: gitRepository(files), exclude: [], outputFolder: "out" };
    const snapshot = await takeSnapshot(workspace, { kind: "paths", paths: [workspace.root] });
    const run = await fitToModels(newRun(snapshot, PLAN), workspace, SMALL);

    const [first, , ...stretches] = run.snapshot.parts ?? [];
    expect(first?.files.map(({ path }) => path)).toEqual(["src/a.ts", "test/a.test.ts"]);
    const covered = stretches.flatMap(({ lines }) =>
      Array.from({ length: lines!.end - lines!.start + 1 }, (_, at) => lines!.start + at),
    );
    expect(covered).toEqual(Array.from({ length: 1200 }, (_, at) => at + 1));
    expect(materials(run).at(-1)).toMatch(/Lines \d+ to 1200 are under review[^]*- "src\/m.ts"/);
  });

  it("leaves a review that fits as it is", async () => {
    const { plan, root } = await setUp();
    const run = await plan();
    expect(await fitToModels(run, { root, exclude: [], outputFolder: "out" }, SMALL)).toBe(run);
  });
});

describe("a review in parts", () => {
  it("has one digest and one report, where a fault that spans parts appears once", async () => {
    const { plan, drive, resume, service, written } = await largeChange();
    const paused = await drive(await plan({ reviewDigest: true }));
    expect([paused.snapshot.parts?.length, digestItems(paused, 2).length]).toEqual([3, 1]);

    const result = resultOf(await resume(paused, { decision: { action: "approve", struck: [] } }));
    expect(result).toMatchObject({ status: "complete", verdict: "NEEDS WORK", warnings: [] });
    expect(result.findings).toMatchObject([{ tier: "STANDARD: VERIFIED", flags: [], asked: 5 }]);
    expect(result.findings[0]?.locations.map(({ file }) => file).sort()).toEqual(["api/a.ts", FILE]);
    expect((["r1", "r2", "verifier"] as const).map((stage) => service.callsIn(stage).length)).toEqual([
      15, 5, 1,
    ]);
    expect(written()).toHaveProperty([`runs/${paused.slug}/r1-outputs/security-part-3.md`]);
  });

  it("reports once in Two-pass what several parts found, and has the verifier check each place", async () => {
    const { plan, drive, service } = await largeChange();
    const { findings } = resultOf(await drive(await plan({ mode: "two-pass" })));
    expect(findings.map(({ claims, locations }) => [claims.length, locations.length])).toEqual([[3, 2]]);
    expect(
      service.callsIn("verifier").map(({ request }) => request.task.match(/"at":"[^"]+"/g)?.sort()),
    ).toEqual([['"at":"api/a.ts:1"', `"at":"${FILE}:2"`]]);
  });

  it("sends nothing in Two-pass to a model that was chosen only for the clerk", async () => {
    const { plan, drive, service } = await largeChange();
    const other = scriptedService();
    const models = { ...scriptedModel(service), seats: { clerk: scriptedModel(other, "claude-haiku-5-5") } };
    await drive(await plan({ mode: "two-pass" }), { models });
    expect([service.callsIn("clerk").length, other.calls]).toEqual([1, []]);
  });

  it("still merges in Two-pass what several parts found at one place, if the clerk fails", async () => {
    const { plan, drive } = await largeChange(({ role }) =>
      role === "clerk" ? { stopReason: "refusal" } : undefined,
    );
    const { findings, status } = resultOf(await drive(await plan({ mode: "two-pass" })));
    expect([status, findings.map(({ claims }) => claims.length).sort()]).toEqual(["complete", [1, 2]]);
  });

  it("names a failed part as a gap, and keeps the others' findings", async () => {
    const { plan, drive } = await largeChange((call) =>
      partIn(call) === 2 ? { stopReason: "refusal" } : undefined,
    );
    const result = resultOf(await drive(await plan({ mode: "two-pass" })));
    expect(result).toMatchObject({
      status: "incomplete",
      verdict: "NEEDS WORK",
      notReviewed: [{ path: "db/b.ts", gap: true }],
    });
    expect(result.reviewed).not.toContain("db/b.ts");
    expect(toText(result, Infinity)).toContain("failed in R1 on part 2 of 3 (db/b.ts)");
  });

  it("fails, and can be resumed, when every part does", async () => {
    const { plan, drive } = await largeChange(() => ({ stopReason: "refusal" }));
    expect(await drive(await plan({ mode: "two-pass" }))).toMatchObject({ status: "failed", step: "r1" });
  });

  it("resumes without repeating a task, and estimates only what is left", async () => {
    const { plan, drive, resume, service } = await largeChange();
    const given = await plan({ mode: "quick" });
    const stopped = await drive(given, {
      limits: { concurrency: 1 },
      cancelAt: (_, run) => run.reviews.length === 7,
    });
    const tokens = (run: Run) => estimateRest(run, { cost: ({ output }) => output }).cost ?? 0;
    expect(tokens(stopped)).toBeLessThan(tokens(given) * 0.7);

    expect(resultOf(await resume(stopped)).status).toBe("complete");
    expect(service.callsIn("r1")).toHaveLength(15);
  });

  it("merges more findings than the clerk can take at once", async () => {
    const many = (call: Call) => {
      const [finding] = aFault(UNAWAITED).claims.map((claim) => claim.finding);
      const findings = Array.from({ length: 8 }, (_, index) => ({ ...finding, title: `Variant ${index}` }));
      return call.stage === "r1" ? amended(call, { findings }) : undefined;
    };
    const { plan, drive, service } = await largeChange(many);
    const { findings } = resultOf(await drive(await plan({ mode: "quick" })));
    expect([service.callsIn("clerk").length, findings.length, findings[0]?.claims.length]).toEqual([
      2, 1, 120,
    ]);
  });
});

describe("what several reviewers read in Round 1", () => {
  it("goes to Round 2 and the verifier once, in file order, with no sign of who read it", async () => {
    const root = gitRepository({
      [FILE]: SOURCE,
      "docs/b.txt": code("b", 9),
      "docs/a.txt": code("a", 9),
      ".env": "A=1\n",
    });
    const reads: Record<string, object[]> = {
      security: [{ path: "docs/b.txt", from: 2, to: 3 }, { path: FILE }, { path: ".env" }],
      da: [
        { path: "docs/b.txt", from: 3, to: 4 },
        { path: "docs/a.txt", from: 9 },
      ],
      performance: [{ path: "docs/a.txt", from: 8 }, { path: ".env" }],
    };
    const { review, service } = await setUpOverHttp({
      root,
      intercept({ stage, role, attempt }) {
        const inputs = stage === "r1" && attempt === 0 ? reads[role] : undefined;
        return inputs && { calls: inputs.map((input) => ({ name: "read_file", input })) };
      },
    });
    await review();

    const blockIn = ({ text }: Call) => /# More code[^]*# End of the code/.exec(text)?.[0];
    const later = [...service.callsIn("r2"), ...service.callsIn("verifier")];
    expect(new Set(later.map(blockIn)).size).toBe(1);
    expect(blockIn(later[0]!)?.match(/^(## .*|\d+)/gm)).toEqual([
      '## "docs/a.txt"',
      "9",
      '## "docs/b.txt"',
      "3",
    ]);
    expect(service.callsIn("r1").map(blockIn).filter(Boolean)).toEqual([]);
    expect(service.requests.filter(({ rejection }) => rejection)).toEqual([]);
  });
});
