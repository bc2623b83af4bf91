import type { Log } from "sarif";
import { describe, expect, it } from "vitest";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { toSarif } from "../../src/report/formats/sarif";
import {
  aDismissal,
  aClaim,
  aFinding,
  aSnapshot,
  aRuling,
  aRun,
  aTask,
  aVerification,
  citationAt,
  findingsOf,
  GLOBAL,
  MISQUOTED,
  PATH,
} from "../support/builders";

const logOf = (run: Partial<Run>, prefix?: string) =>
  JSON.parse(toSarif(synthesise(aRun(run), []), prefix)) as Log;
const results = (run: Partial<Run>, prefix?: string) => logOf(run, prefix).runs[0]?.results ?? [];
const places = (run: Partial<Run>, prefix?: string) =>
  results(run, prefix).map(({ locations }) => locations?.[0]?.physicalLocation);
const fingerprints = (findings: Run["findings"]) =>
  results({ findings }).map((one) => one.partialFingerprints?.["miroprism/v1"]);

describe("SARIF", () => {
  it("has what code scanning requires", () => {
    const { version, $schema, runs } = logOf({
      findings: findingsOf({ severity: "P0" }, {}, { severity: "P2", type: null }),
    });
    const { tool, results = [] } = runs[0]!;
    expect([version, $schema, tool.driver.name]).toEqual([
      "2.1.0",
      expect.stringContaining("sarif-2.1.0"),
      "MiroPRISM",
    ]);
    expect(results.map(({ level }) => level)).toEqual(["error", "warning", "note"]);
    const text = { text: expect.stringMatching(/\w/) };
    for (const [index, result] of results.entries()) {
      const rule = tool.driver.rules?.find(({ id }) => id === result.ruleId);
      expect(rule).toMatchObject({ shortDescription: text, fullDescription: text, help: text });
      const region = { startLine: index + 1, endLine: index + 1 };
      expect(result).toMatchObject({
        message: text,
        locations: [{ physicalLocation: { artifactLocation: { uri: PATH }, region } }],
      });
    }
  });

  it("holds standing findings only", () => {
    const findings = findingsOf({}, { struck: true }, {}, { title: "Open" });
    const run = aRun({ findings, verification: aVerification(aRuling("rejected")) });
    const log = JSON.parse(toSarif(synthesise(run, [aDismissal(findings[2]!)]))) as Log;
    expect(log.runs[0]?.results?.map(({ message }) => message.text)).toEqual([
      expect.stringContaining("Open"),
    ]);
  });

  it("puts a finding with no checked place at the top of the file that it names, and on no other", () => {
    const top = (uri: string) => ({ artifactLocation: { uri }, region: { startLine: 1 } });
    const findings = findingsOf(
      { citation: GLOBAL },
      { citation: { ...MISQUOTED, file: "src/other.ts" } },
      { citation: { ...MISQUOTED, file: "../../elsewhere" } },
    );
    expect(places({ findings })).toMatchObject([top(PATH), top("src/other.ts"), top(".")]);
  });

  it("gives a finding's other places as related locations", () => {
    const findings = [aFinding({ claims: [aClaim(), aClaim({ citation: citationAt(40) })] })];
    expect(results({ findings })[0]?.relatedLocations).toMatchObject([
      { physicalLocation: { artifactLocation: { uri: PATH }, region: { startLine: 40 } } },
    ]);
  });

  it("has remarks only on request", () => {
    const synthesis = synthesise(aRun({ findings: findingsOf({ severity: "P3" }) }), []);
    const count = (remarks: boolean) => JSON.parse(toSarif(synthesis, "", remarks)).runs[0].results.length;
    expect([count(false), count(true)]).toEqual([0, 1]);
  });

  it("is successful when there is a verdict, and names the gaps in notifications", () => {
    const snapshot = aSnapshot({ notReviewed: [{ path: "schema.sql", reason: "too large", gap: true }] });
    const [run] = logOf({ snapshot, findings: [aFinding()] }).runs;
    expect(run).toMatchObject({ columnKind: "utf16CodeUnits", invocations: [{ executionSuccessful: true }] });
    expect(run?.invocations?.[0]?.toolExecutionNotifications).toContainEqual({
      level: "warning",
      message: { text: "schema.sql was not reviewed: too large" },
    });
  });

  it("encodes a path, from the repository's root", () => {
    const findings = [aFinding({ citation: citationAt(1, 1, ["pay();"], "my dir/é#1.ts") })];
    expect(places({ findings }, "app/")[0]?.artifactLocation?.uri).toBe("app/my%20dir/%C3%A9%231.ts");
  });

  it("keeps a fingerprint when lines move and the words change", () => {
    const before = aFinding({ citation: citationAt(1, 1, ["pay();"]) });
    const moved = aFinding({
      citation: citationAt(3, 3, ["a", "b", "\tpay();"]),
      title: "Other words",
      type: "OTHER_RISK",
    });
    expect(fingerprints([moved])).toEqual(fingerprints([before]));
    expect(fingerprints([aFinding()])).not.toEqual(fingerprints([before]));
  });

  it("gives findings on the same text their own fingerprints, whatever their ids", () => {
    const twins = ["pay();", "", "pay();"];
    const [upper, lower] = [{ citation: citationAt(1, 1, twins) }, { citation: citationAt(3, 3, twins) }];
    const prints = fingerprints(findingsOf(upper, lower));
    expect(new Set(prints).size).toBe(2);
    expect(fingerprints(findingsOf(lower, upper))).toEqual(prints.toReversed());
  });

  it("is not successful without a verdict", () => {
    const succeeded = (run: Partial<Run>) => logOf(run).runs[0]?.invocations?.[0]?.executionSuccessful;
    expect(
      [{}, { status: "failed" as const }, { tasks: [aTask({ status: "timed-out" })] }].map(succeeded),
    ).toEqual([true, false, false]);
  });

  it("makes no link or placeholder of a model's words, and names no empty fix", () => {
    const [result] = results({ findings: [aFinding({ summary: "[a](1) {0}", fix: "" })] });
    expect(result?.message.text?.endsWith(String.raw`\[a\](1) {{0}}`)).toBe(true);
  });
});
