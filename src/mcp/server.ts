import { once } from "node:events";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { version } from "../../package.json";
import { terminalLine } from "../report/formats/text";
import { InputError, messageOf } from "../util/input-error";
import { TOOLS, type ServerSetup } from "./tools";

const INSTRUCTIONS =
  "MiroPRISM has several models review code, and checks their evidence. Call review once, fix what it finds, then call review_again, which costs far less than a new review. A review takes minutes and costs the user money.";

/** A client may give up on a call that is silent for a minute, and a model can think for longer. */
const HEARTBEAT_MS = 10_000;

/** Serves the tools over stdio, until the client hangs up or `stop` fires. */
export async function serve(setup: ServerSetup, stop: AbortSignal): Promise<void> {
  const server = new McpServer({ name: "miroprism", version }, { instructions: INSTRUCTIONS });
  for (const [name, { input: inputSchema, isReadOnly, call }] of Object.entries(TOOLS)) {
    const annotations = { readOnlyHint: isReadOnly, destructiveHint: false, openWorldHint: !isReadOnly };
    server.registerTool(
      name,
      { description: inputSchema.description, inputSchema, annotations },
      async (input, { signal, _meta, sendNotification }): Promise<CallToolResult> => {
        let [progress, latest] = [0, "Reading the workspace"];
        const log = (line: string): void => {
          const progressToken = _meta?.progressToken;
          if (progressToken === undefined) return;
          latest = line;
          const params = { progressToken, progress: ++progress, message: terminalLine(line) };
          sendNotification({ method: "notifications/progress", params }).catch(() => undefined);
        };
        const heartbeat = setInterval(() => log(latest), HEARTBEAT_MS);
        const { text, isError } = await call(input, { ...setup, signal, log })
          .catch((error: unknown) => ({
            text: terminalLine(messageOf(error)),
            isError: !(error instanceof InputError && error.kind === "nothing-to-review"),
          }))
          .finally(() => clearInterval(heartbeat));
        return { content: [{ type: "text", text }], isError };
      },
    );
  }

  const ended = Promise.race([once(process.stdin, "end"), once(stop, "abort")]);
  await server.connect(new StdioServerTransport());
  await ended;
  // Closing cancels the calls under way, and their reviews are saved before the process ends.
  await server.close();
}
