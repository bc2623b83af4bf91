import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import type * as z from "zod";
import { version } from "../../package.json";
import { messageOf } from "../util/input-error";
import { terminalLine } from "../report/formats/text";
import { EXIT } from "../cli/exit";
import { openLocation } from "../cli/open-location";
import { interruptSignal } from "../cli/terminal";
import * as inputs from "./inputs";
import {
  readFindings,
  resumeReview,
  review,
  reviewAgain,
  type Answer,
  type Call,
  type McpOptions,
} from "./tools";

const INSTRUCTIONS =
  "MiroPRISM has several models review code, and checks their evidence. Call review once, fix what it finds, then call review_again, which costs far less than a new review. A review takes minutes and costs the user money.";

/** A client may give up on a call that is silent for a minute, and a model can think for longer. */
const HEARTBEAT_MS = 10_000;

/** Serves the tools over stdio until the client hangs up. The user's flags and environment hold for every call. */
export async function serve(options: McpOptions): Promise<number> {
  await openLocation(options);
  const server = new McpServer({ name: "miroprism", version }, { instructions: INSTRUCTIONS });

  function add<Input extends z.ZodObject>(
    name: string,
    schema: Input,
    work: (input: z.infer<Input>, call: Call) => Promise<Answer>,
    { readOnlyHint = false } = {},
  ): void {
    const annotations = { readOnlyHint, destructiveHint: false, openWorldHint: !readOnlyHint };
    const inputSchema: z.ZodObject = schema;
    server.registerTool(
      name,
      { description: schema.description, inputSchema, annotations },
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
        const { text, isError } = await work(schema.parse(input), { options, signal, log })
          .catch((error: unknown) => ({ text: terminalLine(messageOf(error)), isError: true }))
          .finally(() => clearInterval(heartbeat));
        return { content: [{ type: "text", text }], isError };
      },
    );
  }
  add("review", inputs.Review, review);
  add("review_again", inputs.ReviewAgain, reviewAgain);
  add("resume_review", inputs.Resume, resumeReview);
  add("read_findings", inputs.ReadFindings, readFindings, { readOnlyHint: true });

  const ended = new Promise((resolve) => {
    process.stdin.once("end", resolve);
    interruptSignal().addEventListener("abort", resolve);
  });
  await server.connect(new StdioServerTransport());
  await ended;
  // Closing cancels the calls under way, and their reviews are saved before the process ends.
  await server.close();
  return EXIT.ok;
}
