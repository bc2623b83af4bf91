import { DEFAULT_MODEL } from "../../src/models/catalogue";
import { listingOf } from "../../src/models/price-list";
import { SAMPLE_FILE } from "../../src/sample/sample";
import { addresseeOf, type Script } from "../../src/sample/script";
import { countTokens } from "../loopback/prompt";
import { startServer, type Answer, type LoopbackServer, type ReceivedRequest } from "../loopback/server";
import type { Speed } from "../loopback/stream";
import { answerForCopies, stageOf } from "./scaled-answers";
import { DIGEST_TASK, SYNTHESIS_TASK } from "./baseline";
import { recordedScript } from "./recorded-answers";
import { COPY_LINES } from "./workspaces";

/** Five times as fast as a model that starts in 2 s and writes 80 tokens a second. The cache's clock keeps step. */
export const SPEED: Speed = { firstTokenMs: 400, tokensPerSecond: 400 };
const SPEED_UP = 5;
export const PAUSE_MINUTES = 6;

export interface Simulation {
  /** When absent, each answer is sent at once. */
  speed?: Speed;
  /** How many times the artifact holds the recorded faults. */
  copies?: number;
  /** The cache's clock jumps ahead between the digest and Round 2. */
  pause?: boolean;
}

/** A model that gives the recorded answers, to the engine and to the baseline alike. */
export function startModel({ speed, copies = 1, pause }: Simulation): Promise<LoopbackServer> {
  const script = recordedScript();
  let jumpMs = 0;
  return startServer({
    speed,
    now: () => performance.now() * SPEED_UP + jumpMs,
    respond: ({ body, task }): Answer => {
      if (task === DIGEST_TASK) return { text: digestOf(script, copies) };
      if (task === SYNTHESIS_TASK) return { text: synthesisOf(script).repeat(copies) };
      if (pause && addresseeOf(task).role === "clerk") jumpMs = PAUSE_MINUTES * 60_000;
      const call = answerForCopies(script, task, copies);
      // The faults are at the top of the file, which the later parts of a split review do not show.
      const isLaterPart = /this is part (?!1 of)/.test(artifactIn(body) ?? "");
      if (isLaterPart && "findings" in call.input) call.input.findings = [];
      return body.tools ? { calls: [call] } : { text: JSON.stringify(call.input) };
    },
  });
}

/** What the server saw of one review. */
export interface Bill {
  inputCost: number;
  cost: number;
  /** The most requests that held the artifact, or one part of it, and did not read it from the cache. */
  artifactBilled: number;
  /** The slowest answer of each stage, added up. It is computed from tokens and speed. */
  chainMs: number;
}

export function billOf(requests: readonly ReceivedRequest[]): Bill {
  const bill = { inputCost: 0, cost: 0 };
  const timesBilled = new Map<string, number>();
  const stages = new Map<string, number>();
  for (const { body, task, usage, rejection } of requests) {
    if (!usage) throw new Error(`The server refused a request: ${rejection}`);
    bill.cost += listingOf(DEFAULT_MODEL)?.cost(usage) ?? NaN;
    bill.inputCost += listingOf(DEFAULT_MODEL)?.cost({ ...usage, output: 0 }) ?? NaN;
    const artifact = artifactIn(body) ?? "";
    if (countTokens(artifact) > usage.cacheRead)
      timesBilled.set(artifact, (timesBilled.get(artifact) ?? 0) + 1);

    const stage = task === DIGEST_TASK || task === SYNTHESIS_TASK ? task : stageOf(task);
    const modelMs = SPEED.firstTokenMs + (1000 * usage.output) / SPEED.tokensPerSecond;
    stages.set(stage, Math.max(modelMs, stages.get(stage) ?? 0));
  }
  return {
    ...bill,
    artifactBilled: Math.max(0, ...timesBilled.values()),
    chainMs: [...stages.values()].reduce((sum, ms) => sum + ms, 0),
  };
}

function artifactIn({ messages }: ReceivedRequest["body"]): string | undefined {
  const texts = messages[0]?.content.map((block) => (block.type === "text" ? block.text : ""));
  return texts?.find((text) => text.startsWith("# The artifact"));
}

function digestOf({ faults }: Script, copies: number): string {
  const listed = faults.filter(({ claims: [claim] }) => claim?.promptedBy === undefined);
  const lines = Array.from({ length: copies }, (_, copy) =>
    listed.map(({ description, claims: [claim] }) => {
      const line = Number(claim?.finding.line_start) + copy * COPY_LINES;
      return `${claim?.finding.type} at [${SAMPLE_FILE}:${line}]: ${description}`;
    }),
  );
  return lines
    .flat()
    .map((line, index) => `${index + 1}. ${line}\n`)
    .join("");
}

/** The least that a synthesis could say: each fault once, with its severity and its fix. */
function synthesisOf({ faults }: Script): string {
  return faults
    .map(({ description, claims: [claim] }) =>
      [claim?.finding.severity, description, claim?.finding.fix].join(" "),
    )
    .join("\n");
}
