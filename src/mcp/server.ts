import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import { CallToolRequestSchema, ListToolsRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { version } from "../../package.json";
import { terminalLine } from "../report/formats/text";
import { InputError, messageOf } from "../util/input-error";
import { pageBytesFor } from "./pages";
import { REVIEW_TOOLS } from "./review-tools";
import { TASK_TOOLS } from "./task-tools";
import type { ServerSetup, ServerState } from "./tool";

const INSTRUCTIONS =
  "MiroPRISM has several models review code, and checks their evidence. Call check for this branch, or review for anything else. Then fix what it finds, and call review_again, which costs far less than a new review. A review takes minutes, and costs the user money. With use_subagents, your own subagents answer its tasks and no API key is needed. While a review is running, call wait_for_review.";

const TOOLS = new Map(Object.entries({ ...REVIEW_TOOLS, ...TASK_TOOLS }));

/** The MCP SDK's client gives up on a call after a minute. */
const CALL_MS = 45_000;
const ROOTS_MS = 5_000;

/** Serves the tools over stdio, until the client hangs up or `stop` fires. */
export function serveStdio(setup: ServerSetup, stop: AbortSignal): Promise<void> {
  const ended = Promise.race([once(process.stdin, "end"), once(stop, "abort")]);
  return serve(setup, new StdioServerTransport(), ended);
}

export async function serve(
  setup: ServerSetup,
  transport: Transport,
  ended: Promise<unknown>,
): Promise<void> {
  // The SDK's own registry of tools would refuse "" and null before a tool could read them as absent.
  const { server } = new McpServer(
    { name: "miroprism", version },
    { instructions: INSTRUCTIONS, capabilities: { tools: {} } },
  );
  const state: ServerState = { jobs: new Set(), folders: new Map() };

  let lastRoots = "";
  async function listRoots(): Promise<string[]> {
    if (!server.getClientCapabilities()?.roots) return [];
    const { roots } = await server.listRoots(undefined, { timeout: ROOTS_MS }).catch(() => ({ roots: [] }));
    if (lastRoots !== JSON.stringify(roots)) state.folders.clear();
    lastRoots = JSON.stringify(roots);
    return roots.map(({ uri }) => fileURLToPath(uri));
  }

  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: [...TOOLS].map(([name, { input, isReadOnly }]) => {
      const { description, ...schema } = input.toJSONSchema({ target: "draft-7" });
      const annotations = { readOnlyHint: isReadOnly, destructiveHint: false, openWorldHint: !isReadOnly };
      return { name, description, inputSchema: { ...schema, type: "object" as const }, annotations };
    }),
  }));

  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal, sendNotification }) => {
    let progress = 0;
    const log = (line: string): void => {
      const progressToken = params._meta?.progressToken;
      if (progressToken === undefined) return;
      const report = { progressToken, progress: ++progress, message: terminalLine(line) };
      sendNotification({ method: "notifications/progress", params: report }).catch(() => undefined);
    };
    const pageBytes = pageBytesFor(server.getClientVersion()?.name ?? "");
    let place: string[] = [];
    const onLocated = (folder: string, notes: readonly string[]): void => {
      place = [`Folder: ${folder}`, ...notes];
    };
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), CALL_MS);
    try {
      const tool = TOOLS.get(params.name);
      if (!tool) throw new InputError(`There is no tool ${params.name}.`);
      const context = {
        ...setup,
        ...state,
        signal,
        deadline: late.signal,
        log,
        listRoots,
        onLocated,
        pageBytes,
      };
      const { text, isError } = await tool.call(params.arguments, context);
      return { content: [{ type: "text", text }], isError };
    } catch (error) {
      const isError = !(error instanceof InputError && error.kind === "nothing-to-review");
      const text = [messageOf(error), ...place].map(terminalLine).join("\n");
      return { content: [{ type: "text", text }], isError };
    } finally {
      clearTimeout(timer);
    }
  });

  await server.connect(transport);
  await ended;
  await server.close();
  // Each review is saved, and can be resumed by the next server.
  await Promise.all([...state.jobs].map((job) => job.cancel()));
}
