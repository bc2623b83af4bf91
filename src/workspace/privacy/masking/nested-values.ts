import type { Span } from "../span";
import { type FileKind, kindOfFile } from "./file-kind";
import { BARE, type Candidate, type Literal, literalAt, matchAt } from "./literals";
import { isListOfValues } from "./named-values";
import { roleOf } from "./names";

/** Text of another kind inside a file: a script in YAML, a fenced block, a here-document. */
export interface Embedded {
  span: Span;
  kind: FileKind;
}

/** A key, or an item of a list, whose key is "-". Indentation says which holds which. */
interface Entry {
  key: string;
  indent: number;
  /** Where its value begins, and where the last line of that value ends. */
  at: number;
  end: number;
  parent?: Entry;
  children: Entry[];
}

/** `- `, `{`, `key: `, `"key" = `, and the head of an HCL block, whose labels are taken for its key. */
const ENTRY =
  /[ \t]*(?:(?<item>-(?= |$)|\{(?!\{))|(?<quote>["']?)(?<key>[\w.$/-]{1,200})\k<quote> *(?::(?=\s|$|(?<=":))| =)|(?:variable|output|resource) (?<labels>"[\w" -]{1,200}")(?= \{))[ \t]*/my;
const BLOCK_SCALAR = /(?:[&!]\S+ )*[|>][\d+-]{0,2}[ \t]*(?:#.*)?\n/y;
const SCRIPT_KEY = /^(?:-|run|\w*script|commands?|cmds?|shell|bash|pwsh|powershell|entrypoint|args)$/i;

/** The values in YAML, JSON or HCL whose meaning depends on the keys around them, and the text that they embed. */
export function* nestedValues(text: string, kind: FileKind): Generator<Candidate | Embedded | undefined> {
  const textOf = (entry?: Entry): string =>
    entry ? text.slice(entry.at, entry.end).replace(/^["']|["']?,?\s*$/g, "") : "";
  yield* inlineSecretData(text);
  for (const entry of [...entriesOf(text, kind), ...inlineEntriesOf(text)]) {
    yield undefined;
    const { key, at, end, parent, children } = entry;
    const block = kind === "yaml" ? matchAt(BLOCK_SCALAR, text, at) : null;
    const body: Span = [at + (block?.[0].length ?? 0), end];
    if (block) yield { span: body, kind: SCRIPT_KEY.test(key) ? "shell" : kindOfFile(`/${key}`, "") };
    if (children.length > 0) continue;

    const variable = key === "-" && /^env/i.test(parent?.key ?? "") && matchAt(/([\w.]+)=/y, text, at);
    if (variable) {
      const literal = literalAt(text, at + variable[0].length, BARE.setting);
      if (literal) yield { name: variable[1] ?? "", ...literal };
      continue;
    }
    const name = nameOf(entry, textOf);
    if (!roleOf(name)) continue;
    const literal = block ? { span: body, quoted: true } : scalarOf(entry, text, kind);
    if (literal) yield { name, ...literal };
  }
}

/** The values of a Kubernetes Secret whose data is on one line. */
function* inlineSecretData(text: string): Generator<Candidate> {
  let end = 0;
  for (const document of text.split(/^(?=---)/m)) {
    const start = end;
    end += document.length;
    if (!/\bkind"?: ?"?Secret\b/.test(document)) continue;
    for (const data of document.matchAll(/(?<=\b(?:data|stringData)"?: ?)\{[^{}\n]*\}/g)) {
      for (const { index, 0: key } of data[0].matchAll(/[{,] ?"?[\w.-]+"?: ?/g)) {
        const literal = literalAt(text, start + data.index + index + key.length, BARE.item);
        if (literal) yield { name: "password", ...literal };
      }
    }
  }
}

/** The name that an entry's value is really given to. */
function nameOf({ key, parent }: Entry, textOf: (entry?: Entry) => string): string {
  if (!parent) return key;
  const sibling = (of: Entry, pattern: RegExp): Entry | undefined =>
    of.children.slice(0, 20).find((child) => pattern.test(child.key));
  const owner = /^(?:data|string_?data)$/i.test(parent.key) ? parent.parent : undefined;
  if (owner && (textOf(sibling(owner, /^kind$/)) === "Secret" || owner.key.includes("kubernetes_secret"))) {
    // A script that is kept in a Secret is still code to review.
    return ["shell", "source"].includes(kindOfFile(`/${key}`, "")) && key.includes(".") ? key : "password";
  }
  const label = (): Entry | undefined => sibling(parent, /^(?:parameter_?)?(?:name|key)$/i);
  if (/^(?:parameter_?|secure|default_?)?value$|^default$/i.test(key)) return textOf(label()) || parent.key;
  // `jwt: {key: …}` is a signing key, and `secret: {name: db, key: url}` a reference.
  if (/^key$/i.test(key) && !sibling(parent, /^(?:name|value)$/i)) return `${parent.key} key`;
  if (/^(?:secrets|passwords)$/i.test(parent.key) && key !== "-" && !roleOf(key)) return `password ${key}`;
  return key === "-" && isListOfValues(parent.key) && /s$/i.test(parent.key) ? parent.key.slice(0, -1) : key;
}

function scalarOf({ at, end }: Entry, text: string, kind: FileKind): Literal | undefined {
  if (kind !== "yaml") return literalAt(text, at);
  const start = at + (matchAt(/\s*(?:(?:&\S+|!!\w+|!unsafe) +)*/y, text, at)?.[0].length ?? 0);
  const value = text.slice(start, Math.max(start, end));
  // An alias, a tag such as `!Ref`, a comment or a collection.
  if (/^(?:$|\*[a-zA-Z_-]+\s*$|![A-Za-z]+\s|#|\[.*\]\s*$|\{.*\}\s*$|&[\w-]+$)/.test(value)) return undefined;
  const quoted = /^(["'])((?:\\[^]|\1\1|(?!\1)[^\\]){0,8000})\1/.exec(value)?.[2];
  if (quoted !== undefined) return { span: [start + 1, start + 1 + quoted.length], quoted: true };
  return { span: [start, start + value.replace(/\s#[^]*/, "").trimEnd().length], quoted: false };
}

/** The entries of each innermost map that is written on one line, such as `jwt: {key: …}`. */
function inlineEntriesOf(text: string): Entry[] {
  return [...text.matchAll(/(?:(?<key>[\w.-]{1,200})["']? ?[:=] ?)?(?<!\$)\{[^{}\n]{1,2000}\}/g)].flatMap(
    (map) => {
      const parent: Entry = {
        key: map.groups?.key ?? "",
        indent: 0,
        at: map.index,
        end: map.index,
        children: [],
      };
      for (const { index, 0: head, 1: key = "" } of map[0].matchAll(/[{,] ?["']?([\w.-]+)["']? ?[:=] ?/g)) {
        const at = map.index + index + head.length;
        const end = at + (matchAt(/(["']).*?\1|[^,}]*/y, text, at)?.[0].trimEnd().length ?? 0);
        parent.children.push({ key, indent: 1, at, end, parent, children: [] });
      }
      return parent.children;
    },
  );
}

/** Not a parser: templates and fragments are common, and no parser would take them. */
function* entriesOf(text: string, kind: FileKind): Generator<Entry> {
  const newDocument = (): Entry => ({ key: "", indent: -1, at: 0, end: 0, children: [] });
  let last = newDocument();
  for (const { index, 0: line } of text.matchAll(/^.*\S.*$/gm)) {
    const [end, indent] = [index + line.length, line.search(/\S/)];
    if (line.startsWith("---")) last = newDocument();
    const isDeeper = kind === "yaml" && last.parent !== undefined && indent > last.indent;
    const isInBlock = isDeeper && matchAt(BLOCK_SCALAR, text, last.at);
    if (isInBlock || !matchAt(ENTRY, text, index)) {
      if (isInBlock || (isDeeper && line[indent] !== "#")) last.end = end;
      continue;
    }
    // A line can open a list item and hold its first key too.
    for (let at = index, match; (match = matchAt(ENTRY, text, at));) {
      const { item, key = "-", labels } = match.groups ?? {};
      // A list may be as far left as its key.
      const depth = (at === index ? indent : at - index) + (item ? 0.5 : 0);
      let parent = last;
      while (parent.parent && parent.indent >= depth) parent = parent.parent;
      at += match[0].length;
      last = { key: labels ?? key, indent: depth, at, end, parent, children: [] };
      parent.children.push(last);
      yield last;
      if (item !== "-") break;
    }
  }
}
