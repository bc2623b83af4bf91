import type { ArtifactIndex } from "./artifact-index";
import { foldLookalikes } from "./characters";
import { anyOf, everyMatch, pattern, strip, type Rule, type Stripped } from "./patterns";

const CODE = "[code]";
const STRUCTURED = "[structured data]";
const REFERENCE = "[reference]";

/** Removes fenced and indented blocks. A fence that is never closed takes the rest of the text. */
export function stripCodeBlocks(text: string, stripped: Stripped): string {
  return text.replace(/(`{3,}|~{3,})[^]*?(?:```+|~~~+|$)|\n\n(?: {4,}[^\s*\d-].*(?:\n|$))+/g, (block) => {
    stripped[/^\W{3}(?:json|sql|xml|ya?ml)\b/i.test(block) ? "structured" : "code"]++;
    return block.includes("\n") ? "\n\n" : ` ${CODE} `;
  });
}

/** Replaces URLs, structured data and code with placeholders. A lone name stays, as a plain word. */
export function stripCode(text: string, stripped: Stripped): string {
  text = strip(text, URLS, "urls", stripped);
  text = strip(text, STRUCTURED_DATA, "structured", stripped);
  return strip(text, INLINE_CODE, "code", stripped);
}

/** A shorter unquoted match may be a common phrase or a list of names, so it is kept. */
const MIN_UNQUOTED_WORDS = 7;
const MIN_UNQUOTED_IDEOGRAPHS = 14;

/** Replaces what was copied from the artifact, with its quotation marks. */
export function stripExcerpts(text: string, artifact: ArtifactIndex, stripped: Stripped): string {
  for (const view of [(same: string) => same, foldLookalikes]) {
    let result = "";
    let done = 0;
    for (const { start, end, words } of artifact.sharedRuns(view(text))) {
      const copied = text.slice(start, end);
      const hasIdeographs = /[\u3040-\u9fff]/.test(copied);
      const isQuoted = /["'“‘「]/.test(text.charAt(start - 1)) && /^[.!?]?["'”’」]/.test(text.slice(end));
      const isLong = words >= (hasIdeographs ? MIN_UNQUOTED_IDEOGRAPHS : MIN_UNQUOTED_WORDS);
      if (!(hasIdeographs || /\s/.test(copied)) || !(isQuoted || isLong)) continue;
      stripped.excerpts++;
      if (start >= done) result += `${text.slice(done, start)}[excerpt]`;
      done = end;
    }
    text = result + text.slice(done);
  }
  return text.replace(/["'“‘]\[excerpt\][.!?]?["'”’]/g, "[excerpt]");
}

const URL_TAIL = String.raw`[^\s<>"\x60]*[^\s<>"'\x60.,;:!?)\]]`;
const URLS: readonly Rule[] = [
  [
    /!?\[[^[\]\n]{0,200}\]\([^\s()]{1,2000}\)/g,
    (link) => `${/\[(.*)\]\(/.exec(link)?.[1] ?? ""} ${REFERENCE}`,
  ],
  [
    everyMatch`<?(?:[a-z][a-z+]{0,19}:\/\/|\bwww\.)(?:${URL_TAIL})?>?|
      \b(?:mailto:|javascript:|vscode:|command:|data:(?=\w+\/))(?!:)${URL_TAIL}|
      (?<![\w./-])(?:[\w-]{1,63}\.){1,5}(?:com|org|net|io|dev|ai|co|example)\/(?:${URL_TAIL})?`,
    REFERENCE,
  ],
];

const BRACES = nested("{", "}");
const PARENTHESES = nested("(", ")");
const SQL_START = anyOf(String.raw`
  SELECT [^\n]{1,200}? FROM, select \* from, INSERT INTO, DELETE FROM, UPDATE(?= \S{1,60} SET\b),
  (?:DROP|CREATE|ALTER|TRUNCATE) (?:TABLE|INDEX|DATABASE), UNION(?: ALL)? SELECT`);
const SQL_VALUE = String.raw`(?:${PARENTHESES}|'[^'\n]{0,200}'|[\w$*?]+(?:\.\w+)?)`;

const STRUCTURED_DATA: readonly Rule[] = [
  [
    pattern("g")`\b${SQL_START} (?!statement|quer|(?:is|and|or|with|on|in|that)\b)${SQL_VALUE}
      (?:(?: [A-Z]{2,9}(?: BY)? | ?[=<>]{1,2} ?| (?=\())${SQL_VALUE})*`,
    STRUCTURED,
  ],
  // JSON objects, arrays and lone members.
  [
    pattern("g")`(?:\[ ?)?(?=\{\s{0,40}["']?[\w-]{1,60}["']? ?:)(?:${BRACES}(?: ?\])?|[^\n\x60]*)|
      \[ ?(?:"[^"\n]{0,200}"|'[^'\n]{0,200}')(?:, ?[^\n,\]]{1,200}){1,50}\]|
      "[\w-]{1,60}": ?(?:"[^"\n]{0,200}"|\d+|true|false|null)`,
    STRUCTURED,
  ],
  // Whole elements and comments, then lone tags.
  [/<([a-z][\w:-]{0,40})(?: [^<>]{0,200})?>[^]{0,500}?<\/\1>|<!--[^]{0,500}?-->/gi, STRUCTURED],
  [/(?<![\w<])<[a-z!?|/][^<>\n`]{0,200}>/gi, STRUCTURED],
];

const NAME = String.raw`[\p{L}_$][\p{L}\d_$]{0,80}(?:(?:\??\.|::|->)[\p{L}_$][\p{L}\d_$]{0,80}){0,8}`;
const LONE_NAME = pattern("u")`^(?:[@#.:~/-]{0,3}[\p{L}\d_$][\p{L}\d_$./@#:+-]{0,99}|\[[a-z ]{4,15}\])$`;
const OPERAND = String.raw`(?:\[(?:code|credential|structured data)\]|"[^"\n]{0,200}"|'[^'\n]{0,200}'|
  [!&*$-]?[\w$]{1,80}(?:\.[\w$]{1,80}){0,8}|\(\)|\[\])`;

const INLINE_CODE: readonly Rule[] = [
  [/``[^\n]{1,500}?``|`[^`]{1,500}`/g, (span) => loneName(span.replaceAll("`", "").trim())],
  [/`|(?<!\w)\*\*|\*\*(?!\w)/g, ""],
  // Code that was written without backticks: blocks, calls and subscripts, then operators with their operands.
  [pattern("g")`\$?${BRACES}`, CODE],
  [
    pattern("gu")`(?<![\p{L}\d_$])(?=[A-Za-z_$])(?!O\(|[a-z]+\(e?s\))${NAME}
      (?:${PARENTHESES}|\[[^[\]\n]{0,60}\])(?:${PARENTHESES}|\??\.${NAME}){0,16}`,
    loneName,
  ],
  [
    pattern(
      "g",
    )`(?<![\w$])${OPERAND}(?:(?: ?(?:[=!]==?|[<>+*:|-]=|=>|&&|\|\||\?\?) ?| (?:=|<<|>>) |=)${OPERAND})+`,
    CODE,
  ],
  [/\[code\](?:[ ;]{0,3}\[code\])+|[{}]+|[=!]=+|=>|&&|\|\|/g, CODE],
];

function loneName(code: string): string {
  const name = code.replace(/\(\)$/, "");
  return LONE_NAME.test(name) ? name : CODE;
}

/** Matches a bracketed span of bounded length, nested up to three deep. */
function nested(open: string, close: string): string {
  const plain = `[^${open}${close}]`;
  const around = (inner: string): string => `\\${open}(?:${inner}){0,400}\\${close}`;
  return around(`${plain}|${around(`${plain}|${around(plain)}`)}`);
}
