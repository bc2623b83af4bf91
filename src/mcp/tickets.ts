import { randomBytes } from "node:crypto";
import * as z from "zod";
import type { AgentModel, Hold } from "../models/agent";
import { fromJson } from "../protocol/rounds/lenient";
import type { AgentAnswer } from "../runner/agent";
import { InputError } from "../util/input-error";
import { pageAt, paginate } from "./pages";

const INTRODUCTION = `You hold one task of a MiroPRISM review. Read all its pages first.
The tools under TOOLS are called through call_task_tools, as in {"ticket": "…", "calls": [{"name": "TOOL", "input": {…}}]}. One call_task_tools is one turn.
Use no other tool: no shell, file reader or search of your own. When the task is over, tell whoever sent you only that it is, and nothing of what you found.`;

const STOP = "Stop here, and say nothing of what you found.";

export const NO_SUCH_TASK = `That task or ticket is not valid: the task is over or was taken again, or its review has stopped. ${STOP}`;

const ticket = z.string().trim().describe("As take_task gave it.");
const Call = z.strictObject({
  name: z.string(),
  input: z.preprocess(fromJson, z.looseObject({})).optional(),
});

export const Take = z.strictObject({ task: z.string().trim().describe("The task's id.") });
export const ReadPage = z.strictObject({ ticket, page: z.int().min(1) });
export const CallTools = z.strictObject({ ticket, calls: z.preprocess(fromJson, z.array(Call).min(1)) });

const Message = z.object({ input: z.union([Take, ReadPage, CallTools]), pageBytes: z.int() });

/** One subagent's hold on a task, and the pages of all that it was told. */
interface Ticket {
  id: string;
  hold: Hold;
  pages: string[];
  /** The pages that it has yet to fetch. */
  unread: Set<number>;
  isBusy: boolean;
}

/** Answers the subagents of one review, a page at a time. */
export class Tickets {
  private readonly tickets = new Map<string, Ticket>();

  constructor(private readonly model: AgentModel) {}

  async answer(message: unknown): Promise<AgentAnswer> {
    const { input, pageBytes } = Message.parse(message);
    if ("task" in input) return this.take(input.task, pageBytes);
    const held = this.tickets.get(input.ticket);
    if (!held?.hold.isValid()) throw new InputError(NO_SUCH_TASK);
    return "page" in input ? show(held, input.page) : callTools(held, input.calls, pageBytes);
  }

  private async take(task: string, pageBytes: number): Promise<AgentAnswer> {
    const hold = await this.model.take(task);
    if (!hold) throw new InputError(NO_SUCH_TASK);
    for (const [id, old] of this.tickets) if (!old.hold.isValid()) this.tickets.delete(id);
    const id = `${randomBytes(3).toString("hex")}-${this.model.review}`;
    const taken: Ticket = { id, hold, pages: [], unread: new Set(), isBusy: false };
    this.tickets.set(id, taken);
    return tell(taken, `${INTRODUCTION}\n\n${hold.text}`, pageBytes);
  }
}

async function callTools(
  held: Ticket,
  calls: z.infer<typeof Call>[],
  pageBytes: number,
): Promise<AgentAnswer> {
  if (held.isBusy) throw new InputError("Another turn is under way. Put all calls of a turn in one list.");
  // An answer counts as given on the whole task, so none is taken from a model that has skipped some of it.
  if (held.unread.size > 0) throw new InputError(`Nothing was called or submitted. ${nextStep(held)}`);
  held.isBusy = true;
  const turn = await held.hold.call(calls.map(({ name, input = {} }) => ({ name, input })));
  held.isBusy = false;
  if ("text" in turn) return tell(held, turn.text, pageBytes);
  const outcome = turn.isAnswered ? "Accepted. The task is over." : "The task ended with no answer.";
  return { text: `${outcome} ${STOP}`, isError: !turn.isAnswered };
}

/** Adds a message to a ticket's pages, and shows the first of them. */
function tell(held: Ticket, text: string, pageBytes: number): AgentAnswer {
  const first = held.pages.length + 1;
  for (const page of paginate(text, pageBytes)) held.unread.add(held.pages.push(page));
  return show(held, first);
}

function show(held: Ticket, number: number): AgentAnswer {
  const page = pageAt(held.pages, number);
  held.unread.delete(number);
  const footer = `[Ticket ${held.id}, page ${number} of ${held.pages.length}. ${nextStep(held)}]`;
  return { text: `${page}\n\n${footer}`, isError: false };
}

function nextStep({ unread }: Ticket): string {
  return unread.size > 0
    ? `Still to read with read_task_page: ${[...unread].join(", ")}.`
    : "Go on with call_task_tools.";
}
