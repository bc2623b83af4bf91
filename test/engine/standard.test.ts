import { LLMock } from "@copilotkit/aimock";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { ROOT } from "../../scripts/paths";
import { listingOf } from "../../src/models/price-list";
import { sha256 } from "../../src/util/hash";
import { ROLE_NAMES, SPECIALISTS } from "../../src/protocol/roles";
import { digestText } from "../../src/protocol/rounds/digest";
import { addUsage, NO_USAGE } from "../../src/protocol/usage";
import { answerFor, Script } from "../../src/sample/script";
import { addDismissal } from "../../src/store/dismissals";
import { tempFolder, writeFiles } from "../support/folders";
import { filesIn, gistOf, resultOf, setUpOverHttp } from "../support/review";
import { aFault, aScript, FILE, line, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { amended, type Call } from "../support/service";

const SAMPLE = join(ROOT, "media/sample");

/** The bundled sample, whose reviewers each read a file first. */
async function reviewSample() {
  const script = Script.parse(JSON.parse(readFileSync(join(SAMPLE, "script.json"), "utf8")));
  const bench = await setUpOverHttp({
    root: tempFolder(filesIn(join(SAMPLE, "shop"))),
    script,
    intercept: ({ stage, attempt }) =>
      stage === "r1" && attempt === 0
        ? { calls: [{ name: "read_file", input: { path: "schema.sql" } }], thinkingTokens: 60 }
        : undefined,
  });
  const run = await bench.review({ target: { kind: "paths", paths: [join(bench.root, "src/refunds.ts")] } });
  return { ...bench, run };
}

describe("a Standard review", () => {
  it("ends in a tiered verdict, with its run files, log, archive and metrics", async () => {
    const { run, written, service } = await reviewSample();
    const { status, verdict, warnings, findings } = resultOf(run);
    expect({ status, verdict, warnings }).toEqual({
      status: "complete",
      verdict: "NEEDS WORK",
      warnings: [],
    });
    expect([...new Set(findings.map(({ tier }) => tier))].sort()).toEqual([
      "HIGH",
      "REFUTED",
      "STANDARD: VALIDATION REQUIRED",
      "STANDARD: VERIFIED",
    ]);
    expect(service.requests.filter(({ rejection }) => rejection)).toEqual([]);
    expect(service.callsIn("r1").at(-1)?.text).toContain("CREATE TABLE");

    const files = written();
    const runFolder = `runs/${run.slug}`;
    const outputs = [1, 2].flatMap((round) => SPECIALISTS.map((role) => `r${round}-outputs/${role}.md`));
    expect(
      Object.keys(files)
        .map((name) => name.replace(/\d{4}-\d\d-\d\d/, "DAY"))
        .sort(),
    ).toEqual(
      [
        ...[...outputs, ".summary.json", "r1-digest.md", "R1-digest-log.md", "run.json"].map(
          (name) => `${runFolder}/${name}`,
        ),
        ...["md", "json"].map((type) => `archive/${run.slug}/DAY-review-1.${type}`),
        ...[".gitignore", "metrics.tsv", "runs/.gitignore"],
      ].sort(),
    );
    expect(JSON.parse(files[`${runFolder}/run.json`] ?? "")).toEqual(run);
    for (const role of SPECIALISTS) {
      expect(files[`${runFolder}/R1-digest-log.md`]).toContain(
        sha256(files[`${runFolder}/r1-outputs/${role}.md`] ?? ""),
      );
    }
    expect(files["metrics.tsv"]?.split("\n")[1]).toMatch(
      new RegExp(`\t${run.slug}\t0.00\t0.\\d\\d\t10\t\\d\t2\t2$`),
    );
  });

  it("shares one prefix, pays for it once, and takes its cost from the reported usage", async () => {
    const { run, service } = await reviewSample();
    const judges = service.calls.filter(({ role }) => role !== "clerk").map(({ request }) => request);
    const prefixes = judges.map(({ body }) =>
      JSON.stringify([body.tools, body.system, body.messages[0]?.content[0]]),
    );
    expect(new Set(prefixes).size).toBe(1);
    expect(judges.filter(({ usage }) => usage?.cacheRead === 0)).toEqual([judges[0]]);

    const bills = service.requests.map(({ usage }) => usage ?? NO_USAGE);
    expect(run.usage).toEqual(bills.reduce(addUsage));
    expect(run.cost).toBeCloseTo(
      bills.reduce((sum, usage) => sum + (listingOf(run.model)?.cost(usage) ?? NaN), 0),
      9,
    );
  });

  it.each(["r1", "r2"] as const)(
    "starts one reviewer of %s, and the rest once its answer begins",
    async (stage) => {
      const { review, service } = await setUpOverHttp({
        intercept: (call) =>
          call === service.callsIn(stage)[0] ? { calls: [call.scripted], fault: "silence" } : undefined,
      });
      const answer = stage === "r1" ? "reviewed" : "rebutted";
      let answers = 0;
      await review({ cancelAt: ({ type }) => type === answer && ++answers === 4 });

      const [leader, ...others] = service.callsIn(stage).map(({ request }) => request);
      expect(others).toHaveLength(4);
      for (const { receivedAt } of others) expect(receivedAt).toBeGreaterThan(leader?.startedAt ?? Infinity);
    },
  );

  it("shows a reviewer nothing of the others but the digest, and the verifier no authors or counts", async () => {
    const mark = (role: string) => `zq${role}qz`;
    const marked = (call: Call) => {
      const own = mark(call.role);
      const { findings = [], responses = [] } = call.scripted.input as Record<string, object[]>;
      const prose = { title: own, body: `It shows. ${own}`, fix: own, criterion: own, confidence: 0.731 };
      return call.stage === "r1"
        ? { assessment: own, checks_run: [own], findings: findings.map((one) => ({ ...one, ...prose })) }
        : {
            responses: responses.map((one, at) => ({
              ...one,
              stance: "DISAGREE",
              evidence: signed(call, at),
            })),
          };
    };
    const signed = ({ role }: Call, at: number) =>
      `As the ${ROLE_NAMES[role]}, I traced route ${at} through every caller, and no guard on the way there makes the outcome harmless.`;
    const { review, service } = await setUpOverHttp({
      intercept: (call) => (/^r/.test(call.stage) ? amended(call, marked(call)) : undefined),
    });
    const run = await review();

    for (const { role, stage, text, request } of [...service.callsIn("r1"), ...service.callsIn("r2")]) {
      expect(new Set(text.match(/zq\w+qz/g))).toEqual(new Set(stage === "r1" ? [] : [mark(role)]));
      expect(text.includes(UNAWAITED.summary)).toBe(stage === "r2");
      if (stage === "r2") expect(request.task).toContain(digestText(run, 2));
    }
    const [clerk, verifier] = [service.callsIn("clerk")[0], service.callsIn("verifier")[0]];
    expect(clerk?.text).not.toMatch(/zq\w+qz|mayPay|P0/);
    expect(verifier?.request.task.match(/traced route/g)).toHaveLength(2);
    expect(verifier?.request.task.match(/"proof":"It shows\. \w+","fix":"\w+"/g)).toHaveLength(2);
    expect(verifier?.text).not.toContain("0.731");
    for (const role of SPECIALISTS)
      expect(`${clerk?.text} ${verifier?.text}`).not.toContain(ROLE_NAMES[role]);
  });

  it("tells no model of a dismissal or of an earlier review", async () => {
    const { review, service, folder, written } = await setUpOverHttp();
    const first = await review();
    await addDismissal(folder, first.findings[0]!, "A wombat guards it.");
    const firstCalls = service.calls.splice(0);
    service.intercept = ({ stage, request }) => {
      const calls = [
        { name: "search", input: { text: "wombat" } },
        { name: "list_files", input: {} },
        { name: "read_file", input: { path: `${folder.name}/runs/${first.slug}/run.json` } },
      ];
      return stage === "r1" && request.turn === 0 ? { calls } : undefined;
    };
    const second = await review();

    expect(service.calls[0]?.text).toBe(firstCalls[0]?.text);
    for (const { text } of service.calls) expect(text).not.toMatch(/guards it|dismissals|"seed"/);
    const archived = Object.entries(written()).find(([name]) => name.endsWith("review-2.json"));
    expect(JSON.parse(archived?.[1] ?? "")).toMatchObject({
      findings: [{ state: "dismissed" }, { state: "standing" }],
      run: { verdict: "APPROVE WITH CONDITIONS" },
    });
    expect(second.previous?.findings).toHaveLength(2);
  });

  it("skips every later step when Round 1 finds nothing", async () => {
    const { review, service, written } = await setUpOverHttp({ script: aScript([]) });
    expect(resultOf(await review({ reviewDigest: true })).verdict).toBe("APPROVE");
    expect(service.calls.map(({ stage }) => stage)).toEqual(Array(5).fill("r1"));
    expect(written()).not.toHaveProperty(["metrics.tsv"]);
  });

  it("moves a citation to its quote, mends a short path, and flags a quote that is not there", async () => {
    const script = aScript([
      aFault({ ...UNAWAITED, cited: { ...line(2, "pay.ts"), line_start: 7, line_end: 7 } }),
      aFault({ ...ROUNDING, cited: { quote: "Math.trunc(total)" } }),
    ]);
    const { review } = await setUpOverHttp({ script });
    expect(resultOf(await review()).findings).toMatchObject([
      { citation: { kind: "checked", file: FILE, lines: { start: 2, end: 2 } }, flags: [] },
      { citation: { kind: "unvalidated" }, flags: ["FLAGGED: UNVALIDATED CITATION"] },
    ]);
  });

  it("notes a reviewer who saw fewer than three files only when more exist", async () => {
    const read = (path: string) => ({ name: "read_file", input: { path } });
    const { review, root } = await setUpOverHttp({
      intercept: ({ role, request }) =>
        role === "da" && request.turn === 0 ? { calls: [read("a.ts"), read("b.ts")] } : undefined,
    });
    const underRead = async () => (await review({ mode: "quick" })).reviews.map((one) => one.underRead);
    expect(await underRead()).toEqual([false, false, false, false, false]);
    writeFiles(root, { "a.ts": SOURCE, "b.ts": SOURCE });
    expect(await underRead()).toEqual([true, true, true, true, false]);
  });

  it("keeps to the limit on reviewers at work", async () => {
    const { review, service } = await setUpOverHttp();
    await review({ limits: { concurrency: 1 } });
    for (const [index, { receivedAt }] of service.requests.entries()) {
      expect(receivedAt).toBeGreaterThan(service.requests[index - 1]?.endedAt ?? 0);
    }
  });

  it("gives the same result through a mock of the service that others wrote", async () => {
    const mock = new LLMock({ port: 0, host: "127.0.0.1" });
    mock.addFixture({
      match: { predicate: () => true },
      response: ({ messages }) => {
        const first = String(messages.find(({ role }) => role === "user")?.content);
        const role = first.lastIndexOf("You are the ");
        const { name, input } = messages.some(({ role }) => role === "tool")
          ? answerFor(aScript(), first.slice(role))
          : { name: "list_files", input: {} };
        return { toolCalls: [{ name, arguments: JSON.stringify(input) }] };
      },
    });
    await mock.start();
    onTestFinished(() => mock.stop());

    const { review } = await setUpOverHttp();
    const run = await review({ model: { endpoint: mock.url } });
    expect(mock.getRequests()).toHaveLength(24);
    expect(gistOf(run)).toEqual(gistOf(await review()));
  });
});
