import { onTestFinished } from "vitest";
import { startServer, type Answer, type ReceivedRequest } from "../../scripts/loopback/server";
import type { ToolResult } from "../../src/models/model";
import type { Role } from "../../src/protocol/roles";
import { addresseeOf, answerFor, type Script } from "../../src/sample/script";
import { aScript } from "./script";

export const KEY = ["made", "up", "key", "of", "these", "tests"].join("-");

export type Stage = "r1" | "clerk" | "r2" | "r3" | "verifier";

/** A request, with whom it is for and what the script would answer. */
export interface Call {
  /** Over HTTP it is the whole request. In this process it has the results of the last tool calls. */
  request: Pick<ReceivedRequest, "task" | "turn"> & Partial<ReceivedRequest & { results: ToolResult[] }>;
  role: Role;
  stage: Stage;
  /** How many requests this role has made in this stage before. */
  attempt: number;
  /** All the text that the model is shown. */
  text: string;
  scripted: ReturnType<typeof answerFor>;
}

/** Gives undefined to leave the answer to the script. */
type Intercept = (call: Call) => Answer | undefined | Promise<Answer | undefined>;

export interface ServiceOptions {
  script?: Script;
  intercept?: Intercept;
  /** Takes requests with any key, or with none. */
  open?: boolean;
}

/** Answers from a script, and records each call. `script` and `intercept` can be changed while it runs. */
export function scriptedService({ script = aScript(), intercept }: ServiceOptions = {}) {
  const calls: Call[] = [];
  const service = {
    ...{ calls, script, intercept },
    callsIn: (stage: Stage, role?: Role) =>
      calls.filter((call) => call.stage === stage && (role === undefined || call.role === role)),
    async respond(request: Call["request"], text: string): Promise<Answer> {
      const { role, round } = addresseeOf(request.task);
      const stage = stageOf(role, round);
      const attempt = service.callsIn(stage, role).length;
      const scripted = answerFor(service.script, request.task);
      const call = { request, role, stage, attempt, text, scripted };
      calls.push(call);
      return (await service.intercept?.(call)) ?? { calls: [scripted] };
    },
  };
  return service;
}

/** The same behind the strict loopback server. */
export async function startService(options: ServiceOptions = {}) {
  const service = scriptedService(options);
  const { url, requests, close } = await startServer({
    key: options.open ? undefined : KEY,
    respond: (request) => service.respond(request, textOf(request)),
  });
  onTestFinished(close);
  return Object.assign(service, { url, requests });
}

export type Service = Awaited<ReturnType<typeof startService>>;

export function stageOf(role: Role, round: number) {
  return (round > 0 ? `r${round}` : role) as Stage;
}

/** Whether this is the one task that a test disturbs in a stage. In a round, it is the Security Auditor's. */
export function isVictim(call: Pick<Call, "role" | "stage">, stage: Stage): boolean {
  return call.stage === stage && ["security", "clerk", "verifier"].includes(call.role);
}

/** The scripted answer, with some of its fields replaced. */
export function amended({ scripted }: Call, fields: Record<string, unknown>): Answer {
  return { calls: [{ name: scripted.name, input: { ...scripted.input, ...fields } }] };
}

export const NEVER = new Promise<never>(() => undefined);

function textOf({ body }: ReceivedRequest): string {
  const blocks = [...(body.system ?? []), ...body.messages.flatMap(({ content }) => content)];
  return blocks
    .flatMap((block) =>
      block.type === "text" ? block.text : block.type === "tool_result" ? block.content : [],
    )
    .join("\n");
}
