import * as z from "zod";
import type { ModelReply, Tool, ToolCall } from "../../models/model";
import { toolNamed } from "../../models/tool-name";
import { fromJson } from "../../protocol/rounds/lenient";
import { isInsideJson, withoutReasoning } from "./extract-json";

/** An opening tag that follows a backtick is only being mentioned. */
const FUNCTION = /(?<!`)<function=([^>\n]{1,100})>/g;
const FUNCTION_END = /<\/function>(?=\s*(?:<\/tool_call>|<function=|$))|^<\/function>/m;
/** Models leave out the closing tag at times, so a value runs until the next parameter. */
const PARAMETER = /<parameter=(?<=(?:^|\n|<\/parameter>)[ \t]*<parameter=)([\w-]+)>/;

const Schema = z.object({ properties: z.record(z.string(), z.object({ type: z.unknown().optional() })) });

/**
 * The calls that a reply writes as text, in the form of Qwen's coder models, which a server passes on when its
 * parser misses them: `<function=NAME><parameter=KEY>VALUE</parameter></function>`.
 */
export function callsInText({ text: whole, calls }: ModelReply, tools: readonly Tool[]): ToolCall[] {
  if (calls.length > 0) return [];
  const text = withoutReasoning(whole);
  const found: ToolCall[] = [];
  const opening = new RegExp(FUNCTION);
  for (let from = 0, match; (match = opening.exec(text)); from = opening.lastIndex) {
    const length = text.slice(opening.lastIndex).search(FUNCTION_END);
    if (length < 0 || isInsideJson(text.slice(from), match.index - from)) break;
    const name = toolNamed(match[1] ?? "", tools);
    const body = text.slice(opening.lastIndex, (opening.lastIndex += length));
    const input = argumentsIn(
      body,
      tools.find((tool) => tool.name === name),
    );
    found.push({ id: `${name} (call ${found.length + 1})`, name, input });
  }
  return found;
}

/** Text stands bare between line breaks, and any other value is JSON. */
function argumentsIn(body: string, tool: Tool | undefined): Record<string, unknown> {
  const properties = Schema.safeParse(tool?.schema).data?.properties;
  const [, ...pieces] = body.split(PARAMETER);
  const entries = pieces.flatMap((key, index): [string, unknown][] => {
    if (index % 2 === 1) return [];
    const value = (pieces[index + 1] ?? "").replace(/<\/parameter>\s*$/, "").replace(/^\n|\n$/g, "");
    return [[key, properties?.[key]?.type === "string" ? value : fromJson(value)]];
  });
  return Object.fromEntries(entries);
}
