import { describe, expect, it } from "vitest";
import { parsePage, waitingTasks } from "../../scripts/agents/subagent";
import { MODE_IDS } from "../../src/protocol/modes";
import { answerFor } from "../../src/sample/script";
import { FIXED, FIXES_PERMISSION, quoting } from "../support/again";
import { setUpCli } from "../support/cli";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { aScript, FILE, SOURCE } from "../support/script";
import { connectClient, failure, slugIn } from "./client";

async function started(mode = "two-pass", files: Record<string, string> = {}) {
  const root = tempFolder({ [FILE]: SOURCE, ...files });
  const server = await connectClient(root);
  const first = await server.call("review", { paths: [FILE], mode, use_subagents: true });
  return { ...server, root, first, slug: slugIn(first), tasks: waitingTasks(first.text) };
}

const SECRETS_OF_A_ROUND = /Permission|awaited|NEEDS WORK|mayPay/;

describe("a review that the agent's subagents answer", () => {
  it.each(MODE_IDS)("finishes in %s mode, and tells the coordinator only of tasks", async (mode) => {
    const { first, finish } = await started(mode);
    expect(first.text).toMatch(/about [\d,]+ tokens\. The cost is not known/);
    const { text, isError, told, rounds } = await finish(first);
    expect(isError).toBe(false);
    expect(text).toMatch(
      /^NEEDS WORK[^]*Cost: cost not known[^]*#1 P0 `src\/pay.ts:2`[^]*own models answered/,
    );
    expect(told.join()).not.toMatch(SECRETS_OF_A_ROUND);
    expect(rounds[0]).toBe({ "two-pass": 1, budget: 3 }[mode as string] ?? 5);
    expect(rounds).not.toContain(0);
  });

  it("stays with the agent for a reply and for Review Again", async () => {
    const { call, first, finish, slug, root } = await started();
    await finish(first);
    const reply = {
      answer: "It is awaited nowhere, as this line shows to anyone who reads it.",
      ...quoting("mayPay(user)", 2),
    };
    const replied = await finish(await call("reply_to_finding", { slug, id: 1, text: "Is it?" }), { reply });
    expect(replied).toMatchObject({ isError: false, text: expect.stringContaining("awaited nowhere") });
    writeFiles(root, { [FILE]: FIXED });
    const again = await finish(await call("review_again", { slug }), FIXES_PERMISSION);
    expect(again.text).toMatch(/^APPROVE WITH CONDITIONS.*1 fixed[^]*own models answered/);
  });

  it("checks a branch: in full, then the rest after a restart with the edits since, then not at all", async () => {
    const root = gitRepository({ "README.md": "A shop\n" });
    git(root, "switch", "--create", "topic");
    writeFiles(root, { [FILE]: SOURCE });
    const first = await connectClient(root);
    const { text } = await first.call("check", { third: "performance", use_subagents: true });
    expect(waitingTasks(text).join()).toMatch(/^(r1-(security|da|performance)-\w+,?){3}$/);
    await first.stop();

    writeFiles(root, { [FILE]: FIXED });
    const { call, finish } = await connectClient(root);
    const check = () => call("check", { third: "performance" });
    expect((await finish(await check(), FIXES_PERMISSION)).text).toMatch(/^APPROVE WITH CONDITIONS.*1 fixed/);
    expect((await check()).text).toContain("Nothing has changed");
  });

  it("takes no call until every page has been fetched, and reads through the guard", async () => {
    const long = Array.from({ length: 400 }, (_, at) => `export const v${at} = "é${"x".repeat(40)}";\n`).join(
      "",
    );
    const { call, take, tasks } = await started("two-pass", {
      [FILE]: long,
      "long.ts": long,
      ".env": "A=private\n",
    });
    const { ticket, count } = parsePage((await call("take_task", { task: tasks[0] })).text)!;
    expect(count).toBeGreaterThan(1);
    const submit = {
      name: "submit_review",
      input: { verdict: "APPROVE", assessment: "", checks_run: [], findings: [] },
    };
    expect(await call("call_task_tools", { ticket, calls: [submit] })).toEqual(failure("read_task_page: 2"));

    const { turn } = await take(tasks[0]!);
    expect((await turn({ name: "read_file", input: { path: ".env" } })).text).toMatch(
      /^--- Error in call 1(?![^]*A=private)/,
    );
    const { text } = await turn({ name: "read_file", input: { path: "long.ts" } });
    expect(Buffer.byteLength(JSON.stringify(text))).toBeLessThan(11_000);
    expect(await turn(submit)).toEqual(failure("Nothing was called or submitted"));
  });

  it("asks for a repair, and starts a task clean when it is taken again", async () => {
    const { call, take, tasks, slug, finish } = await started();
    const gone = await take(tasks[0]!);
    const { name, input } = answerFor(aScript(), gone.message);
    const broken = { ...input, findings: [...(input.findings as unknown[]), { title: 5 }] };
    expect((await gone.turn({ name, input: broken })).text).toContain("Call submit_review again");
    expect((await call("wait_for_review", { slug, seconds: 0 })).text).toContain(`${tasks[0]}, taken`);

    const next = await take(tasks[0]!);
    expect(next.pages).toEqual(gone.pages);
    expect(await gone.turn({ name, input })).toEqual(failure("taken again"));
    expect((await next.turn({ name, input: { ...input, verdict: "APPROVE", findings: [] } })).text).toContain(
      "Accepted",
    );
    expect((await finish(await call("wait_for_review", { slug }))).text).toMatch(/^APPROVE\./);
    expect(await call("take_task", { task: tasks[0] })).toEqual(failure("is over"));
  });

  it("lets a subagent answer through a server of its own, as Codex's do", async () => {
    const { call, tasks, slug } = await started();
    const own = await connectClient(tempFolder());
    expect((await own.answer(tasks[0]!)).text).toContain("Accepted");
    expect((await call("wait_for_review", { slug })).text).toContain("- verify-verifier-");
  });

  it("says that a task ended with no answer, and gives no verdict", async () => {
    const { call, take, tasks, slug } = await started();
    const { turn } = await take(tasks[0]!);
    await turn({ name: "submit_review", input: {} });
    expect(await turn({ name: "submit_review", input: {} })).toEqual(failure("no answer"));
    expect(await call("wait_for_review", { slug })).toEqual(failure("resume_review"));
  });

  it("hides its findings until it ends, goes to no paid model unasked, and resumes in a new server", async () => {
    const { call, answer, tasks, slug, root, stop } = await started("standard");
    await Promise.all(tasks.slice(0, 2).map((task) => answer(task)));
    const { cli, service } = await setUpCli({ root });
    expect((await call("read_findings", { slug, format: "json" })).text).not.toMatch(SECRETS_OF_A_ROUND);
    expect((await cli(`show ${slug}`)).stdout).toContain("Running");
    await stop();

    expect(await cli(`resume ${slug}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--provider"),
    });
    expect(service.requests).toEqual([]);
    const next = await connectClient(root);
    for (const format of ["markdown", "json"]) {
      const stored = await next.call("read_findings", { slug, format });
      expect(stored).toEqual(failure("resume_review"));
      expect(stored.text).not.toMatch(SECRETS_OF_A_ROUND);
    }
    const { text, rounds } = await next.finish(await next.call("resume_review", { slug }));
    expect([text.split(".")[0], rounds[0]]).toEqual(["NEEDS WORK", 3]);
  });

  it("can be finished with a key, if the user says so", async () => {
    const { call, answer, tasks, slug, root } = await started();
    await answer(tasks[0]!);
    await call("wait_for_review", { slug });
    expect(await call("cancel_review", { slug })).toEqual(failure("Cancelled"));
    const { cli, service } = await setUpCli({ root });
    expect((await cli(`resume ${slug} --provider anthropic`)).stdout).toMatch(
      /NEEDS WORK[^]*own models answered/,
    );
    expect(service.calls.map(({ stage }) => stage)).toEqual(["verifier"]);
  });
});
