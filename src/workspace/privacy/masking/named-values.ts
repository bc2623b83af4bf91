import type { FileKind } from "./file-kind";
import { BARE, type Candidate, lineBefore, literalAt, matchAt } from "./literals";
import { NAME_HINT, roleOf } from "./names";

/** One way to give a value to a name. */
interface Form {
  /** What the line must end in before the name. */
  before?: RegExp;
  /** What stands between the name and the value. */
  link: RegExp;
  /** How far a value without quotes reaches. Without this, the value must be in quotes. */
  bare?: RegExp;
}

const LINE_START = /^[ \t]*["']?$/;
const EQUALS = /=/y;

/** In each kind of text, the first form that fits a name reads its value. */
const FORMS = {
  /** `password = "…"`, `"apiKey": "…"`, `password: string = "…"`, but not the arms of `a ? "password" : "b"`. */
  assignment: {
    before: /(?<!\? ["'])$/,
    link: /(?:\\?["']\]?)?(?: ?: ?[\w&'.?|[\] ]{1,30}?(?= ?=)| string|\[\d{0,4}\])?[ \t]*(?::=|=>|[!=]==?|\??=|:)[ \t]*(?:\(?\n[ \t]+(?!\s|.*["'] ?:))?/y,
  },
  /** `env.SECRET ?? "…"`, `password = read() or "…"`, `{{ password | default("…") }}` */
  fallback: { link: /(?:["'\])]{0,3}| ?[=:] ?[^\n,;]{1,120}?) ?(?:\|\||\?\?|\?:| or |\| ?default[ (]) ?/y },
  /** `getenv("DB_PASSWORD", "…")`, `define('AUTH_KEY', '…')` */
  defaultArgument: {
    before: /(?:env\w*|environ\.\w+|define|fetch|config|property|setheader|headers?\.\w+|'env',)[( ] ?["']$/i,
    link: /["'],\s*(?:default ?[=:] ?)?/y,
  },
  /** `setPassword("…")`, `#define PASSWORD "…"` */
  setter: { link: /(?<=\b(?:set|with)[A-Z_]\w{1,40})\(/y },
  macro: { before: /#define $/, link: /[ \t]+/y },
  /** `${TOKEN:-…}`, and Spring's `${db.password:…}` */
  expansion: { before: /\$\{(?:env:)?$/, link: /:[-=]|:(?![?+ ]|\d+[:}])|=/y, bare: /[^}\n]{1,8000}(?=\})/y },
  /** `{ name: "API_KEY", value: "…" }`, `<add key="Password" value="…"/>` */
  pair: { link: /["']?,?\s+(?:\w+="[^"\n]*"\s+){0,3}["']?(?:\w+:|parameter|default)?value["']? ?[=:] ?/iy },
  barePair: { link: /\n[ \t]+value: /y, bare: BARE.lastWord },
  /** `<password>…</password>`, `<entry key="password">…</entry>`, `<key>Token</key><string>…</string>` */
  element: {
    before: /<(?:\w+:)?$|<[^<>]*\b(?:name|key|id)=["']$/,
    link: /["']?(?: [^<>]{0,200})?(?<!\/)>\s*(?:<value>\s*)?(?:<!\[CDATA\[)?/y,
    bare: BARE.element,
  },
  nextElement: {
    before: /<[\w-]*(?:name|key)>$/i,
    link: /<\/[\w-]+>\s*(?:<[\w-]*type>.*\s*)?<(?:[\w-]*value|string)>\s*(?:<!\[CDATA\[)?/iy,
    bare: BARE.element,
  },
  /** `?token=…&page=2`, `Server=db;Password=…;` */
  query: { before: /\S[?&](?:amp;)?$/, link: EQUALS, bare: BARE.parameter },
  connection: { before: /[\w ]=[^;=]*; ?$/, link: /(?<!_\w{1,40})=/y, bare: BARE.field },
  /** `-e "DB_PASSWORD=…"`, `-H "X-Api-Key: …"` */
  quotedVariable: {
    before: /(?:^\s*-?|-e|--[\w-]+|Environment|[[,])[ =]?["']$/,
    link: EQUALS,
    bare: /.{1,8000}?(?=;[\w ]+=|&\w+=|$)/my,
  },
  header: {
    before: /(?:-H|--header)[ =]?["']$/,
    link: /: ?(?! |(?:bearer|basic|token) )/iy,
    bare: BARE.setting,
  },
  /** `DB_PASSWORD=…`, `-Ddb.password=…` */
  variable: { link: EQUALS, bare: BARE.shellWord },
  /** `--password …`, `-storepass …`, `["--token", "…"]` */
  flag: {
    before: /(?:^|[\s"'[])--?$/,
    link: /(?:["']?\n[ \t]*- |["'], ?|(?: \\\n)?[ \t]+)(?!["']?-)/y,
    bare: BARE.shellWord,
  },
  /** `aws configure set aws_secret_access_key …`, `setenv TOKEN …` */
  set: {
    before: /(?:(?:^\s*|config\w* |secrets? |; )set(?:env|x)?|\bgit config)(?: -[\w-]+)* \S*$/i,
    link: / +(?:(?:-b|--body) )?(?![-=])/y,
    bare: BARE.shellWord,
  },
  /** `password: …` at the end of a line, as in a comment. */
  lastWord: { link: /[ \t]*[:=][ \t]+/y, bare: BARE.lastWord },
  line: { before: /^[\s#/*>+-]*["']?$/, link: /[ \t]*[:=][ \t]+/y, bare: BARE.lastWord },
  comment: { before: /^\s*(?:[#;!]|--)[\s#-]*$/, link: /[ \t]*[:=][ \t]+/y, bare: BARE.lastWord },
  property: { before: LINE_START, link: /[ \t]*[=:][ \t]*|[ \t]+/y, bare: BARE.property },
  setting: {
    before: /^\s*(?:\w+ |\S*[:/])?["']?$/,
    link: /["']?[ \t]*[=:][ \t]*(?![\s[{])/y,
    bare: BARE.setting,
  },
  /** `requirepass …`, `login me password …` */
  directive: {
    before: /^(?:\s*|[^#;=:]*\s\$?)$/,
    link: /[ \t]+(?![={])/y,
    bare: /\S{1,8000}?(?=;?(?:\s|$))/y,
  },
  /** `{ user: app, password: … }` */
  flowItem: { before: /[{,] ?$/, link: /: +/y, bare: BARE.item },
  /** `ENV DB_PASSWORD=…`, `ENV DB_PASSWORD …` */
  dockerVariable: { before: /^(?:ENV|ARG) (?:.* )?$/i, link: EQUALS, bare: BARE.word },
  dockerSetting: { before: /^ENV +$/i, link: / +/y, bare: BARE.setting },
  /** `DB_PASSWORD ?= …` in a Makefile */
  make: { before: /^(?:export )?$/, link: / *[:?]= *| += */y, bare: BARE.lastWord },
  /** `storePassword "…"`, `password.set("…")`, `systemProperty "db.password", "…"` */
  call: { link: / +|(?:\.set)?\(|["'], ?(?:["'](?=\\"))?/y },
  /** `PASSWORD '…'`, `PASSWORD('…')` */
  keyword: { link: / ?= ?(?:md5|sha\d*)\(|\s*\(|\s+/iy },
  /** `"password": 123456` */
  number: { link: /"? ?[:=] ?/y, bare: /\d+\b/y },
  /** `echo "password: …" >> app.yml` */
  written: {
    before: /\b(?:echo|printf) ["'] *$/,
    link: /: | = /y,
    bare: /.{1,400}?(?=["'] ?(?:>|\| ?tee))/y,
  },
  /** `variable "db_password" { default = "…" }` */
  inlineDefault: { link: /["']?(?: ?[:=])? ?\{[^{}\n]{0,200}?\b(?:default|value)"? ?[=:] ?/iy },
  /** `api_keys = ["…", "…"]` */
  list: { link: /["']? ?[=:] ?(?=\[)/y },
} satisfies Record<string, Form>;

type FormName = keyof typeof FORMS;

const ANYWHERE: FormName[] = [
  ...(["expansion", "assignment", "fallback", "defaultArgument", "setter", "macro", "pair"] as const),
  ...(["query", "connection", "quotedVariable", "header", "flag", "set", "variable"] as const),
];
const IN_TEXT: FormName[] = [...ANYWHERE, "element", "barePair"];

const FORMS_OF: Record<FileKind, FormName[]> = {
  yaml: [...ANYWHERE, "flowItem", "comment", "list"],
  properties: ["property", ...ANYWHERE, "comment"],
  settings: ["setting", ...ANYWHERE, "directive", "comment", "list"],
  structured: [...ANYWHERE, "list", "inlineDefault", "number"],
  xml: ["element", "nextElement", ...ANYWHERE],
  shell: [...ANYWHERE, "make", "written", "comment"],
  dockerfile: ["dockerVariable", "dockerSetting", ...ANYWHERE, "written"],
  sql: ["assignment", "keyword", "query", "connection", "set", "comment"],
  gradle: [...ANYWHERE, "call"],
  source: [...IN_TEXT, "lastWord"],
  translation: [...IN_TEXT, "lastWord"],
  snippet: [...IN_TEXT, "line"],
  prose: [...IN_TEXT, "lastWord"],
};

/** The values that are given to a credential's name, in the ways that this kind of text has. */
export function* namedValues(text: string, kind: FileKind): Generator<Candidate | undefined> {
  let end = 0;
  for (const { index } of text.matchAll(NAME_HINT)) {
    if (index < end) continue;
    const line = lineBefore(text, index);
    const head = /(?:\w[\w.-]*)?$/.exec(line.slice(-80))?.[0] ?? "";
    const tail = matchAt(/[\w.-]{0,80}\w/y, text, index)?.[0] ?? "";
    end = index + tail.length;
    // The caller gets a chance to pause at each name.
    yield undefined;
    if (roleOf(head + tail))
      yield* valuesOf(head + tail, line.slice(0, line.length - head.length), text, end, kind);
  }
}

function* valuesOf(
  name: string,
  line: string,
  text: string,
  end: number,
  kind: FileKind,
): Generator<Candidate> {
  for (const formName of FORMS_OF[kind]) {
    const { before, link, bare }: Form = FORMS[formName];
    const linked = matchAt(link, text, end);
    if (!linked || before?.test(line.slice(-200)) === false) continue;
    const at = end + linked[0].length;
    if (formName === "list") yield* itemsOf(name.replace(/s$/i, ""), text, at);
    const literal = literalAt(text, at, bare);
    if (!literal) continue;
    yield { name, ...literal };
    return;
  }
}

function* itemsOf(name: string, text: string, at: number): Generator<Candidate> {
  const list = matchAt(/\[[^\]{]{1,8000}\]/y, text, at)?.[0] ?? "";
  if (!isListOfValues(name)) return;
  for (const { index, 0: item } of list.matchAll(/"[^"\n]*"|'[^'\n]*'/g)) {
    yield { name, span: [at + index + 1, at + index + item.length - 1], quoted: true };
  }
}

/** A list of `secrets` or `credentials` holds their names. */
export function isListOfValues(name: string): boolean {
  return /(?:password|token|key)s?$/i.test(name);
}
