import * as vscode from "vscode";
import { editorFailure, isCutOff } from "../../models/editor-failure";
import type {
  Conversation,
  Failure,
  Model,
  ModelReply,
  SendOptions,
  PromptPrefix,
  ToolResult,
} from "../../models/model";
import { messageOf } from "../../util/input-error";
import { estimateTokens, NO_USAGE } from "../../protocol/usage";

const { LanguageModelChatMessage: Message, LanguageModelTextPart: TextPart } = vscode;
const { LanguageModelToolCallPart: CallPart, LanguageModelToolResultPart: ResultPart } = vscode;

/** Several times the longest answer that a model can write. */
const MAX_REPLY_CHARACTERS = 2_000_000;

const JUSTIFICATION =
  "MiroPRISM sends the text under review, and the files that its reviewers read, to this model.";

export function idOf({ vendor, id }: vscode.LanguageModelChat): string {
  return `${vendor}/${id}`;
}

/** One of the editor's language models. It reports no usage, so its tokens are counted, and have no price. */
export function editorModel(chat: vscode.LanguageModelChat): Model & { endpoint: string } {
  const countTokens = async (text: string): Promise<number> =>
    chat.countTokens(text).then(undefined, () => estimateTokens(text.length));
  return {
    id: idOf(chat),
    provider: "vscode",
    endpoint: `the editor's ${chat.vendor} models`,
    contextTokens: chat.maxInputTokens,
    countTokens,
    cost: () => null,
    open: (prefix) => openConversation(chat, prefix, countTokens),
  };
}

function openConversation(
  chat: vscode.LanguageModelChat,
  prefix: PromptPrefix,
  count: (text: string) => Promise<number>,
): Conversation {
  const tools = prefix.tools.map(({ name, description, schema }) => ({
    name,
    description,
    inputSchema: schema,
  }));
  // There is no system message, so the rules open the first turn.
  const preamble = [prefix.rules, prefix.material ?? "", prefix.codeRead ?? ""]
    .filter(Boolean)
    .map((text) => `${text}\n\n`);
  const history: vscode.LanguageModelChatMessage[] = [];
  let historyTokens = 0;

  return {
    async send(input, options) {
      const opening = history.length === 0 ? preamble : [];
      const turn = Message.User([...opening.map((text) => new TextPart(text)), ...partsOf(input)]);
      const reply: ModelReply = { ending: "complete", text: "", calls: [] };
      const [failure, turnTokens] = await Promise.all([
        receive(chat, [...history, turn], tools, reply, options),
        count(opening.join("") + JSON.stringify(input)),
      ]);
      const isEmpty = reply.text === "" && reply.calls.length === 0;
      if (failure && isEmpty) return { usage: NO_USAGE, failure };

      const output = await count(reply.text + JSON.stringify(reply.calls));
      const usage = { ...NO_USAGE, input: historyTokens + turnTokens, output };
      if (failure) return { usage, failure };
      history.push(turn);
      historyTokens += turnTokens;
      if (reply.ending === "complete" && !isEmpty) {
        const calls = reply.calls.map(({ id, name, input }) => new CallPart(id, name, input ?? {}));
        history.push(Message.Assistant([...(reply.text ? [new TextPart(reply.text)] : []), ...calls]));
        historyTokens += output;
      }
      return { usage, reply };
    },
  };
}

function partsOf(
  input: string | ToolResult[],
): (vscode.LanguageModelTextPart | vscode.LanguageModelToolResultPart)[] {
  if (typeof input === "string") return [new TextPart(input)];
  return input.map(({ id, text }) => new ResultPart(id, [new TextPart(text)]));
}

/** Streams the response into `reply`. A provider may ignore cancellation, so nothing waits for it to stop. */
async function receive(
  chat: vscode.LanguageModelChat,
  messages: vscode.LanguageModelChatMessage[],
  tools: vscode.LanguageModelChatTool[],
  reply: ModelReply,
  { signal, idleMs, onStart, onCall }: SendOptions,
): Promise<Failure | undefined> {
  const source = new vscode.CancellationTokenSource();
  let settle: (failure: Failure | undefined) => void = () => undefined;
  const settled = new Promise<Failure | undefined>((resolve) => (settle = resolve));
  const silence = setTimeout(
    () => settle({ kind: "transient", message: `${chat.name} went silent.`, wentSilent: true }),
    idleMs,
  );
  const onAbort = (): void => settle({ kind: "aborted", message: "The request was cancelled." });
  signal.addEventListener("abort", onAbort);

  async function stream(): Promise<void> {
    const response = await chat.sendRequest(messages, { justification: JUSTIFICATION, tools }, source.token);
    onStart();
    for await (const part of response.stream) {
      if (source.token.isCancellationRequested) return;
      silence.refresh();
      if (part instanceof TextPart) reply.text += part.value;
      if (reply.text.length > MAX_REPLY_CHARACTERS) {
        settle({ kind: "rejected", message: `${chat.name} wrote without end. Select another model.` });
        return;
      }
      if (part instanceof CallPart) {
        onCall(part.name);
        reply.calls.push({ id: part.callId, name: part.name, input: part.input });
      }
    }
  }
  stream().then(
    () => settle(undefined),
    (error: unknown) => {
      if (isCutOff(messageOf(error))) reply.ending = "cut-off";
      settle(reply.ending === "cut-off" ? undefined : failureOf(error, chat.name));
    },
  );

  const failure = await settled;
  clearTimeout(silence);
  signal.removeEventListener("abort", onAbort);
  if (failure) source.cancel();
  source.dispose();
  return failure;
}

function failureOf(error: unknown, model: string): Failure {
  const code = error instanceof vscode.LanguageModelError ? error.code : "";
  return editorFailure(
    { code, name: error instanceof Error ? error.name : "", message: messageOf(error) },
    model,
  );
}
