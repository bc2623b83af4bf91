import { CREDENTIAL_FORMATS } from "../../protocol/credential-formats";
import { MASK } from "../../protocol/snapshot";
import { pace } from "../../util/pace";
import type { Span } from "./span";

// Every repetition here is bounded or cannot backtrack, so no text can make a pattern slow.

const PASSWORD = String.raw`(?<!/etc/)passw(?:or)?d|passphrase|(?<![a-z])pass|pwd|secret|secret[_-]?key(?:_base)?`;
const TOKEN = String.raw`token|credentials?|(?:api|access|private|auth|signing|encryption|account|master)[_-]?key`;
/** The name must end in one of these words: `tokenType` and `passwordField` hold no secret. */
const NAME = `(?<word>${PASSWORD}|${TOKEN})`;
const TYPE = String.raw`(?:[ \t]*:[ \t]*[\w&'.?|[\] ]{1,30}?|[ \t]string|\[\d{0,4}\])?`;
const OPERATOR = String.raw`[ \t]{0,40}(?::=|=>|[!=]==?|[=:]|\|\||\?\?)[ \t]{0,40}`;
const QUOTED = String.raw`[bru@]?(?<quote>["'\x60])(?<value>(?:\\.|(?!\k<quote>)[^\\\r\n]){1,4000})\k<quote>`;
const BARE = String.raw`(?<value>[^\s"'\x60,;&()<>{}[\]\\]{1,4000})`;
const NEXT_LINE = String.raw`\r?\n[ \t]{1,40}`;
const THEN_VALUE = String.raw`["']?,?(?: |${NEXT_LINE})["']?value["']? ?[=:] ?`;

const IS_PASSWORD = new RegExp(`^(?:${PASSWORD})$`, "i");
const MENTIONS_NAME = new RegExp(`${PASSWORD}|${TOKEN}`, "i");

const PLACEHOLDER =
  /\$\{|\$\(|\{\{|#\{|<%|^\$[a-z_]\w*$|^%\(?\w+[%)]?s?$|^\{[\w.]*\}$|^<.*>$|^(.)\1*$|\.\.\.|…|x{5}|\*{3}|^your[\W_]|placeholder|redacted|^(?:change|replace)[_-]?me$/i;
/** `{quote(db.pw)}` in a Python or C# string, `\(pw)` in a Swift one, and `[PASSWORD]` in documentation. */
const INTERPOLATION = /^\{[a-zA-Z_][\w.]*(?:[([].*[)\]])?(?:![rsa])?\}$|^\\\(.*\)$|^\[[A-Z_-]+\]$/;
const ORDINARY_WORD =
  /^(?:string|text|true|false|null|none|undefined|hidden|required|optional|object|number)$/i;
const CONSTANT_NAME = /^[A-Z]+(?:_[A-Z]+)+$/;
const LOCATION = /^(?:\.{0,2}\/|~\/|\w+:\/\/)[\w./-]*$/;
const FILE_PATH =
  /^(?:[a-z]:)?[\w.~\\/-]{0,200}\.(?:pem|key|pub|crt|cer|der|p8|p12|pfx|jks|keystore|gpg|asc|json|ya?ml|toml|txt|env)$/i;
const VERSION_RANGE = /^[\^~]\d+\.\d+\.\d+$/;
const ALGORITHM =
  /^(?:base(?:32|58|64)|b64|utf-?(?:8|16)|sha-?(?:1|256|384|512)|md5|argon2|pbkdf2|oauth2|x509|ed25519|uuid[v_]?\d)(?:[_-]?(?:url|id|safe|hex|hash|string|str|(?:en|de)coded?))*$/i;
/** A pass of a compiler, a renderer or a filter. */
const OTHER_KIND_OF_PASS =
  /^(?:\w*_)?(?:next|prev|previous|cur|current|first|second|third|last|final|single|multi|render|shader|compiler?|opt|optimi[sz]\w+|lowering|analysis|forward|backward|low|high|band)[_-]pass$/i;

const TRANSLATION_FILES = [
  /(?:^|\/)(?:i18n|l10n|_?locales?|translations?|[\w-]+\.lproj)\/.*\.(?:json5?|ya?ml|[jt]s|php|properties|xml|toml|ini)$/i,
  // These folders often hold ordinary code, so the path must also name a language, as in `lang/pt-BR/auth.php`.
  /(?:^|\/)(?:langs?|languages|messages)\/(?:.*[/._])?(?!db|io|js|mq|ts|ws)[a-z]{2}(?:[_-]\w{2,4})?(?:\/.*)?\.(?:json5?|ya?ml|[jt]s|php|properties|xml|toml|ini)$/i,
  /\.(?:po|pot|arb|ftl|xlf|xliff|strings)$|(?:^|\/)messages[\w.-]*\.(?:properties|json|ya?ml)$/i,
];
const SOURCE_FILE = /\.(?:[cm]?[jt]sx?|py|go|rs|java|kt|scala|swift|rb|php|cs|c|h|cc|cpp|hpp|lua|dart)$/i;
const TYPE_NAME = /^(?:[A-Z][a-z]+\d{0,3}){2,}$|^(?:u?int|bytes|sha|float)\d+$/;

interface Candidate {
  /** The whole name that the value is given to, and the word at its end, such as "password". */
  name: string;
  word: string;
  value: string;
  /** The text in which the value was found, and the path of its file, if it has one. */
  text: string;
  path: string;
}

/** A pattern captures a `value`, which is a credential if the test beside it agrees. */
type Pattern = [RegExp, (candidate: Candidate) => boolean];

const BY_NAME: Pattern[] = [
  // password = "…", "apiKey": "…", env.SECRET ?? "…", but not the two arms of `a ? "password" : "b"`.
  [
    pattern(String.raw`${NAME}(?<!\? ["'][\w-]{1,40})(?:["']\]?)?${TYPE}${OPERATOR}${QUOTED}`),
    isSecretLiteral,
  ],
  // The same, with the value wrapped onto the next line. In YAML, that line may hold a quoted key instead.
  [pattern(String.raw`${NAME}["']?${TYPE} ?[=:]${NEXT_LINE}${QUOTED}(?! ?:)`), isSecretLiteral],
  // <add key="Password" value="…"/>, { name: "API_KEY", value: "…" }, and `name:` above `value:` in YAML.
  [pattern(String.raw`${NAME}${THEN_VALUE}${QUOTED}`), isSecretLiteral],
  [pattern(String.raw`${NAME}${THEN_VALUE}${BARE}$`), isSecretWord],
  // getenv("DB_PASSWORD", "…")
  [
    pattern(String.raw`(?:env|environ\.get|define|fetch)\(["']\w{0,40}?${NAME}["'], ?${QUOTED}`),
    isSecretLiteral,
  ],
  // <password>…</password>
  [pattern(String.raw`${NAME}>(?<value>[^<\s]{1,4000})</`), isSecretLiteral],
  // PASSWORD=… in a shell, a query string or a connection string.
  [pattern(String.raw`${NAME}=${BARE}(?=[\s;&"'\x60]|$)`), isSecretWord],
  // password: … at the end of a line of YAML or INI.
  [pattern(String.raw`${NAME}[ \t]{0,40}[:=][ \t]{1,40}${BARE}(?=[ \t]{0,40}$|[ \t]{1,40}#)`), isSecretWord],
];

const VENDOR_KEY = Object.values(CREDENTIAL_FORMATS)
  .map(({ prefix, rest }) => prefix + rest)
  .join("|");

const BY_SHAPE: Pattern[] = [
  // scheme://user:…@host
  [pattern(String.raw`://[^\s:/@"'\x60]{0,200}:(?<value>[^\s/"'\x60]{1,400})@(?=[\w[$\{])`), () => true],
  // scheme://…@host
  [pattern(String.raw`://(?<value>[\w-]{20,400})(?::[^\s/@]{0,40})?@`), hasDigit],
  [pattern(String.raw`\b(?:Bearer|Basic) (?<value>[\w.~+/-]{16,4000}={0,2})`), hasDigit],
  // `sk-` also begins CSS classes and other long names, which have no digit.
  [
    new RegExp(String.raw`(?<!\w)(?<!-(?=sk-|AIza|eyJ))(?<value>${VENDOR_KEY})`, "dg"),
    (candidate) => hasDigit(candidate) || !candidate.value.startsWith("sk-"),
  ],
];

/** Finds the credentials that are known by the name or the syntax around them. The name is left in view. */
export async function findPlainSecrets(text: string, path: string): Promise<Span[]> {
  const spans: Span[] = [];
  const patterns = MENTIONS_NAME.test(text) ? [...BY_NAME, ...BY_SHAPE] : BY_SHAPE;
  for (const [expression, isSecret] of patterns) {
    await pace();
    for (const match of text.matchAll(expression)) {
      const { word = "", value = "" } = match.groups ?? {};
      const span = match.indices?.groups?.value;
      const name = nameEndingAt(text, match.indices?.groups?.word?.[1] ?? 0);
      if (span && !isPlaceholder(value) && isSecret({ name, word, value, text, path })) spans.push(span);
      await pace();
    }
  }
  return spans;
}

function pattern(source: string): RegExp {
  return new RegExp(source, "dgim");
}

function nameEndingAt(text: string, end: number): string {
  return /[\w-]*$/.exec(text.slice(Math.max(0, end - 60), end))?.[0] ?? "";
}

function isPlaceholder(value: string): boolean {
  return value.includes(MASK) || PLACEHOLDER.test(value) || INTERPOLATION.test(value);
}

function isSecretLiteral({ name, word, value, path }: Candidate): boolean {
  if (
    [ORDINARY_WORD, CONSTANT_NAME, LOCATION, FILE_PATH, VERSION_RANGE, ALGORITHM].some((kind) =>
      kind.test(value),
    )
  )
    return false;
  if (OTHER_KIND_OF_PASS.test(name) && /^[a-z_-]+$/i.test(value)) return false;
  if (TRANSLATION_FILES.some((kind) => kind.test(path)) && isLabel(name, value)) return false;
  // ACCESS_TOKEN = "access_token" names a field.
  if (plainLetters(name).endsWith(plainLetters(value))) return false;
  if (/\s/.test(value)) return IS_PASSWORD.test(word) && isPassphrase(value);
  if (IS_PASSWORD.test(word)) return value.length >= 4;
  // A lexer has tokens too, but they are short words.
  return value.length >= 8 && (/\d/.test(value) || value.length >= 20 || !/token|credential/i.test(word));
}

/** Text for a user interface: words with no digit, or the example that an input field shows. */
function isLabel(name: string, value: string): boolean {
  return (
    /^placeholder/i.test(name) || (/^[\p{L}\p{M} '’_.:?-]{1,40}$/u.test(value) && !/[a-z][A-Z]/.test(value))
  );
}

/** In source code, a word without quotes that is also declared or used elsewhere is a variable. */
function isVariable({ value, text, path }: Candidate): boolean {
  if (!SOURCE_FILE.test(path) || !/^[a-z_]\w{0,23}$/i.test(value)) return false;
  return new RegExp(String.raw`(?<![\w"'\x60])(?<![=:] ?)${value}(?: :?= |[(.,):])`).test(text);
}

/** Words with spaces are mostly a label or a message, or else the code between two strings. */
function isPassphrase(value: string): boolean {
  return /^[a-z\d]+(?: [a-z\d]+)+$/.test(value) && !MENTIONS_NAME.test(value);
}

/** Without quotes, a value is a credential only if it cannot be a variable or a type. */
function isSecretWord(candidate: Candidate): boolean {
  const { name, value } = candidate;
  if (!isSecretLiteral(candidate) || /^[=!*$~-]|^[a-z_]\w*(?:(?:\??\.|::)[a-z_]\w*)+!?$/i.test(value))
    return false;
  if (isVariable(candidate)) return false;
  if (
    TYPE_NAME.test(value) ||
    (/^\w+$/.test(value) && /\D$|^\D+\d$/.test(value) && MENTIONS_NAME.test(value))
  ) {
    return isEnvironmentVariable(name) && /^[a-z\d]+$/.test(value);
  }
  return /\d|\w[!@#%^]\w/.test(value) || (isEnvironmentVariable(name) && /^[a-z-]+$/.test(value));
}

function isEnvironmentVariable(name: string): boolean {
  return /^[A-Z_]+$/.test(name);
}

function hasDigit({ value }: Candidate): boolean {
  return /\d/.test(value);
}

function plainLetters(text: string): string {
  return text.toLowerCase().replace(/[\s_:.-]/g, "");
}
