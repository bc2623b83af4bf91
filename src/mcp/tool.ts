import type * as z from "zod";
import type { Run } from "../protocol/run/run";
import { parseRequest, type AgentAnswer } from "../runner/agent";
import type { Project } from "../runner/project";
import type { FrontEnd } from "../runner/run";
import type { findLastFinished } from "../runner/stored";
import type { Job } from "./job";

/** What the user chose when they started the server. It holds for every call. */
export interface ServerSetup extends Pick<FrontEnd, "connect" | "limits"> {
  /** The server's own folder, and whether the user named it. */
  start: string;
  isPinned: boolean;
  open: (folder: string) => Promise<Place>;
}

/** One folder that can be reviewed. */
export interface Place {
  /** Where files are reviewed, and where changes are. They are usually the same. */
  projects: { files: Project; changes: Project };
  /** Finds a stored review in either. */
  openRun: (slug: string, find?: typeof findLastFinished) => Promise<{ run: Run; project: Project }>;
}

/** What the server remembers between calls. */
export interface ServerState {
  /** Those under way, and those whose result has not been fetched. */
  jobs: Set<Job>;
  /** Where each slug was last worked on, since two worktrees can have the same. New roots clear it. */
  folders: Map<string, string>;
}

/** What one call of a tool has to work with. */
export interface ToolContext extends ServerSetup, ServerState {
  /** Fires when the client gives up on the call. */
  signal: AbortSignal;
  /** Fires when the call has to return, to stay within a client's time limit. */
  deadline: AbortSignal;
  /** Reports a line of progress. */
  log: (line: string) => void;
  /** The client's roots, as paths. */
  listRoots: () => Promise<string[]>;
  /** Records where the call works, so that an error can say so. */
  onLocated: (folder: string, notes: readonly string[]) => void;
  pageBytes: number;
}

export interface Tool {
  input: z.ZodObject;
  isReadOnly: boolean;
  call: (input: unknown, context: ToolContext) => Promise<AgentAnswer>;
}

export function tool<Input extends z.ZodObject>(
  input: Input,
  work: (input: z.infer<Input>, context: ToolContext) => AgentAnswer | Promise<AgentAnswer>,
  { isReadOnly = false } = {},
): Tool {
  return { input, isReadOnly, call: async (given, context) => work(parseRequest(input, given), context) };
}
