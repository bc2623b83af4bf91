import { EventEmitter, once } from "node:events";
import { AgentModel } from "../models/agent";
import { isSettled } from "../protocol/run/events";
import type { Run } from "../protocol/run/run";
import { logLine } from "../report/progress-lines";
import type { AgentAnswer, AnswerOptions } from "../runner/agent";
import type { Project } from "../runner/project";
import type { FrontEnd } from "../runner/run";
import { serveTasks } from "./task-socket";
import { Tickets } from "./tickets";

/** What a job's work is given: its models and limits, and where to report. */
export interface JobFrontEnd extends Required<Pick<FrontEnd, "connect" | "limits" | "onEvent">> {
  signal: AbortSignal;
  log: (line: string) => void;
}

/** Renders how a job ended. */
export type Result = (format: AnswerOptions["format"]) => Promise<AgentAnswer>;

interface Options extends Pick<FrontEnd, "connect" | "limits"> {
  run: Run;
  project: Project;
  /** Whether the agent's own models answer. */
  byAgent: boolean;
  /** Jobs with the same purpose would do the same work. */
  purpose: string;
}

/** A review or a reply that goes on between calls, since a client gives up on a call after a while. */
export class Job {
  /** The latest state. */
  run: Run;
  readonly project: Project;
  readonly purpose: string;
  /** Undefined when the server's own models answer. */
  readonly agent: AgentModel | undefined;
  readonly result: Promise<Result>;
  isOver = false;
  /** A new run has its final slug only once it has started. */
  private hasStarted = false;
  private readonly concurrency: number;
  private readonly aborter = new AbortController();
  private readonly events = new EventEmitter<{ change: []; line: [string] }>().setMaxListeners(0);

  constructor(
    { run, project, byAgent, purpose, connect, limits }: Options,
    work: (frontEnd: JobFrontEnd) => Promise<Result>,
  ) {
    const changed = (): void => void this.events.emit("change");
    const log = (line: string): void => void this.events.emit("line", line);
    const agent = byAgent ? new AgentModel(changed) : undefined;
    [this.run, this.project, this.purpose, this.agent] = [run, project, purpose, agent];
    this.concurrency = limits.concurrency;
    const frontEnd: JobFrontEnd = {
      ...{ connect, limits, log },
      signal: this.aborter.signal,
      onEvent: (state, event) => {
        [this.run, this.hasStarted] = [state, true];
        // These lines tell what each reviewer reads and concludes, which its coordinator must not know.
        const line = agent ? undefined : logLine(state, event);
        if (line !== undefined) log(line);
        changed();
      },
    };
    this.result = (agent ? workWithAgent(agent, frontEnd, work) : work(frontEnd))
      .catch((error: unknown): Result => {
        return () => {
          throw error;
        };
      })
      .finally(() => {
        this.isOver = true;
        changed();
      });
  }

  /** Waits until the job is over, has tasks to hand out, or `signal` fires after it has started. */
  async wait(signal: AbortSignal, log: (line: string) => void): Promise<void> {
    this.events.on("line", log);
    const wake = (): void => void this.events.emit("change");
    signal.addEventListener("abort", wake);
    while (!this.isOver && !(this.hasStarted && (signal.aborted || this.hasTasksToHandOut()))) {
      await once(this.events, "change");
    }
    signal.removeEventListener("abort", wake);
    this.events.off("line", log);
  }

  /** Resolves when the run has been saved. */
  async cancel(): Promise<void> {
    this.aborter.abort();
    await this.result;
  }

  /** The tasks of a round begin to wait one by one, and are handed out together. */
  private hasTasksToHandOut(): boolean {
    const { tasks = [] } = this.agent ?? {};
    const due = this.run.tasks.filter((task) => task.step === this.run.step && !isSettled(task));
    return (
      tasks.some(({ takenAt }) => takenAt === undefined) &&
      tasks.length >= Math.min(due.length, this.concurrency)
    );
  }
}

async function workWithAgent(
  agent: AgentModel,
  frontEnd: JobFrontEnd,
  work: (frontEnd: JobFrontEnd) => Promise<Result>,
): Promise<Result> {
  const tickets = new Tickets(agent);
  const stopServing = await serveTasks(agent.review, (message) => tickets.answer(message));
  // The agent may take as long as it likes, and what it spends is not known.
  const limits = { ...frontEnd.limits, maxCost: Infinity, timeoutMs: Infinity };
  return work({ ...frontEnd, limits, connect: () => Promise.resolve(agent) }).finally(stopServing);
}
