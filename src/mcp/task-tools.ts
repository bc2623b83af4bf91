import type * as z from "zod";
import { askReview } from "./task-socket";
import { CallTools, NO_SUCH_TASK, ReadPage, Take } from "./tickets";
import { tool, type Tool } from "./tool";

/** The tools with which a subagent answers one task. */
export const TASK_TOOLS: Record<string, Tool> = {
  take_task: taskTool(
    Take.describe(
      "For a subagent that was given a task's id, and never for the agent that runs the review. Returns a ticket and the first page of the task. A task that is taken again starts from the beginning.",
    ),
    ({ task }) => task,
  ),
  read_task_page: taskTool(
    ReadPage.describe(
      "Returns a page of the task that you took, or of a long result. Ask for several at once.",
    ),
    ({ ticket }) => ticket,
  ),
  call_task_tools: taskTool(
    CallTools.describe(
      "Makes one turn of calls to the tools that your task lists: reading tools, or the one that submits your answer. Returns their results.",
    ),
    ({ ticket }) => ticket,
  ),
};

/** It changes none of the user's files and calls no service, so a subagent need not ask for approval. */
function taskTool<Input extends z.ZodObject>(schema: Input, idIn: (input: z.infer<Input>) => string): Tool {
  return tool(
    schema,
    async (input, { pageBytes }) =>
      (await askReview(idIn(input), { input, pageBytes })) ?? { text: NO_SUCH_TASK, isError: true },
    { isReadOnly: true },
  );
}
