import * as vscode from "vscode";

/** What this extension exports, so that the suite can offer models from outside MiroPRISM. */
export interface TestProvider {
  /** Offers these models, and no others, under the vendor "miroprism-test". */
  offer(models: TestModel[]): Promise<void>;
}

export interface TestModel {
  id: string;
  maxInputTokens?: number;
  toolCalling?: boolean;
  /** The editor shows no dialog while tests run, so consent to such a model is always refused. */
  needsConsent?: boolean;
  /** Streams one answer. What it throws reaches the caller. */
  respond(request: TestRequest): AsyncIterable<ResponsePart> | Iterable<ResponsePart>;
}

interface TestRequest {
  messages: vscode.LanguageModelChatMessage[];
  options: vscode.LanguageModelChatRequestOptions;
  token: vscode.CancellationToken;
}

type ResponsePart = vscode.LanguageModelTextPart | vscode.LanguageModelToolCallPart;

// The provider API is newer than the oldest editor that MiroPRISM supports, whose types we compile against.
const lm = vscode.lm as typeof vscode.lm & {
  registerLanguageModelChatProvider(vendor: string, provider: object): vscode.Disposable;
};

const VENDOR = "miroprism-test";

export function activate(context: vscode.ExtensionContext): TestProvider {
  let offered: TestModel[] = [];
  const changed = new vscode.EventEmitter<void>();
  const registration = lm.registerLanguageModelChatProvider(VENDOR, {
    onDidChangeLanguageModelChatInformation: changed.event,
    provideLanguageModelChatInformation: () => offered.map(describe),
    async provideLanguageModelChatResponse(
      { respond }: Pick<TestModel, "respond">,
      messages: TestRequest["messages"],
      options: TestRequest["options"],
      progress: vscode.Progress<ResponsePart>,
      token: vscode.CancellationToken,
    ) {
      for await (const part of respond({ messages, options, token })) progress.report(part);
    },
    provideTokenCount: (_model: unknown, text: unknown) => Math.ceil(JSON.stringify(text).length / 4),
  });
  context.subscriptions.push(changed, registration);

  return {
    async offer(models) {
      offered = models;
      changed.fire();
      await lm.selectChatModels({ vendor: VENDOR });
    },
  };
}

function describe({ id, maxInputTokens = 200_000, toolCalling = true, needsConsent, respond }: TestModel) {
  return {
    id,
    name: id,
    family: id,
    version: "1",
    maxInputTokens,
    maxOutputTokens: 16_000,
    capabilities: { toolCalling },
    requiresAuthorization: needsConsent,
    respond,
  };
}
