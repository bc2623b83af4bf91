import { describe, expect, it } from "vitest";
import { fixText } from "../../src/report/labels";
import { setUpAgain } from "../support/again";
import { tempFolder, writeFiles } from "../support/folders";
import { resultOf, setUp } from "../support/review";
import { aFault, aScript, FILE, SOURCE, UNAWAITED } from "../support/script";

const AWAITED = "  const allowed = await mayPay(user);";
const ASYNC = { line: 1, old: "export function", new: "export async function" };
const CALLER = 'import { pay } from "./pay";\n\npay(user, order, 1);\nfinish();\n';

async function fixAfter(ruling: object, replacement: string | null = AWAITED) {
  const fault = aFault({
    ...UNAWAITED,
    finding: { ...UNAWAITED.finding, replacement },
    ruling: { ...ruling },
  });
  const root = tempFolder({ [FILE]: SOURCE, "src/shop.ts": CALLER });
  const { review } = await setUp({ root, script: aScript([fault]) });
  const finding = resultOf(await review({ mode: "two-pass" })).findings[0]!;
  const edits = finding.edits.map(({ file, anchor, lines }) => [file, anchor.line, ...lines]);
  return { ...finding, edits, problem: fixText(finding) };
}

describe("the verifier", () => {
  it("keeps a replacement without writing it again", async () => {
    expect(await fixAfter({ patch: "keep" })).toMatchObject({ fixState: "verified", replacement: AWAITED });
  });

  it("completes one with edits that change, delete and create", async () => {
    const edits = [
      ASYNC,
      { file: "src/shop.ts", line: 4, old: "finish();", new: "" },
      { file: "test/pay.test.ts", old: "", new: "check();\n" },
    ];
    expect(await fixAfter({ patch: "keep", edits })).toMatchObject({
      fixState: "verified",
      replacement: null,
      edits: [
        [FILE, 2, AWAITED],
        [FILE, 1, "export async function pay(user: User, order: Order, amount: number) {"],
        ["src/shop.ts", 4],
        ["test/pay.test.ts", 1, "check();"],
      ],
    });
  });

  it("corrects one, and its sentence", async () => {
    const edits = [{ line: 2, old: "mayPay", new: "mayPaySync" }];
    expect(await fixAfter({ patch: "new", edits, fix: "Call mayPaySync." })).toMatchObject({
      fix: "Call mayPaySync.",
      replacement: "  const allowed = mayPaySync(user);",
    });
  });

  it("leaves a choice to the author", async () => {
    expect(await fixAfter({ patch: "decision" })).toMatchObject({ fixState: "decision", replacement: null });
  });

  it.each([{}, { patch: "keep", verdict: "unverifiable" }])(
    "has not verified a fix after %j",
    async (ruling) => {
      expect(await fixAfter(ruling)).toMatchObject({ fixState: "unverified", replacement: AWAITED });
    },
  );
});

describe("the checks on a fix", () => {
  it.each([
    ["is not in", { old: "refund(order);", new: "" }],
    ["one clear place", { line: 3, old: "receipt);", new: "copy);" }],
    ["syntax error", { line: 11, old: "cents);", new: "cents);\n}" }],
    ["mask", { line: 11, old: "cents", new: '"[MASKED]"' }],
    ["does not show", { line: 11, old: "cents", new: "cents /* \u202e */" }],
    [
      "repeats a line",
      {
        line: 7,
        old: "  notify(order.owner, receipt);",
        new: "  audit.record(receipt);\n  notify(order.owner, receipt);",
      },
    ],
    ["overlap", { line: 1, old: "amount: number", new: "amount: bigint" }],
    ["exists", { file: "src/shop.ts", old: "", new: "x();" }],
    ["cannot be created", { file: "../outside.ts", old: "", new: "x();" }],
    ["cannot be created", { file: ".git/hooks/pre-commit", old: "", new: "x" }],
    ["cannot be created", { file: ".env", old: "", new: "x" }],
  ])("refuse all of it for one bad edit: %s", async (problem, edit) => {
    expect(await fixAfter({ patch: "keep", edits: [ASYNC, edit] })).toMatchObject({
      ...{ state: "standing", fixState: "none", edits: [], replacement: null },
      problem: expect.stringContaining(problem),
    });
  });

  it("lose no ruling to a malformed edit, and keep no part of its fix", async () => {
    expect(await fixAfter({ patch: "keep", edits: [ASYNC, { old: 7 }] })).toMatchObject({
      ruling: { verdict: "confirmed" },
      fixState: "none",
    });
  });

  it("hold for a reviewer's replacement too", async () => {
    expect((await fixAfter({}, `${AWAITED}\n  if (allowed === false) return;`)).replacement).toBe(AWAITED);
    expect((await fixAfter({}, "  if (await mayPay(user)) {")).replacement).toBeNull();
  });
});

it("Review Again moves a fix, drops the edits that were made, and drops all of a fix that is stale", async () => {
  const edits = [
    ASYNC,
    { file: "src/shop.ts", line: 3, old: "pay(user", new: "await pay(user" },
    { file: "test/pay.test.ts", old: "", new: "check();" },
  ];
  const finding = { ...UNAWAITED.finding, replacement: AWAITED };
  const root = tempFolder({ [FILE]: SOURCE, "src/shop.ts": CALLER });
  const script = aScript([aFault({ ...UNAWAITED, finding, ruling: { patch: "keep", edits } })]);
  const { review, again } = await setUpAgain({ root, script });
  const first = await review({ mode: "two-pass" });
  async function placesAfter(files: Record<string, string>) {
    writeFiles(root, files);
    return resultOf(await again(first)).findings[0]!.edits.map(
      ({ file, anchor }) => `${file}:${anchor.line}`,
    );
  }

  const half = `// Pays.\n${SOURCE.replace(ASYNC.old, ASYNC.new)}`;
  expect(await placesAfter({ [FILE]: half, "src/shop.ts": `\n${CALLER}` })).toEqual([
    `${FILE}:3`,
    "src/shop.ts:4",
    "test/pay.test.ts:1",
  ]);
  expect(
    await placesAfter({ [FILE]: `${half}// End.\n`, "src/shop.ts": CALLER.replace("1)", "2)") }),
  ).toEqual([]);
});
