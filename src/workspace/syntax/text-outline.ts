import { type Definition, isCommentLine, type Outline, startOfComments } from "./definition";

const NAME = String.raw`(?:[\w$]+[.:])*([\p{L}_$][\p{L}\d_$]*)`;
const FUNCTION = new RegExp(
  String.raw`\b(?:function|func|fun|fn|def|defp|sub|proc|procedure)\b\*? *(?:\([^()]*\) *|<[^<>]*> *)?${NAME}|${NAME} *= *(?:async +)?function\b`,
  "iu",
);
/** A quick test that spares most lines the pattern above. */
const FUNCTION_KEYWORD = /\b(?:fun|fn|def|sub|proc)/i;
const CONTAINER = new RegExp(
  String.raw`\b(?:class|struct|interface|trait|object|module|defmodule|extension|protocol|enum|impl|contract|message) +${NAME}`,
  "u",
);
/** `int main(void)`: a type, a name and a parenthesis. */
const C_FUNCTION = new RegExp(
  String.raw`^\s*(?!(?:if|else|for|while|switch|return|await)\b)(?:[\w<>[\],?:]+[ *&]+)+${NAME} *\(`,
  "u",
);
const VALUE = new RegExp(
  String.raw`^(?:(?:export|local|const|let|var|val|static|final) +)*${NAME} *(?::[^=]{1,60})?=(?!=)`,
  "u",
);
const IMPORT = /^\s*(?:import|from \S+ import|use|using|#\s*(?:include|import)|(?:local \w+ *= *)?require)\b/;
const CLOSING = /^\s*(?:[}\])]|(?:end|fi|done|esac)\b)/;
/** A conditional of the preprocessor, or a label. Inside a function, these stand at any depth. */
const OUTDENTED = /^\s*#\s*(?:if|el|endif|pragma|define|undef)|^\w+:\s*$/;
const TRAILING_COMMENT = /\/\*.*?(?:\*\/|$)|\s(?:\/\/|#) .*/g;
const MAX_HEAD_CHARACTERS = 200;

/** Outlines a file that has no grammar, or does not parse: a block is a line with deeper lines below it. */
export function outlineByIndentation(lines: readonly string[]): Outline {
  const outline: Outline = { definitions: [], imports: [] };
  const open: { definition: Definition; indent: number }[] = [];
  const blocks: Definition[] = [];
  for (const [index, text] of lines.entries()) {
    const indent = text.search(/\S/);
    if (indent < 0 || isCommentLine(text)) continue;
    if (OUTDENTED.test(text) && isUnfinishedFunction(open[0]?.definition, lines)) continue;
    const line = index + 1;
    // A closing bracket, or an opening one on a line of its own, belongs to the block at its own depth.
    const continues = CLOSING.test(text) || text.trim() === "{";
    while ((open.at(-1)?.indent ?? -1) >= indent + (continues ? 1 : 0)) open.pop();
    for (const { definition } of open) definition.end = line;
    if (continues) continue;
    if (IMPORT.test(text)) outline.imports.push({ start: line, end: line });

    const parent = open.at(-1)?.definition;
    const scope = !parent
      ? "file"
      : parent.kind === "function" || parent.scope === "local"
        ? "local"
        : "member";
    const { name, kind } = readHead(text.slice(0, MAX_HEAD_CHARACTERS).replace(TRAILING_COMMENT, ""), scope);
    const definition: Definition = {
      name,
      kind,
      line,
      start: startOfComments(lines, line),
      end: line,
      scope,
    };
    open.push({ definition, indent });
    blocks.push(definition);
  }
  outline.definitions = blocks.filter(({ name, line, end }) => name !== "" || end > line);
  return outline;
}

function isUnfinishedFunction(block: Definition | undefined, lines: readonly string[]): boolean {
  return block?.kind === "function" && !/^}|^\S.*[;}]$/.test(lines[block.end - 1] ?? "");
}

function readHead(text: string, scope: Definition["scope"]): Pick<Definition, "name" | "kind"> {
  const declared = FUNCTION_KEYWORD.test(text) ? FUNCTION.exec(text) : null;
  if (declared) return { kind: "function", name: declared[1] ?? declared[2] ?? "" };
  if (scope === "local") return { kind: "data", name: "" };
  const cFunction = C_FUNCTION.exec(text)?.[1];
  const container = CONTAINER.exec(text)?.[1];
  if (container && (!cFunction || cFunction === container)) return { kind: "container", name: container };
  if (cFunction && !text.trimEnd().endsWith(";")) return { kind: "function", name: cFunction };
  return { kind: "data", name: VALUE.exec(text)?.[1] ?? "" };
}

/** Outlines a document by its Markdown headings. A section ends at the next heading of any level. */
export function outlineByHeadings(lines: readonly string[]): Outline {
  const definitions: Definition[] = [];
  let isInFence = false;
  for (const [index, text] of lines.entries()) {
    if (/^\s*(?:```|~~~)/.test(text)) isInFence = !isInFence;
    const name = isInFence ? undefined : /^#{1,6} +(.{1,60})/.exec(text)?.[1];
    const line = index + 1;
    if (name) definitions.push({ name, kind: "data", line, start: line, end: line, scope: "file" });
    const section = definitions.at(-1);
    if (section) section.end = line;
  }
  return { definitions, imports: [] };
}
