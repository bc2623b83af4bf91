import { describe, expect, it } from "vitest";
import type { Answer } from "../../scripts/loopback/server";
import type { RunEvent } from "../../src/protocol/run/events";
import { logLine } from "../../src/report/progress-lines";
import { addresseeOf } from "../../src/sample/script";
import { resultOf, setUpOverHttp } from "../support/review";
import { aFault, aScript, ROUNDING } from "../support/script";
import { isVictim, NEVER, stageOf, type Call, type Stage } from "../support/service";

const STAGES: Stage[] = ["r1", "clerk", "r2", "verifier"];

const error = (status: number, type: string, message = "No.", more = {}): Answer => ({
  status,
  type,
  message,
  ...more,
});
const limited = (seconds: string) =>
  error(429, "rate_limit_error", "Slow down.", { headers: { "retry-after": seconds } });
const isRetry = (event: RunEvent) => event.type === "task" && event.task.status === "retrying";

/** Faults that one more request mends. */
const PASSING: [string, (call: Call) => Answer][] = [
  ["429", () => limited("0.01")],
  ["500", () => error(500, "api_error")],
  ["529", () => error(529, "overloaded_error")],
  ["an error event", ({ scripted }) => ({ calls: [scripted], fault: "error-event" })],
  ["a dropped socket", ({ scripted }) => ({ calls: [scripted], fault: "drop" })],
  ["an early end", ({ scripted }) => ({ calls: [scripted], fault: "early-end" })],
  ["max_tokens in a call", ({ scripted }) => ({ calls: [scripted], cutAt: 0.7 })],
  ["an empty answer", () => ({})],
];

/** Faults that stop the run, with its cause and what it says. */
const FATAL: [string, RegExp, Answer][] = [
  ["key", /did not accept the API key/, error(401, "authentication_error")],
  ["credit", /no credit/, error(400, "invalid_request_error", "Your credit balance is too low.")],
  [
    "spend-cap",
    /spend limit/,
    error(429, "rate_limit_error", "No.", { errorCode: "enforced_spend_limit_reached" }),
  ],
  ["model", /model claude-sonnet-5-5 is unknown/, error(404, "not_found_error", "model: claude-sonnet-5-5")],
];

/** Faults that end one task, with what it says and how many requests it has made by then. */
const LASTING: [string, RegExp, number, (call: Call) => Answer][] = [
  ["a refusal", /refused/, 1, () => ({ stopReason: "refusal" })],
  ["endless server errors", /had an error/, 6, () => error(500, "api_error")],
  ["a wait beyond the time limit", /no room for another try/, 1, () => limited("9999")],
  ["only empty answers", /empty answer/, 3, () => ({})],
  ["a model that never submits", /never submitted/, 3, () => ({ text: "It all looks fine to me." })],
  [
    "a model that reads for ever",
    /kept calling tools/,
    11,
    () => ({ calls: [{ name: "list_files", input: {} }] }),
  ],
  ["a call that is always cut off", /cut off/, 2, ({ scripted }) => ({ calls: [scripted], cutAt: 0.1 })],
];

describe.each(STAGES)("in %s", (stage) => {
  const disturbed = (answer: (call: Call) => Answer | undefined) =>
    setUpOverHttp({ intercept: (call) => (isVictim(call, stage) ? answer(call) : undefined) });

  it.each(PASSING)("%s costs one more request, and nothing else", async (_, fault) => {
    const { review, service } = await disturbed((call) => (call.attempt === 0 ? fault(call) : undefined));
    const { status, warnings, findings } = resultOf(await review({ mode: "budget" }));
    expect({ status, warnings }).toEqual({ status: "complete", warnings: [] });
    expect(findings.map(({ responses, tier }) => [responses.length, tier])).toEqual(
      Array(2).fill([3, "STANDARD: VERIFIED"]),
    );
    expect(service.calls.filter((call) => isVictim(call, stage))).toHaveLength(2);
    expect(service.requests.filter(({ rejection }) => rejection)).toEqual([]);
  });

  it.each(FATAL)("a failure of the %s stops the run at once, resumably", async (cause, message, answer) => {
    const { review, resume, service } = await disturbed(({ attempt }) =>
      attempt === 0 ? answer : undefined,
    );
    const run = await review({ mode: "budget" });
    expect(run).toMatchObject({ status: "failed", halt: { cause, message: expect.stringMatching(message) } });
    expect(resultOf(run).verdict).toBeNull();
    expect(service.calls.findIndex((call) => isVictim(call, stage))).toBe(service.calls.length - 1);
    expect(resultOf(await resume(run)).status).toBe("complete");
  });

  it.each(LASTING)("%s ends that task only, and is reported", async (_, message, requests, fault) => {
    const { review, service } = await disturbed(fault);
    const run = await review({ mode: "budget" });
    expect(run.tasks.filter(({ status }) => status !== "done")).toMatchObject([
      { status: "failed", detail: expect.stringMatching(message) },
    ]);
    expect(service.calls.filter((call) => isVictim(call, stage))).toHaveLength(requests);
    expect(service.requests.filter(({ rejection }) => rejection)).toEqual([]);

    // Without the clerk, findings are only merged less well.
    const { status, verdict, warnings } = resultOf(run);
    expect(status).toBe(stage === "clerk" ? "complete" : "incomplete");
    expect(verdict).toBe(stage === "r1" ? null : "NEEDS WORK");
    expect(warnings.join()).toMatch(stage === "clerk" ? /The clerk failed/ : message);
  });

  it("letter case in names and enums costs no request", async () => {
    const { review, service } = await disturbed(({ scripted: { name, input } }) => {
      const json = JSON.stringify(input).replace(/"(?:verdict|type|severity|stance)":"[^"]+"/g, (pair) =>
        pair.includes("confirmed") ? pair.replace("confirmed", "CONFIRMED") : pair.toLowerCase(),
      );
      return { calls: [{ name: name.toUpperCase(), input: JSON.parse(json) }] };
    });
    const { warnings, findings } = resultOf(await review({ mode: "budget" }));
    expect(warnings).toEqual([]);
    expect(findings[0]).toMatchObject({ severity: "P0", type: "SECURITY_RISK", tier: "STANDARD: VERIFIED" });
    expect(service.calls).toHaveLength(8);
  });

  it("shows the wait that the service asks for, and Cancel ends it", async () => {
    const { review, events, service } = await disturbed(() => limited("120"));
    const run = await review({ mode: "budget", cancelAt: isRetry });
    expect(run.status).toBe("cancelled");
    const retry = events.find(isRetry);
    const waiting = { ...run, tasks: retry?.type === "task" ? [{ ...retry.task, at: "" }] : [] };
    expect(logLine(waiting, retry!)).toMatch(/retrying in 2 min 0 s: .* is limiting the rate/);
    expect(service.calls.filter((call) => isVictim(call, stage))).toHaveLength(1);
  });

  it("a stream that goes silent is tried again within the time limit", async () => {
    const { review, service, events } = await disturbed(({ attempt, scripted }) =>
      attempt === 0 ? { calls: [scripted], fault: "silence" } : undefined,
    );
    const allowances = new Set<number>();
    const idleMs = (task: string, allowed: number) => {
      allowances.add(allowed);
      const { role, round } = addresseeOf(task);
      const isWaitedFor = isVictim({ role, stage: stageOf(role, round) }, stage);
      return isWaitedFor && !service.calls.some((call) => isVictim(call, stage)) ? 200 : allowed;
    };
    expect(resultOf(await review({ mode: "budget", idleMs }))).toMatchObject({
      status: "complete",
      warnings: [],
    });
    // A third of the time limit at first, and all of it after one silence.
    expect([...allowances]).toEqual([200_000, 600_000]);
    expect(events.find(isRetry)).toMatchObject({ task: { detail: expect.stringContaining("went silent") } });
  });
});

describe("a round", () => {
  it("sends one request in all when the key is wrong", async () => {
    const { review, service } = await setUpOverHttp();
    expect((await review({ model: { apiKey: "another-made-up-key" } })).halt?.cause).toBe("key");
    expect(service.requests).toHaveLength(1);
  });

  it("goes on without one reviewer, who sits out and leaves a stub, and then cannot approve", async () => {
    const { review, service, written } = await setUpOverHttp({
      script: aScript([aFault(ROUNDING)]),
      intercept: ({ role }) => (role === "simplicity" ? error(400, "invalid_request_error") : undefined),
    });
    const run = await review();
    expect(resultOf(run)).toMatchObject({ status: "incomplete", verdict: null });
    expect(service.callsIn("r2").map(({ role }) => role)).not.toContain("simplicity");
    expect(written()[`runs/${run.slug}/r1-outputs/simplicity.md`]).toMatch(
      /^No answer\. This reviewer failed/,
    );
  });

  it("times a reviewer out, and logs it with a time and no role", async () => {
    const { review, resume, written } = await setUpOverHttp({
      intercept: ({ role }) => (role === "da" ? NEVER : undefined),
    });
    // The short limit is for the last reviewer alone, so that a slow machine cannot fail another.
    const four = await review({ cancelAt: (_, { reviews }) => reviews.length === 4 });
    await resume(four, {
      limits: { timeoutMs: 50 },
      idleMs: () => 60_000,
      cancelAt: ({ type }) => type === "step",
    });
    const run = await resume(four);

    expect(resultOf(run).warnings).toContain("The Devil's Advocate timed out in R1.");
    const files = written();
    expect(files[`runs/${run.slug}/r1-outputs/da.md`]).toMatch(
      /^No answer\. This reviewer timed out at \d{4}-/,
    );
    expect(files[`runs/${run.slug}/R1-digest-log.md`]).toMatch(/timed out/i);
    expect(files[`runs/${run.slug}/R1-digest-log.md`]).not.toContain("Devil");
  });

  it.each([
    ["r1", ["security", "da"], "Round 1 needs 4 of 5 reviewers, and 3 answered."],
    ["r2", ["security", "da", "performance"], "Round 2 needs 3 of 5 reviewers, and 2 answered."],
  ] as const)(
    "fails short of its quorum in %s, and asks only the others again",
    async (stage, absent, message) => {
      const { review, resume, service } = await setUpOverHttp({
        intercept: (call) =>
          call.stage === stage && call.attempt === 0 && absent.some((role) => role === call.role)
            ? { stopReason: "refusal" }
            : undefined,
      });
      const failed = await review();
      expect(resultOf(failed)).toMatchObject({
        status: "failed",
        verdict: null,
        rationale: expect.stringContaining(message),
      });
      expect(resultOf(await resume(failed))).toMatchObject({ status: "complete", warnings: [] });
      expect(service.callsIn(stage)).toHaveLength(5 + absent.length);
    },
  );
});
