import { randomBytes } from "node:crypto";
import * as z from "zod";
import { fromJson } from "../protocol/rounds/lenient";
import type { AgentAnswer } from "../runner/agent";
import { InputError } from "../util/input-error";
import { pageAt, paginate } from "./pages";
import { tool, type Ticket, type Tool, type ToolContext } from "./tool";

// The tools with which a subagent answers one task.

const INTRODUCTION = `You hold one task of a MiroPRISM review. Read all its pages first.
The tools under TOOLS are called through call_task_tools, as in {"ticket": "…", "calls": [{"name": "TOOL", "input": {…}}]}. One call_task_tools is one turn.
Use no other tool: no shell, file reader or search of your own. When the task is over, tell whoever sent you only that it is, and nothing of what you found.`;

const STOP = "Stop here, and say nothing of what you found.";

const ticket = z.string().trim().describe("As take_task gave it.");

/** None of these changes the user's files or calls a service, so a subagent need not ask for approval. */
const HARMLESS = { isReadOnly: true };

export const TASK_TOOLS: Record<string, Tool> = {
  take_task: tool(
    z
      .strictObject({ task: z.string().trim().describe("The task's id.") })
      .describe(
        "For a subagent that was given a task's id, and never for the agent that runs the review. Returns a ticket and the first page of the task. A task that is taken again starts from the beginning.",
      ),
    async ({ task }, { jobs, tickets, pageBytes }) => {
      const agent = [...jobs].find((job) => job.agent?.tasks.some(({ id }) => id === task))?.agent;
      if (!agent) {
        throw new InputError(
          `No task ${task} waits: it is over, or its review has stopped. wait_for_review lists those that do.`,
        );
      }
      const hold = await agent.take(task);
      for (const [id, old] of tickets) if (!old.hold.isValid()) tickets.delete(id);
      const id = randomBytes(4).toString("hex");
      const taken: Ticket = { id, hold, pages: [], unread: new Set(), isBusy: false };
      tickets.set(id, taken);
      return tell(taken, `${INTRODUCTION}\n\n${hold.text}`, pageBytes);
    },
    HARMLESS,
  ),

  read_task_page: tool(
    z
      .strictObject({ ticket, page: z.coerce.number().int().min(1) })
      .describe("Returns a page of the task that you took, or of a long result. Ask for several at once."),
    ({ ticket, page }, context) => show(ticketOf(ticket, context), page),
    HARMLESS,
  ),

  call_task_tools: tool(
    z
      .strictObject({
        ticket,
        calls: z.preprocess(
          fromJson,
          z
            .array(
              z.strictObject({
                name: z.string(),
                input: z.preprocess(fromJson, z.looseObject({})).optional(),
              }),
            )
            .min(1),
        ),
      })
      .describe(
        "Makes one turn of calls to the tools that your task lists: reading tools, or the one that submits your answer. Returns their results.",
      ),
    async ({ ticket, calls }, context) => {
      const held = ticketOf(ticket, context);
      if (held.isBusy)
        throw new InputError("Another turn is under way. Put all calls of a turn in one list.");
      // An answer counts as given on the whole task, so none is taken from a model that has skipped some of it.
      if (held.unread.size > 0) throw new InputError(`Nothing was called or submitted. ${nextStep(held)}`);
      held.isBusy = true;
      const turn = await held.hold.call(calls.map(({ name, input = {} }) => ({ name, input })));
      held.isBusy = false;
      if ("text" in turn) return tell(held, turn.text, context.pageBytes);
      context.tickets.delete(ticket);
      const outcome = turn.isAnswered ? "Accepted. The task is over." : "The task ended with no answer.";
      return { text: `${outcome} ${STOP}`, isError: !turn.isAnswered };
    },
    HARMLESS,
  ),
};

function ticketOf(id: string, { tickets }: ToolContext): Ticket {
  const held = tickets.get(id);
  if (held?.hold.isValid()) return held;
  throw new InputError(
    `The ticket ${id} is not valid: its task is over or was taken again, or its review has stopped. ${STOP}`,
  );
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
