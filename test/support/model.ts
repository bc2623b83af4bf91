import { once } from "node:events";
import { factsOf } from "../../src/models/facts";
import type { Conversation, Model, PromptPrefix } from "../../src/models/model";
import { NO_USAGE } from "../../src/protocol/usage";
import type { scriptedService } from "./service";

type Service = ReturnType<typeof scriptedService>;

const tokensIn = (text: string) => Math.ceil(text.length / 4);

/** A model in this process, with Claude's window and prices. It answers or refuses. Other faults need HTTP. */
export function scriptedModel(service: Service, id = "claude-sonnet-5-5"): Model {
  const facts = factsOf({ id, endpoint: "http://127.0.0.1" });
  return { ...facts, provider: "anthropic", open: (prefix) => converse(service, prefix) };
}

function converse(service: Service, { rules, material = "", codeRead = "" }: PromptPrefix): Conversation {
  const inputs: string[] = [];
  return {
    async send(input, { signal, onStart, onCall }) {
      const said = typeof input === "string" ? input : input.map(({ text }) => text).join("\n");
      const text = [rules, material, codeRead, ...inputs, said].filter(Boolean).join("\n");
      const request = {
        task: inputs[0] ?? said,
        turn: inputs.length,
        results: typeof input === "string" ? [] : input,
      };
      const answer = signal.aborted || (await unlessAborted(service.respond(request, text), signal));
      if (answer === true) return { usage: NO_USAGE, failure: { kind: "aborted", message: "Cancelled." } };
      if ("status" in answer || answer.fault || answer.cutAt) throw new Error("This fault needs HTTP.");

      inputs.push(said);
      const calls = (answer.calls ?? []).map((call, index) => ({
        id: `call-${inputs.length}-${index}`,
        ...(JSON.parse(JSON.stringify(call)) as typeof call),
      }));
      onStart();
      for (const { name } of calls) onCall(name);
      return {
        usage: { ...NO_USAGE, input: tokensIn(text), output: tokensIn(JSON.stringify(answer)) },
        reply: {
          ending: answer.stopReason === "refusal" ? "refusal" : "complete",
          text: answer.text ?? "",
          calls,
        },
      };
    },
  };
}

async function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | true> {
  const done = new AbortController();
  const aborted = once(signal, "abort", { signal: done.signal }).then(() => true as const);
  return Promise.race([work, aborted]).finally(() => done.abort());
}
