import { namesIn } from "../../syntax/names";
import type { Codebase, Source } from "../codebase";
import { lengthOf } from "../ranges";
import type { Candidate } from "./candidate";
import { type Located, resolve } from "./resolve";
import type { UsedName } from "./used-names";

const MAX_WHOLE_LINES = { function: 80, container: 25, data: 25 };
/** How much of a longer definition is shown. */
const HEAD_LINES = { function: 15, container: 0, data: 5 };
/** The more files use a name beyond this, the more likely it is a utility that reviewers understand by its name. */
const COMMON_NAME_FILES = 8;
/** Below this, not even the shortest definition would be worth showing, so no file is parsed for it. */
const MIN_VALUE = 0.15;
const NOT_A_CALL = 0.35;
/** A function of so few lines leaves its work to those that it calls. */
const WRAPPER_LINES = 15;
const SECOND_STEP = { ofWrapper: 0.8, ofOther: 0.25 };

/** The definition of a used name, and those of the functions that it calls in turn. */
export async function definitionsOf(codebase: Codebase, use: UsedName): Promise<Candidate[]> {
  const familiarity = (name: string): number =>
    Math.max(1, codebase.filesWith(name).length / COMMON_NAME_FILES) ** 0.4;
  const value = (use.weight * (use.isCall ? 1 : NOT_A_CALL)) / familiarity(use.name);
  // A label stands for nothing but itself. What it means is in the manual.
  if (value < MIN_VALUE || use.isLabel) return [];
  const found = await resolve(codebase, use, use.from);
  const candidates = found.map((target) => {
    // What a short function returns at its edges decides a new call of it, however familiar its name.
    const isDecisive = use.isCall && use.weight === 1 && lengthOf(target.definition) <= WRAPPER_LINES;
    return candidateFor(target, (isDecisive ? Math.sqrt(value) : value) / found.length);
  });

  for (const { source, definition } of found) {
    const length = definition.end - definition.line + 1;
    if (definition.kind !== "function" || length > MAX_WHOLE_LINES.function) continue;
    const share = length <= WRAPPER_LINES ? SECOND_STEP.ofWrapper : SECOND_STEP.ofOther;
    for (const call of callsIn(source, definition.line, definition.end)) {
      const callValue = (share * value) / found.length / familiarity(call.name);
      if (callValue < MIN_VALUE || call.name === use.name) continue;
      const callees = await resolve(codebase, call, source);
      candidates.push(...callees.map((callee) => candidateFor(callee, callValue / callees.length)));
    }
  }
  return candidates;
}

function callsIn({ lines }: Source, start: number, end: number): ReturnType<typeof namesIn> {
  const calls = lines.slice(start - 1, end).flatMap((line) => namesIn(line).filter(({ isCall }) => isCall));
  return [...new Map(calls.map((call) => [call.name, call])).values()];
}

function candidateFor({ source: { path, lines }, definition }: Located, value: number): Candidate {
  const { start, line, kind } = definition;
  const isShort = lengthOf({ ...definition, start: line }) <= MAX_WHOLE_LINES[kind];
  return isShort
    ? { path, lines, ranges: [definition], value }
    : { path, lines, ranges: [{ start, end: line + HEAD_LINES[kind] }], value: value / 3 };
}
