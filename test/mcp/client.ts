import { pathToFileURL } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import type { RequestOptions } from "@modelcontextprotocol/sdk/shared/protocol.js";
import { ListRootsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { expect, onTestFinished } from "vitest";
import { messageIn, parsePage, waitingTasks } from "../../scripts/agents/subagent";
import { serverSetup } from "../../src/cli/commands/mcp";
import { serve } from "../../src/mcp/server";
import type { ServerSetup } from "../../src/mcp/tool";
import { answerFor } from "../../src/sample/script";
import { answering, type EditAnswers } from "../support/again";
import { aScript } from "../support/script";

interface Options extends Partial<ServerSetup> {
  /** Read at each call, so a test can change it. */
  roots?: string[];
}

/** A server in this process, with limits that any model would pass at once, and the SDK's client. */
export async function connectClient(root: string, { roots, ...own }: Options = {}) {
  const flags = {
    workspace: root,
    outputFolder: "analysis/miroprism",
    maxCost: 0.0001,
    timeout: 0.001,
    concurrency: 5,
  };
  const connect = () => Promise.reject(new Error("The server's own model was asked for."));
  const [near, far] = InMemoryTransport.createLinkedPair();
  let hangUp = (): void => undefined;
  const ended = new Promise<void>((resolve) => (hangUp = resolve));
  const served = serve({ ...(await serverSetup(flags)), isPinned: false, connect, ...own }, far, ended);
  const client = new Client({ name: "test", version: "1" }, { capabilities: roots && { roots: {} } });
  if (roots) {
    client.setRequestHandler(ListRootsRequestSchema, () => ({
      roots: roots.map((path) => ({ uri: pathToFileURL(path).href })),
    }));
  }
  await client.connect(near);
  const stop = () => (hangUp(), served);
  onTestFinished(stop);

  async function call(name: string, input: Record<string, unknown> = {}, options?: RequestOptions) {
    const { content, isError } = await client.callTool({ name, arguments: input }, undefined, options);
    return { text: (content as { text: string }[])[0]!.text, isError };
  }

  /** Takes a task and reads all its pages. */
  async function take(task: string) {
    const { ticket, count, text } = parsePage((await call("take_task", { task })).text)!;
    const pages = [text];
    for (let page = 2; page <= count; page++)
      pages.push(parsePage((await call("read_task_page", { ticket, page })).text)!.text);
    const turn = (...calls: unknown[]) => call("call_task_tools", { ticket, calls });
    return { ticket, pages, message: messageIn(pages.join("")), turn };
  }

  async function answer(
    task: string,
    { script = aScript(), ...edits }: EditAnswers & { script?: ReturnType<typeof aScript> } = {},
  ) {
    const { message, turn } = await take(task);
    const special = answering(edits)({ request: { task: message } as never });
    return turn(...(special?.calls ?? [answerFor(script, message)]));
  }

  /** Hands out tasks as the skill says, until there is a result. `told` is all that the coordinator saw before it. */
  async function finish(first: { text: string; isError: unknown }, answers?: Parameters<typeof answer>[1]) {
    const [told, rounds]: [string[], number[]] = [[], []];
    let last = first;
    while (last.text.startsWith("Running")) {
      told.push(last.text);
      rounds.push(waitingTasks(last.text).length);
      await Promise.all(waitingTasks(last.text).map((task) => answer(task, answers)));
      last = await call("wait_for_review", { slug: slugIn(last) });
    }
    return { ...last, told, rounds };
  }
  return { client, call, take, answer, finish, stop };
}

export function slugIn({ text }: { text: string }) {
  return /Slug: `(.*)`/.exec(text)![1]!;
}

export const failure = (words: string) => ({ isError: true, text: expect.stringContaining(words) });
