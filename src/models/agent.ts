import { randomBytes } from "node:crypto";
import { NO_USAGE } from "../protocol/usage";
import { AGENT_PROVIDER, type Conversation, type Model, type Outcome, type PromptPrefix } from "./model";
import type { SendOptions, TaskLabel, ToolCall, ToolResult } from "./model";

/** What the engine says next to whoever holds a task, or how the task ended. */
type Turn = { text: string } | { isAnswered: boolean };

/** The right to answer a task. It lapses when the task ends or is taken again. */
export interface Hold {
  /** The whole task: rules, tools, material and message. */
  text: string;
  isValid(): boolean;
  /** Makes one turn of tool calls. */
  call(calls: readonly Omit<ToolCall, "id">[]): Promise<Turn>;
}

/** A model whose requests wait until a coding agent takes them up. It calls nothing, and holds no credential. */
export class AgentModel implements Model {
  readonly id = "the agent's models";
  readonly provider = AGENT_PROVIDER;
  readonly endpoint = "the coding agent";
  readonly contextTokens = undefined;
  /** Ends each task's id, to tell it from those of another review or an earlier server. */
  readonly review = randomBytes(4).toString("hex");
  private readonly conversations = new Map<string, HeldConversation>();
  private readonly onRestart = new Map<string, () => void>();

  /** `onChange` is called when a task begins to wait. */
  constructor(private readonly onChange: () => void) {}

  /** The tasks that have not ended. `takenAt` is undefined for one that nobody has taken. */
  get tasks(): { id: string; takenAt: number | undefined }[] {
    return [...this.conversations].map(([id, { takenAt }]) => ({ id, takenAt }));
  }

  cost(): null {
    return null;
  }

  open(prefix: PromptPrefix, task?: TaskLabel): Conversation {
    const id = `${task?.name ?? "task"}-${this.review}`;
    const conversation: HeldConversation = new HeldConversation(prefix, task?.submitTool, {
      onFirstRequest: () => {
        this.conversations.set(id, conversation);
        this.onRestart.get(id)?.();
        this.onChange();
      },
      onClose: () => {
        this.conversations.delete(id);
        if (!conversation.willRestart) this.onRestart.get(id)?.();
      },
    });
    return conversation;
  }

  /** Takes a task from its beginning. What an earlier holder read or submitted is dropped. Undefined if it is over. */
  async take(id: string): Promise<Hold | undefined> {
    const used = this.conversations.get(id);
    if (used?.isUsed && !this.onRestart.has(id)) {
      await new Promise<void>((resolve) => {
        this.onRestart.set(id, resolve);
        used.abandon();
      });
      this.onRestart.delete(id);
    }
    const conversation = this.conversations.get(id);
    return conversation?.isUsed ? undefined : conversation?.hold();
  }
}

class HeldConversation implements Conversation {
  takenAt: number | undefined;
  /** A holder has made a call, so the conversation is no longer as it began. */
  isUsed = false;
  /** The engine was told that the task is abandoned, and so opens it anew. */
  willRestart = false;
  private isAbandoned = false;
  private text = "";
  private holder: Hold | undefined;
  private options: SendOptions | undefined;
  private answer: ((outcome: Outcome) => void) | undefined;
  private tell: ((turn: Turn) => void) | undefined;

  constructor(
    private readonly prefix: PromptPrefix,
    private readonly submitTool: string | undefined,
    private readonly listener: { onFirstRequest: () => void; onClose: () => void },
  ) {}

  send(input: string | ToolResult[], options: SendOptions): Promise<Outcome> {
    const isFirst = this.options === undefined;
    this.options = options;
    return new Promise((resolve) => {
      const abort = (): void => this.fail("aborted");
      this.answer = (outcome) => {
        this.answer = undefined;
        options.signal.removeEventListener("abort", abort);
        resolve(outcome);
      };
      options.signal.addEventListener("abort", abort);
      if (options.signal.aborted) abort();
      else if (this.isAbandoned) this.fail("abandoned");
      else if (isFirst) this.offer(textOf(input), options);
      else this.tell?.({ text: textOf(input) });
    });
  }

  close(isAnswered: boolean): void {
    this.holder = undefined;
    this.listener.onClose();
    this.tell?.({ isAnswered });
  }

  hold(): Hold {
    const hold: Hold = {
      text: this.text,
      isValid: () => this.holder === hold,
      call: (calls) => {
        const { answer } = this;
        if (!hold.isValid() || !answer) return Promise.resolve({ isAnswered: false });
        this.isUsed = true;
        const told = new Promise<Turn>((resolve) => (this.tell = resolve));
        const numbered = calls.map((call, index) => ({ ...call, id: `call ${index + 1}` }));
        answer({ usage: NO_USAGE, reply: { ending: "complete", text: "", calls: numbered } });
        return told;
      },
    };
    this.holder = hold;
    this.takenAt = Date.now();
    this.options?.onWaiting?.(false);
    return hold;
  }

  abandon(): void {
    this.isAbandoned = true;
    this.holder = undefined;
    this.fail("abandoned");
  }

  private offer(message: string, { onStart, onWaiting }: SendOptions): void {
    this.text = taskText(this.prefix, this.submitTool, message);
    // There is no cache to warm, so the other tasks of the round need not wait for this one.
    onStart();
    onWaiting?.(true);
    this.listener.onFirstRequest();
  }

  private fail(kind: "aborted" | "abandoned"): void {
    if (!this.answer) return;
    this.willRestart = kind === "abandoned";
    this.answer({ usage: NO_USAGE, failure: { kind, message: `The task was ${kind}.` } });
  }
}

/** A prefix has every submit tool, so that one cache entry serves all steps. The agent needs only its own. */
function taskText(
  { rules, material, codeRead, tools }: PromptPrefix,
  submitTool: string | undefined,
  message: string,
): string {
  const described = tools
    .filter(({ name }) => name === submitTool || !name.startsWith("submit_"))
    .map(({ name, description, schema }) => `${name}: ${description}\nInput: ${JSON.stringify(schema)}`);
  return [
    "=== RULES ===",
    rules,
    "=== TOOLS ===",
    ...described,
    "=== FIRST MESSAGE ===",
    material,
    codeRead,
    message,
  ]
    .filter(Boolean)
    .join("\n\n");
}

function textOf(input: string | ToolResult[]): string {
  if (typeof input === "string") return input;
  return input
    .map(({ id, text, isError }) => `--- ${isError ? "Error in" : "Result of"} ${id} ---\n${text}`)
    .join("\n\n");
}
