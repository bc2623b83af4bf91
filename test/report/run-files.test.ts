import { describe, expect, it } from "vitest";
import { sha256 } from "../../src/util/hash";
import { ROLE_NAMES, SPECIALISTS } from "../../src/protocol/roles";
import { runFiles } from "../../src/report/stored/run-files";
import {
  aClaim,
  aRebuttal,
  aResponse,
  aReview,
  aRuling,
  aRun,
  aTask,
  aVerification,
  debate,
  findingsOf,
  MISQUOTED,
  NOON,
} from "../support/builders";

const run = aRun({
  mode: "budget",
  reviews: [
    aReview({ claims: [aClaim(), aClaim(), aClaim()], underRead: true }),
    aReview({ reviewer: "integration", claims: [aClaim(), aClaim()], lost: ["verdict is missing"] }),
  ],
  tasks: [aTask({ role: "da", status: "timed-out" })],
  findings: findingsOf({ citation: MISQUOTED }, {}, { struck: true }, { exclusion: "it had no words" }),
  log: { stripped: { urls: 2 }, entries: [{ kind: "exclusion", finding: 4, reason: "it had no words" }] },
  rebuttals: [aRebuttal({ drifted: true, responses: [aResponse("AGREE", { fault: "thin" })] })],
  verification: aVerification(aRuling("confirmed", { counted: false })),
});
const files = runFiles(run);
const log = files.get("R1-digest-log.md") ?? "";

describe("the files of a run", () => {
  it("have the protocol's names", () => {
    expect([...files.keys()].sort()).toEqual([
      "R1-digest-log.md",
      "r1-digest.md",
      "r1-outputs/da.md",
      "r1-outputs/integration.md",
      "r1-outputs/security.md",
      "r2-outputs/security.md",
    ]);
  });

  it("give a reviewer who timed out a stub that names no role", () => {
    expect(files.get("r1-outputs/da.md")).toBe(`No answer. This reviewer timed out at ${NOON}.\n`);
  });

  it("each say when they are a replay", () => {
    for (const text of runFiles({ ...run, replay: true }).values())
      expect(text).toMatch(/^> This is a replay/);
  });
});

describe("the transparency log", () => {
  it("holds the hash of each R1 file as it is written", () => {
    const hashed = [...log.matchAll(/`(.+)`: ([0-9a-f]{64})/g)];
    expect(hashed).toHaveLength(3);
    for (const [, name = "", hash] of hashed) expect(hash).toBe(sha256(files.get(name) ?? ""));
  });

  it("gives the total, and nothing by reviewer but those hashes", () => {
    expect(log).toContain("5 findings raised, 4 after merging");
    const rest = log.replace(/^.*[0-9a-f]{64}$/gm, "");
    for (const role of SPECIALISTS)
      expect(rest).not.toMatch(new RegExp(`\\b${role}\\b|${ROLE_NAMES[role]}`, "i"));
    expect(rest).not.toMatch(/\b[23] findings/);
  });

  it.each([
    `Compiled at ${NOON}`,
    "URLs: 2",
    "Finding 4, exclusion: it had no words",
    "Finding 3 was struck",
    `a reviewer timed out at ${NOON}`,
    "fewer than three files",
    "[INCOMPLETE] R1: part of a reviewer's answer was lost",
    "[FLAGGED: UNVALIDATED CITATION] Finding 1",
    "[REJECTED] R2, item 1: under 100 characters",
    "[INCOMPLETE] R2, finding 2: no response",
    "[FLAGGED: verdict change unsubstantiated] R2",
    "[REJECTED] The ruling on finding 1",
  ])("records: %s", (entry) => {
    expect(log).toContain(entry);
  });

  it("records the UNCERTAIN warning only when it fired", () => {
    expect(log).not.toContain("[LOW-CONFIDENCE]");
    expect(runFiles({ ...run, rebuttals: debate("UNCERTAIN") }).get("R1-digest-log.md")).toContain(
      "[LOW-CONFIDENCE]",
    );
  });
});
