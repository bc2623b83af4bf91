// What a scripted subagent makes of the MCP server's answers.

const FOOTER = /\n\n\[Ticket ([\w-]+), page (\d+) of (\d+)\. [^\]]*\]$/;

export interface Page {
  ticket: string;
  number: number;
  /** How many pages the ticket has so far. */
  count: number;
  text: string;
}

/** Undefined if the answer is not a page of a task. */
export function parsePage(answer: string): Page | undefined {
  const [footer, ticket, number, count] = FOOTER.exec(answer) ?? [];
  if (!footer || !ticket) return undefined;
  return { ticket, number: Number(number), count: Number(count), text: answer.slice(0, -footer.length) };
}

/** The task's own message, which follows its rules, tools and material. */
export function messageIn(task: string): string {
  const start = [...task.matchAll(/^.{0,40}You are the [A-Z][\w' ]+\./gm)].at(-1);
  return task.slice(start?.index);
}

/** The ids of the tasks that an answer tells the coordinator to hand out. */
export function waitingTasks(answer: string): string[] {
  return [...answer.matchAll(/^- ([\w-]+-[\da-f]{8})$/gm)].flatMap(([, id]) => id ?? []);
}
