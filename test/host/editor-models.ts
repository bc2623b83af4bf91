import assert from "node:assert/strict";
import * as vscode from "vscode";
import { answerFor } from "../../src/sample/script";
import { FILE } from "../support/script";
import { choosingFirst, findingsAt, type Fixture } from "./fixture";
import type { TestModel, TestProvider } from "./provider/extension";
import { test } from "./runner";

const { LanguageModelTextPart: TextPart, LanguageModelToolCallPart: CallPart } = vscode;

test("an editor model does the whole protocol, with the reading tools and no key", async (fixture) => {
  const readings: string[] = [];
  await use(fixture, {
    *respond({ messages, options }) {
      const mayRead = options.tools!.some(({ name }) => name === "read_file");
      if (mayRead && messages.length === 1)
        return yield new CallPart("a", "read_file", { path: "schema.sql" });
      if (mayRead) readings.push(JSON.stringify(messages.at(-1)!.content));
      const { name, input } = answerFor(fixture.script, taskIn(messages));
      yield new CallPart("b", name, input);
    },
  });
  const { model, cost, usage } = await fixture.review();

  await findingsAt(fixture.uri, 2, 10);
  assert.deepEqual([model, cost, fixture.requests.length], ["miroprism-test/test", null, 0]);
  assert.ok(usage.input > 0 && usage.output > 0);
  assert.equal(readings.filter((text) => text.includes("CREATE TABLE")).length, 5 + 5 + 1);
});

test("an editor model that answers in text is read too", async (fixture) => {
  await use(fixture, {
    *respond({ messages }) {
      yield new TextPart(
        `Here it is:\n\`\`\`json\n${JSON.stringify(answerFor(fixture.script, taskIn(messages)).input)}\n\`\`\``,
      );
    },
  });
  await fixture.review();
  await findingsAt(fixture.uri, 2, 10);
});

test("an editor model can take one seat, and a seat that does not exist is named", async (fixture) => {
  await use(fixture, {
    *respond({ messages }) {
      const { name, input } = answerFor(fixture.script, taskIn(messages));
      yield new CallPart("b", name, input);
    },
  });
  await fixture.set({ provider: "anthropic", seats: { judge: "vscode:test" } });
  await assert.rejects(askAsAgent({ paths: [FILE] }), /There is no seat "judge"/);
  assert.equal(fixture.requests.length, 0);

  await fixture.set({ seats: { verifier: "vscode:test" } });
  const { status, model, seats } = await fixture.review();
  assert.deepEqual(
    [status, model, seats?.verifier?.model],
    ["finished", "claude-sonnet-5-5", "miroprism-test/test"],
  );
});

test("refused consent stops the run and says so", async (fixture) => {
  await use(fixture, { id: "guarded", needsConsent: true, respond: () => assert.fail("It was asked.") });
  const { status, halt } = await fixture.review();
  assert.deepEqual([status, halt?.cause], ["failed", "consent"]);
});

test("a spent quota stops the run at its first request", async (fixture) => {
  let requests = 0;
  await use(fixture, {
    respond() {
      requests++;
      throw Object.assign(new Error("No requests are left this month."), { name: "ChatQuotaExceeded" });
    },
  });
  const { status, halt } = await fixture.review();
  assert.deepEqual([status, halt?.cause, requests], ["failed", "quota", 1]);
});

test("a blocked request is sent again after a wait", async (fixture) => {
  let requests = 0;
  await use(fixture, {
    *respond({ messages }) {
      if (requests++ === 0) throw vscode.LanguageModelError.Blocked("Too many requests.");
      const { name, input } = answerFor(fixture.script, taskIn(messages));
      yield new CallPart("b", name, input);
    },
  });
  assert.equal((await fixture.review()).status, "finished");
});

test("a model whose window is too small is asked nothing", async (fixture) => {
  let requests = 0;
  await use(fixture, { id: "small", maxInputTokens: 2_000, respond: () => (requests++, []) });
  await assert.rejects(
    askAsAgent({ paths: [FILE] }),
    /needs about [\d,]+ tokens, and miroprism-test\/small takes 2,000/,
  );
  assert.equal(requests, 0);
});

test("an editor with no model says so", async (fixture) => {
  await use(fixture);
  await assert.rejects(askAsAgent({ paths: [FILE] }), /The editor has no language model/);
});

test("an agent gets the standing findings from the review tool", async (fixture) => {
  await fixture.open();
  const { content } = await askAsAgent({ paths: [FILE], mode: "two-pass" });

  const { value } = content[0] as vscode.LanguageModelTextPart;
  assert.match(value, /^NEEDS WORK.*Slug: .*pay\.ts:2.*pay\.ts:10/s);
});

async function use(fixture: Fixture, ...models: (Partial<TestModel> & Pick<TestModel, "respond">)[]) {
  const provider = vscode.extensions.all.find(({ id }) => id.endsWith("provider"))!;
  await ((await provider.activate()) as TestProvider).offer(
    models.map((model) => ({ id: "test", ...model })),
  );
  await fixture.set({ provider: "vscode" });
  await fixture.open();
}

function taskIn([first]: vscode.LanguageModelChatMessage[]) {
  return (first!.content.at(-1) as vscode.LanguageModelTextPart).value;
}

function askAsAgent(input: object) {
  const call = vscode.lm.invokeTool("miroprism_review", { input, toolInvocationToken: undefined });
  return choosingFirst(call);
}
