import * as z from "zod";
import type { ToolCall, ToolResult } from "../../models/model";
import { matchSpelling, parseArguments } from "../../protocol/rounds/lenient";
import type { LinesRead } from "../../protocol/run/answers";
import { truncate } from "../../util/unicode";
import { estimateTokens } from "../../protocol/usage";
import type { Reader, Reading } from "../../workspace/tools/reader";
import { maskSecrets } from "../../workspace/privacy/secrets";
import { findFile } from "../../workspace/files/find-file";
import { FIND_SYMBOL, LIST_FILES, MAX_CALLS_IN_A_TURN, READ_FILE, SEARCH } from "../prompts/tool-definitions";
import type { ReportStatus } from "./task-session";

/** For one task, in all its turns. */
const MAX_READ_TOKENS = 60_000;
/** Kept free in the model's window, for a repair turn. */
const SPARE_TOKENS = 2_000;

/** Answers one task's calls to the reading tools, within its budget. */
export class ReadingTools {
  readonly lines: LinesRead[] = [];
  private budget = MAX_READ_TOKENS;

  /** The clerk has no reader. */
  constructor(
    private readonly reader: Reader | undefined,
    private readonly report: ReportStatus,
  ) {}

  /** `room` is how many more tokens the model's window holds. */
  async answer(calls: readonly ToolCall[], submitTool: string, room: number): Promise<ToolResult[]> {
    this.budget = Math.min(this.budget, room - SPARE_TOKENS);
    const results: ToolResult[] = [];
    for (const [index, call] of calls.entries()) {
      const reading =
        index < MAX_CALLS_IN_A_TURN
          ? await this.read(call, submitTool)
          : toolError(`A turn can have ${MAX_CALLS_IN_A_TURN} calls. Ask for this again in the next.`);
      const { text, isError, shown = [] } = this.charge(reading, submitTool);
      this.lines.push(...shown);
      results.push({ id: call.id, text, isError });
    }
    return results;
  }

  private charge(reading: Reading, submitTool: string): Reading {
    const tokens = estimateTokens(reading.text.length);
    if (!reading.isError && tokens > this.budget) {
      return toolError(
        `That exceeds your remaining reading budget. Ask for fewer lines, or call ${submitTool}.`,
      );
    }
    this.budget -= tokens;
    return reading;
  }

  private async read({ name, input }: ToolCall, submitTool: string): Promise<Reading> {
    const { reader } = this;
    const tool = matchSpelling(["read_file", "search", "find_symbol", "list_files"], name);
    if (!reader || !tool)
      return toolError(`That tool is not part of your task, which ends with ${submitTool}.`);
    try {
      if (tool === "read_file") {
        const { path, from, to, base } = parseArguments(READ_FILE, input);
        this.report("reading", truncate(await maskSecrets(path), 200));
        const name = (await findFile(reader, path))?.path ?? path;
        const reading = await (base ? reader.readBase(name, from, to) : reader.readFile(name, from, to));
        if (reading.file === undefined) return reading;
        const heading = `## ${JSON.stringify(reading.file)}${base ? " (before the change)" : ""}`;
        return { ...reading, text: `${heading}\n${reading.text}` };
      }
      if (tool === "find_symbol") {
        const symbol = parseArguments(FIND_SYMBOL, input);
        this.report("reading", `the uses of ${truncate(await maskSecrets(symbol.name), 40)}`);
        return await reader.findSymbol(symbol.name, symbol.folder);
      }
      if (tool === "list_files") {
        this.report("reading", "the list of files");
        return await reader.listFiles(parseArguments(LIST_FILES, input).folder);
      }
      const {
        text,
        folder,
        match_case: matchCase,
        whole_word: wholeWord,
        ...options
      } = parseArguments(SEARCH, input);
      this.report("reading", `lines with "${truncate(await maskSecrets(text), 40)}"`);
      return await reader.search(text, folder, { matchCase, wholeWord, ...options });
    } catch (error) {
      if (error instanceof z.ZodError) return toolError(z.prettifyError(error));
      throw error;
    }
  }
}

function toolError(text: string): Reading {
  return { text, isError: true };
}
