import { pace } from "../../../util/pace";
import type { Span } from "../span";
import { commandPasswords } from "./commands";
import { type FileKind, kindNamed, kindOfFile } from "./file-kind";
import type { Candidate } from "./literals";
import { namedValues } from "./named-values";
import { type Embedded, nestedValues } from "./nested-values";
import { isCredential } from "./values";

const MAX_NESTING = 3;

const FENCE =
  /^[ \t]*(?<fence>```+|~~~+)[ \t]*(?<language>[\w-]*).*\n(?<body>[^]{0,20000}?)^[ \t]*\k<fence>/dgm;
/** A here-document that is written to a file is of that file's kind. */
const HERE_DOCUMENT =
  /^(?<command>.{0,300}?<<-? ?["']?(?<tag>\w+).*)\n(?<body>[^]{0,20000}?)^[ \t]*\k<tag>$/dgm;
/** The literal in `${PW:-…}`, `${db.pw:…}`, `{{ pw | default "…" }}` or `{{ "…" | b64enc }}`. */
const DEFAULT =
  /^\$\{[\w.-]+:(?:[-=]|(?![?+]|\d+[:}]))(?<bare>.+)\}$|(?:\bdefault[ (]|\|\| |^\{\{-? ?)(["'])(?<quoted>.+?)\2/d;

/** The literals that a text of this kind gives as credentials. */
export async function findGivenSecrets(text: string, kind: FileKind, depth = 0): Promise<Span[]> {
  const spans: Span[] = [];
  const judge = (candidate: Candidate, as: FileKind): void => {
    const { span } = candidate;
    const value = text.slice(...span);
    // The shell runs what is in backticks.
    if (text[span[0] - 1] === "`" && (as === "shell" || as === "dockerfile")) return;
    const { bare, quoted } = DEFAULT.exec(value)?.indices?.groups ?? {};
    const inner = /^\$\{|\{\{/.test(value) ? (bare ?? quoted) : undefined;
    if (inner) judge({ ...candidate, span: [span[0] + inner[0], span[0] + inner[1]] }, as);
    else if (isCredential({ ...candidate, value }, as) && !isVariable(candidate, text, as)) spans.push(span);
  };

  for (const found of partsOf(text, kind)) {
    await pace();
    if (found && "name" in found) judge(found, kind);
    else if (found && depth < MAX_NESTING) {
      const [offset] = found.span;
      const inside = await findGivenSecrets(text.slice(...found.span), found.kind, depth + 1);
      for (const [start, end] of inside) spans.push([offset + start, offset + end]);
    }
  }
  // A command says that its argument is a password, wherever the command is written.
  for (const candidate of commandPasswords(text)) {
    await pace();
    judge(candidate, "shell");
  }
  return spans;
}

function* partsOf(text: string, kind: FileKind): Generator<Candidate | Embedded | undefined> {
  yield* namedValues(text, kind);
  if (kind === "yaml" || kind === "structured") yield* nestedValues(text, kind);
  const isDocument = kind === "snippet" || kind === "prose";
  if (!isDocument && kind !== "shell" && kind !== "dockerfile" && kind !== "structured") return;
  for (const { groups = {}, indices } of text.matchAll(isDocument ? FENCE : HERE_DOCUMENT)) {
    const { language = "", command = "", body = "" } = groups;
    const file = /(?:>|\btee(?: -a)?) ?["']?([^\s"'<>]+)/.exec(command)?.[1];
    const span = indices?.groups?.body;
    if (span) yield { span, kind: file ? kindOfFile(file, body) : (kindNamed(language) ?? "snippet") };
  }
}

/** In source code, a word without quotes that is also declared or used elsewhere is a variable. */
function isVariable({ span, quoted }: Candidate, text: string, kind: FileKind): boolean {
  const value = text.slice(...span);
  if (quoted || kind !== "source" || !/^[a-z_]\w{0,23}$/i.test(value)) return false;
  return new RegExp(String.raw`(?<![\w"'\x60])(?<![=:] ?)${value}(?: :?= |[(.,):])`).test(text);
}
