import { MAX_CALLS_IN_A_TURN } from "../../engine/prompts/tool-definitions";
import type { ReadingTools } from "../../engine/task/reading-tools";
import type { ReportStatus } from "../../engine/task/task-session";
import type { Toolbox } from "../../engine/task/tool-loop";
import type { ToolCall, ToolResult } from "../../models/model";
import { fromJson } from "../../protocol/rounds/lenient";
import { truncate } from "../../util/unicode";
import { maskSecrets } from "../../workspace/privacy/secrets";
import { describeEnd } from "../check/trial";
import type { Copy } from "../copy/copy";
import { MAX_TURNS, RUN_COMMAND } from "./prompt";

/** The reading tools, and one that runs commands in the model's scratch copy. */
export function proofTools(
  reading: ReadingTools,
  copy: Copy,
  report: ReportStatus,
  signal: AbortSignal,
): Toolbox {
  async function run({ id, input }: ToolCall): Promise<ToolResult> {
    const command = RUN_COMMAND.schema.safeParse(fromJson(input)).data?.command;
    if (!command || command.includes("\0"))
      return { id, text: "Give a bash command as text.", isError: true };
    report("running", truncate((await maskSecrets(command)).replace(/\s+/g, " "), 80));
    const result = await copy.run(command, { signal });
    return { id, text: `The command ${describeEnd(result)}.\n${result.output}`, isError: false };
  }

  return {
    maxTurns: MAX_TURNS,
    async answer(calls, submitTool, room) {
      const isCommand = ({ name }: ToolCall, index: number): boolean =>
        name === RUN_COMMAND.tool && index < MAX_CALLS_IN_A_TURN;
      const results = await reading.answer(
        calls.filter((call, index) => !isCommand(call, index)),
        submitTool,
        room,
      );
      for (const [index, call] of calls.entries()) {
        if (isCommand(call, index)) results.splice(index, 0, await run(call));
      }
      return results;
    },
  };
}
