import { describe, expect, it } from "vitest";
import { digestItems } from "../../src/protocol/rounds/digest";
import { applyEvent, type RunEvent } from "../../src/protocol/run/events";
import { continuation } from "../../src/protocol/run/new-run";
import { awaitsApproval, canResume, describeTask, progressOf } from "../../src/protocol/run/progress";
import type { Run } from "../../src/protocol/run/run";
import { NO_USAGE } from "../../src/protocol/usage";
import { aReview, aRun, aTask, findingsOf, NOON } from "../support/builders";

const after = (run: Run, ...events: RunEvent[]) =>
  events.reduce((state, event) => applyEvent(state, event, NOON), run);
const running = (overrides: Partial<Run> = {}) =>
  aRun({ status: "running", step: "r1", reviews: [], ...overrides });
const CHOICES = { reviewDigest: true, verify: true };

describe("events", () => {
  it("keep answers in seat order, and end each one's task", () => {
    const start = running({
      tasks: (["security", "simplicity", "da"] as const).map((role) => aTask({ role, status: "thinking" })),
    });
    const run = after(
      start,
      { type: "reviewed", review: aReview({ reviewer: "da" }) },
      { type: "reviewed", review: aReview() },
    );
    expect(run.reviews.map(({ reviewer }) => reviewer)).toEqual(["security", "da"]);
    expect(progressOf(run)).toBe("R1 2/3");
    expect(run.tasks.map((task) => describeTask(run, task))).toEqual([
      "done: NEEDS WORK",
      "thinking",
      "done: NEEDS WORK",
    ]);
    expect(start.reviews).toEqual([]);
  });

  it("add up cost, which stays unknown once any price was", () => {
    const spent = (cost: number | null): RunEvent => ({
      type: "spent",
      usage: { ...NO_USAGE, output: 5 },
      cost,
    });
    expect(after(running(), spent(1), spent(2)).cost).toBe(3);
    expect(after(running(), spent(null), spent(2))).toMatchObject({ cost: null, usage: { output: 10 } });
  });

  it("leave pauses out of the time", () => {
    const paused = applyEvent(running(), { type: "halted", status: "paused" }, "2026-03-14T12:00:10.000Z");
    const resumed = applyEvent(paused, { type: "started", model: "m" }, "2026-03-14T13:00:00.000Z");
    expect(applyEvent(resumed, { type: "step", step: "r2" }, "2026-03-14T13:00:05.000Z").elapsedMs).toBe(
      15_000,
    );
  });

  it("tell the approval pause from a halt that can be resumed", () => {
    const start = running({ tasks: [aTask(), aTask({ role: "da", status: "reading", detail: "a.ts" })] });
    const cancelled = after(start, { type: "halted", status: "cancelled" });
    const asking = after(start, {
      type: "halted",
      status: "paused",
      halt: { cause: "approval", message: "" },
    });
    expect(cancelled.tasks.map(({ status }) => status)).toEqual(["done", "waiting"]);
    expect([cancelled, asking, start, aRun()].map(canResume)).toEqual([true, false, false, false]);
    expect([cancelled, asking].map(awaitsApproval)).toEqual([false, true]);
  });
});

describe("continuing a Quick review", () => {
  const stopped = after(
    running({
      mode: "budget",
      step: "approval",
      findings: findingsOf({}, {}),
      reviews: [aReview()],
      cost: 1,
    }),
    { type: "decided", action: "stop", struck: [1] },
    { type: "finished", number: 1, previous: undefined },
  );

  it("is a new run that keeps Round 1 and pays for none of it", () => {
    const next = continuation(stopped, CHOICES);
    expect(stopped.mode).toBe("quick");
    expect(next).toMatchObject({
      slug: stopped.slug,
      mode: "budget",
      step: "approval",
      reviews: stopped.reviews,
      cost: 0,
      number: undefined,
    });
    expect(next.id).not.toBe(stopped.id);
  });

  it("sends the digest that the user approved, without what was struck before", () => {
    const approved = after(continuation(stopped, CHOICES), {
      type: "decided",
      action: "approve",
      struck: [],
    });
    expect(digestItems(approved, 2).map(({ id }) => id)).toEqual([2]);
  });

  it("is refused for another mode, or with nothing to debate", () => {
    expect(() => continuation(aRun({ findings: findingsOf({}) }), CHOICES)).toThrow("Only a finished Quick");
    expect(() => continuation(aRun({ mode: "quick" }), CHOICES)).toThrow("Only a finished Quick");
  });
});
