import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { Answer } from "../../scripts/loopback/server";
import { withoutReasoning } from "../../src/engine/task/extract-json";
import { fitReplacement } from "../../src/protocol/citations/replacement";
import { truncate } from "../../src/util/unicode";
import { tempFolder } from "../support/folders";
import { resultOf, setUp } from "../support/review";
import { aFault, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";

const [serious, minor] = [UNAWAITED, ROUNDING].map((one) => aFault(one).claims[0]!.finding);
const fields = (...findings: unknown[]) => ({ verdict: "APPROVE", assessment: "", checks_run: [], findings });
const submit = (...findings: unknown[]) => ({
  calls: [{ name: "submit_review", input: fields(...findings) }],
});

/** A review whose only reviewer gives these answers in turn. */
async function answered(...answers: Answer[]) {
  const { review, service } = await setUp({
    root: tempFolder({ [FILE]: SOURCE, "lib/pay.ts": SOURCE }),
    intercept: ({ stage, attempt }) => (stage === "r1" ? (answers[attempt] ?? answers.at(-1)) : undefined),
  });
  const run = await review({ mode: "two-pass" });
  return { claims: run.reviews[0]?.claims ?? [], calls: service.callsIn("r1"), result: resultOf(run) };
}

it("reads a file whatever the spelling of the tool's arguments", async () => {
  const inputs = [
    { path: FILE, from: "10", to: " 10 " },
    { path: `/${FILE}`, from: "10.0", to: "" },
    { path: `"${FILE}"`, from: 10, to: "null" },
  ];
  const calls = [
    ...inputs.map((input) => ({ name: "read_file", input })),
    { name: "search", input: { text: 100, folder: null } },
    { name: "read_file", input: { path: FILE, from: "ten" } },
  ];
  const { calls: sent } = await answered({ calls }, submit());
  expect(sent[1]?.request.results).toMatchObject([
    ...Array(4).fill({ isError: false, text: expect.stringMatching(/10\| +const cents/) }),
    { isError: true },
  ]);
});

it("finds the file that a finding names, and no other", async () => {
  const named = [
    `/${FILE}`,
    `"${FILE}"`,
    `\`${FILE}:2\``,
    `'./${FILE}':2-3`,
    "src\\pay.ts",
    `“/${FILE}”`,
    "pay.ts",
    "SRC/Pay.ts",
    `${FILE} (line 2)`,
    `[${FILE}](${FILE})`,
  ];
  const others = ["/lib/pay.ts", "other/pay.ts", "/etc/src/pay.ts"];
  const findings = [...named, ...others].map((file) => ({ ...serious, title: file, file }));
  const { claims } = await answered(submit(...findings));
  expect(claims.map(({ citation }) => [citation.kind, citation.file])).toEqual([
    ...named.map(() => ["checked", FILE]),
    ["checked", "lib/pay.ts"],
    ["unvalidated", "other/pay.ts"],
    ["unvalidated", "/etc/src/pay.ts"],
  ]);
});

describe("reasoning in the text of an answer", () => {
  it("does not count as findings", async () => {
    const text = `<think>A draft: ${JSON.stringify(fields(serious))} No.</think>\n${JSON.stringify(fields(minor))}`;
    const { claims } = await answered({ text });
    expect(claims.map(({ title }) => title)).toEqual([minor?.title]);
  });

  it.each([
    ['<thinking>{"a":1}</thinking>{"a":2}', '{"a":2}'],
    ['{"a":1} No.\n</think>{"a":2}', '{"a":2}'],
    ['<seed:think>{"a":1}</seed:think>{"a":2}', '{"a":2}'],
    ['◁think▷{"a":1}◁/think▷{"a":2}', '{"a":2}'],
    ['<|channel|>analysis<|message|>{"a":1}<|end|><|channel|>final<|message|>{"a":2}', '{"a":2}'],
    ['[THINK]{"a":1, oops[/THINK]{"a":2}', '{"a":2}'],
    ['{"a":1}<think>{"a":"</think>"}</think>{"a":2}', '{"a":1}{"a":2}'],
    ['<think>{"a":1} and then', ""],
  ])("is removed from %s", (text, answer) => expect(withoutReasoning(text)).toBe(answer));

  it.each(['{"a":"<think>x</think>"}', 'It keeps <think> tags. {"a":1}', '{"a":1} See `</think>`.'])(
    "is not seen in %s",
    (text) => expect(withoutReasoning(text)).toBe(text),
  );
});

describe("a replacement", () => {
  it("is stored as code alone, indented as the line that it replaces", async () => {
    const replacement = "```ts\nconst allowed = await mayPay(user);\n```\n";
    const { claims } = await answered(submit({ ...serious, replacement }));
    expect(claims[0]?.replacement).toBe("  const allowed = await mayPay(user);");
  });

  it.each([
    ["a.py", ["    pay()"], "~~~python\n    pay(1)\n~~~", ["    pay(1)"]],
    ["a.py", ["    pay()"], "```pay(1)```", ["    pay(1)"]],
    ["a.py", ["    pay()"], "7|     check()\n8|     pay()", ["    check()", "    pay()"]],
    ["a.py", ["    if a:", "        pay()"], "if b:\npay()", ["    if b:", "        pay()"]],
    ["a.py", ["    if a:", "        pay()"], "check()\npay()", ["    check()", "    pay()"]],
    ["a.md", ["```", "ls", "```"], "```sh\nls\n```", ["```sh", "ls", "```"]],
    ["a.md", ["```", "ls", "```"], "````md\n```sh\nls\n```\n````", ["```sh", "ls", "```"]],
    ["a.go", ["\tpay()"], '```go title="a.go"\npay(1)\n```', ["\tpay(1)"]],
    ["a.go", ["\tpay()"], "Use this:\n```go\npay(1)\n```\nIt pays once.", ["\tpay(1)"]],
    ["a.go", ["\tpay()"], "```go\npay(1)```", ["\tpay(1)"]],
    ["a.go", ["\tpay()"], "```go\npay(1)", ["\tpay(1)"]],
    ["a.go", ["\tpay()"], "`pay(1)`", ["\tpay(1)"]],
    ["a.go", ["\tpay()"], "```diff\n-\tpay()\n+\tpay(1)\n```", ["\tpay(1)"]],
    ["a.go", ["\tpay()"], "```diff\n other()\n-\tpay()\n+\tpay(1)\n```", ["\tpay()"]],
    ["a.ts", ['  "a"'], "`a`", ["  `a`"]],
    ["a.py", ["Example:"], "Example:\n```\npay()\n```", ["Example:", "```", "pay()", "```"]],
    ["a.md", ["ls"], "```sh\nls\n```", ["```sh", "ls", "```"]],
  ])("in %s, for %j, fits %j", (file, lines, replacement, fitted) => {
    const cited = { file, anchor: { line: 1, lines, before: [], after: [] } };
    expect(fitReplacement(replacement, cited, lines)).toEqual(fitted);
    expect(fitReplacement(fitted.join("\n"), cited, lines)).toEqual(fitted);
  });
});

describe("a cut", () => {
  it("falls between characters", () => {
    const characters = fc.array(fc.constantFrom("a", "😀", "e\u0301", "👩‍👩‍👧", "🇩🇪"));
    const property = fc.property(characters, fc.nat(40), (parts, length) => {
      const prefixes = ["", ...parts.map((_, index) => parts.slice(0, index + 1).join(""))];
      expect(truncate(parts.join(""), length)).toBe(prefixes.findLast((text) => text.length <= length));
    });
    fc.assert(property, { seed: 1 });
  });

  it("sends no half of an emoji, whoever made it", async () => {
    const broken = ["x".repeat(119) + "😀", "half \ud83d"].map((title) => ({
      ...serious,
      title,
      confidence: "?",
    }));
    const { calls } = await answered({ text: JSON.stringify(fields(...broken)) }, submit());
    expect(calls[1]?.text).toContain(`${"x".repeat(119)}")`);
    expect(calls[1]?.text).not.toMatch(/\p{Surrogate}/u);
  });
});
