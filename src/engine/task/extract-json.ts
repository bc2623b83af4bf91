import { JsonObject, fromJson } from "../../protocol/rounds/lenient";

const MAX_OBJECTS_TRIED = 200;
const OPENING = /\{\s*"/g;

const NAME = String.raw`(?:\w{1,20}:)?(?:think|thinking|thought|reasoning|scratchpad|analysis)`;
const tags = (slash: string, channel: string): string =>
  String.raw`[<◁]${slash}${NAME}[>▷]|\[${slash}THINK\]|<\|channel\|>${channel}<\|message\|>`;
/** The tags that models put around their reasoning. One that follows a backtick is only being mentioned. */
const REASONING_TAG = `(?<!\`)(?:(${tags("", "analysis")})|(${tags("/", "final")}))`;

/**
 * Removes the spans in which a model reasons aloud, which may hold drafts of its answer. Some servers put the
 * opening tag in the prompt, so a closing tag alone ends a span too. A tag inside JSON is part of that JSON.
 */
export function withoutReasoning(text: string): string {
  const next = new RegExp(`${OPENING.source}|${REASONING_TAG}`, "gi");
  let kept = "";
  let from = 0;
  let opened: number | undefined;
  for (let objects = 0, match; (match = next.exec(text));) {
    const [, opening, closing] = match;
    if (closing) {
      kept += text.slice(from, opened ?? from);
      [from, opened] = [next.lastIndex, undefined];
    } else if (opening) {
      opened ??= match.index;
    } else if (objects++ < MAX_OBJECTS_TRIED) {
      const { end } = scan(text, match.index);
      if (typeof fromJson(text.slice(match.index, end)) === "object") next.lastIndex = end;
    }
  }
  // A tag that is never closed opens a span only at the start of a line. Elsewhere it is part of a sentence.
  const isUnclosed = opened !== undefined && /(?:^|\n)[ \t]*$/.test(text.slice(from, opened));
  return kept + text.slice(from, isUnclosed ? opened : undefined);
}

/** The JSON objects in a text that have this key, fenced or not, including the arguments of a tool call written as text. */
export function objectsIn(text: string, key: string): unknown[] {
  const found: unknown[] = [];
  const opening = new RegExp(OPENING);
  for (let tried = 0, match; tried < MAX_OBJECTS_TRIED && (match = opening.exec(text)); tried++) {
    const json = text.slice(match.index, scan(text, match.index).end);
    const object = JsonObject.safeParse(fromJson(json)).data;
    if (!object) continue;
    opening.lastIndex = match.index + json.length;
    const inner = Object.values(object).map((value) => JsonObject.safeParse(fromJson(value)).data);
    found.push(...[object, ...inner].filter((one) => one && key in one).slice(0, 1));
  }
  return found;
}

/** Whether the first JSON object of a text spans this offset. */
export function isInsideJson(text: string, offset: number): boolean {
  const start = text.search(OPENING);
  if (start < 0 || start > offset) return false;
  const { end } = scan(text, start);
  return end > offset && typeof fromJson(text.slice(start, end)) === "object";
}

/**
 * Parses an object that was cut off, up to its last complete list item. An empty item is appended to stand for
 * the fragment, which `salvage` drops. `items` counts every item that was started.
 */
export function parseTruncated(text: string): { input: unknown; items: number } {
  const start = Math.max(0, text.search(OPENING));
  const { items, endOfLastItem } = scan(text, start);
  return { input: fromJson(`${text.slice(start, endOfLastItem)},{}]}`), items };
}

/** Finds the end of the object that opens at `start`, and counts the objects in its top-level lists. */
function scan(text: string, start: number): { end: number; items: number; endOfLastItem: number } {
  const open: string[] = [];
  const inOwnList = (): boolean => open.length === 2 && open[1] === "[";
  let items = 0;
  let endOfLastItem = start;
  let inString = false;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === "\\") at++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if ("{[".includes(character)) {
      if (character === "{" && inOwnList()) items++;
      open.push(character);
    } else if ("}]".includes(character)) {
      open.pop();
      if (open.length === 0) return { end: at + 1, items, endOfLastItem };
      if (inOwnList()) endOfLastItem = at + 1;
    }
  }
  return { end: text.length, items, endOfLastItem };
}
