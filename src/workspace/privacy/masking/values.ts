import { MASK } from "../../../protocol/snapshot";
import type { FileKind } from "./file-kind";
import { mentionsCredential, roleOf, wordsOf } from "./names";

/** A value as it is written, without its quotes, and the name that it is given to. */
export interface Given {
  name: string;
  value: string;
  quoted: boolean;
}

/** What is not a literal. It is never masked, since it may compute the value and so be code under review. */
const NOT_LITERAL = {
  expansion: /\$\{[^]|\$\(.*\)|\{\{.*\}\}|\{%.*%\}|#\{.*\}|<%.*%>|`.+`|\\\(.*\)|^(?:\$[({[]|\{\{|<%|\$$)/,
  variable: /^\\?\$+(?:[A-Z_][A-Z\d_]*|[a-z_][a-zA-Z_]*\d?|[\d@*])(?:$|[/.:$@ -])|[^\w$]\$[A-Z_]{3,}\b/,
  marker:
    /^(?:%[\w.()]+%|%\(\w+\)s|%[a-z]|@[\w.]+@|__\w+__|\{[a-zA-Z_][\w.]*(?:[([].*[)\]])?\}|\{\d?\}|\[\w+\(.*\)\])$/,
  store:
    /^(?:arn|vault|env|file|ssm|classpath|keyring|secretsmanager):|^ENC[([]|^\$ANSIBLE_VAULT|^projects\/.*\/secrets\//,
  command:
    /\| ?(?:ba|z)?sh\b|\b(?:curl|wget|eval|exec|sudo|rm|nc|bash|sh|python3?|node) +[\w"'$/.-]|\b(?:eval|exec|system|require|import)\(/,
  betweenStrings: /^\s*[+,;)].*[+,(;]\s*$|\*\/.*\/\*/,
};

/** Literals that are no credential in any kind of file. */
const HARMLESS = {
  placeholder:
    /^(?:[x*.?#=_-]+|<[^<>]*>|\[[A-Z_ -]+\]|.*(?:\.{3}|…)|.{0,12}(?:x{5,}|_xxx|\*{3,})|(?:bearer )?your(?:[\W_]|pass|secret|token|api).*|.*(?:password|secret|token|key)[_ -]here|(?:change|replace)[_-]me|.*(?:placeholder|redacted).*)$/i,
  keyword:
    /^(?:true|false|yes|no|on|off|null|nil|none|undefined|empty|auto|always|never|(?:en|dis)abled|required|optional|hidden|hashed|inherit|include|omit|same-origin|read|write|bearer|basic|string|str|text|object|number|int(?:eger)?|bool(?:ean)?|any|\[\]|\{\})$/i,
  count: /^-?\d{1,3}(?:\.\d+)?$|^\d+ ?(?:ms|[smhd]|days?|hours?|minutes?|seconds?)$/,
  version: /^(?:[\^~]|[<>=]=? ?)\d+(?:\.[\dx*]+)+|^v?\d+\.\d+\.\d+$/,
  algorithm:
    /^(?:base(?:32|58|64)|b64|utf-?(?:8|16)|(?:scram-)?sha-?(?:1|256|384|512)|md5|argon2|bcrypt|pbkdf2|oauth2|x509|ed25519|uuid[v_]?\d)(?:[_-]?(?:url|id|safe|hex|hash|string|str|(?:en|de)coded?))*$/i,
  file: /^(?:[a-z]:)?[\w.~\\/-]{0,200}\.(?:pem|key|pub|crt|cer|der|p8|p12|pfx|jks|keystore|gpg|asc|json|ya?ml|toml|txt|env|[jt]sx?|py|html)$/i,
};
const LOCATION = /^(?:\.{0,2}\/|~\/|[a-z]+:\/\/)[\w./:{}?=&-]*$/;

/** What programs keep under names such as `password` without its being one. */
const IN_PROGRAMS = {
  rule: /(?:^|\|)(?:required|nullable|sometimes|omitempty|string|confirmed)(?:$|[|,:=])|^(?:min|max)\w*[:=]|^\^.*\$$|\(\?[=:]|\[[^\]]*(?:a-z|0-9)|^\.[*+]/,
  selector:
    /^(?:input|form|div|button)?[#.][a-z][a-zA-Z_-]*$|^\w+\[[a-z_]+\]$|^[\w#.-]*\[[\w-]+[*^$~]?=.+\]$|^\/\/[\w*]+\[|^(?:css|xpath|id|text)=/,
  route: /^#?[a-z_-]*(?:\/[:{]?[a-z_-]+\d?\}?)+\/?$/,
  columnType: /^(?:n?var)?char\(\d+\)/i,
  dottedName: /^[a-z_]+(?:(?:\??\.|::|->)[a-z_]+)+!?$/i,
};

/** People put these words in a password that they make up, and seldom in a name or a message. */
const MADE_UP =
  /^(?:my|super|top|very|dev|test(?:ing)?|dummy|fake|insecure|secure|strong|local|changeme|some|really)$/;
const IN_NAMES =
  /^(?:x|new|old|current|confirm|repeat|reset|forgot|change|update|user|login|input|db|smtp|api|app|auth|access|refresh|id|csrf|xsrf|client|session|jwt|secret|private)$/;
const IN_SENTENCES =
  /^(?:is|are|be|must|not|please|enter|your|the|to|of|or|for|required|invalid|missing|too|min|characters)$/;
const TYPE_NAME = /^(?:[A-Z][a-z]+\d{0,3}){2,}$|^(?:u?int|bytes|sha|float)\d+$/;

/** In configuration and scripts, any literal is a credential if its name says so. Elsewhere it must also look the part. */
export function isCredential(given: Given, kind: FileKind): boolean {
  const { name, value, quoted } = given;
  const role = roleOf(name);
  // In source code, `$(` inside a generated key runs nothing.
  const isCode = !isLiteral(kind === "source" ? value.replace(/(?<=\S)\$\(/g, "") : value);
  if (!role || isCode || isAny(HARMLESS, value)) return false;
  if (LOCATION.test(value) && !(value.startsWith("/") && looksGenerated(value))) return false;
  const isConfiguration = !["source", "translation", "snippet", "prose"].includes(kind);
  if (role === "qualified" && isConfiguration && /^\S*[a-z]\S*$/.test(value))
    return !mentionsCredential(value);
  if (role === "qualified") return quoted && looksGenerated(value);
  if (role === "doubtful") return isConfiguration && (looksGenerated(value) || isEncodedLogin(value));
  if (isNameOrMessage(given)) return false;
  switch (kind) {
    case "translation":
      return hasLettersAndDigits(value) && !/\s/.test(value);
    case "source":
    case "prose":
      return quoted ? isSecretString(given) : isSecretWord(given) && cannotBeVariable(given);
    case "snippet":
      return quoted ? isSecretString(given) : isSecretWord(given);
    default:
      return role === "password" || !/^\d{1,7}$/.test(value);
  }
}

export function isLiteral(value: string): boolean {
  return value.trim() !== "" && !value.includes(MASK) && !isAny(NOT_LITERAL, value);
}

export function isPlaceholder(value: string): boolean {
  return HARMLESS.placeholder.test(value);
}

/** `DB_PASSWORD`, or "Password is required". */
function isNameOrMessage({ value }: Given): boolean {
  if (!mentionsCredential(value) || wordsOf(value).some((word) => MADE_UP.test(word))) return false;
  return /^[A-Z]+(?:_[A-Z]+)+$|^(?:TOKEN|PASSWORD|SECRET|KEY)$|^\p{Lu}\p{L}*(?: [\p{L}\d',.:!-]+)+$/u.test(
    value,
  );
}

function isSecretString({ name, value }: Given): boolean {
  if (isAny(IN_PROGRAMS, value)) return false;
  const words = wordsOf(value);
  const isMadeUp = words.some((word) => MADE_UP.test(word));
  const isPassword = roleOf(name) === "password";
  if (/\s/.test(value)) {
    if (looksGenerated(value) || (value.match(/[^\p{L}\d\s.,:'"{}%()-]/gu) ?? []).length >= 8) return true;
    const isConstant = /^[A-Z_]*(?:KEY|SALT|SECRET|PASSWORD|PASSPHRASE)$/.test(name);
    if (isConstant && /^[a-z\d]/.test(value) && !mentionsCredential(value)) return true;
    const isPhrase = /^[a-z\d]+(?: [a-z\d]+)+$/.test(value) && !words.some((word) => IN_SENTENCES.test(word));
    return isPassword && isPhrase && (isMadeUp || !mentionsCredential(value));
  }
  if (!isMadeUp && isIdentifier(value, name)) return false;
  if (isPassword) return value.length >= 4;
  // A lexer has tokens too, but they are short words.
  return value.length >= 8 && (/\d/.test(value) || value.length >= 20 || !/token|cred|authoriz/i.test(name));
}

/** The name of a field, a header or a variable: "access_token", "X-Api-Key", "smtpPassword", "password-input". */
function isIdentifier(value: string, name: string): boolean {
  if (!/^[a-z_.:-]+$/i.test(value)) return false;
  const [words, own] = [wordsOf(value), wordsOf(name)];
  if (own.join("").endsWith(words.join("")) || /^[A-Z]+(?:_[A-Z]+)+$/.test(value)) return true;
  if (words.length < 2 || words.at(-1) === "pass" || !mentionsCredential(value)) return false;
  const isAboutOne = !mentionsCredential(words.at(-1) ?? "");
  const isCamelCase = /^[a-z]+(?:[A-Z][a-z]+)+$/.test(value);
  return (
    isAboutOne || isCamelCase || words.slice(0, -1).every((word) => IN_NAMES.test(word) || own.includes(word))
  );
}

/** Without quotes, the text may well be an expression or a type. */
function isSecretWord({ name, value }: Given): boolean {
  if (value.length < 4 || /^[=!*$~&:@-]|[\s()[\]{}<>]|[,;:]$/.test(value)) return false;
  if (IN_PROGRAMS.dottedName.test(value.replace(/\d/g, "")) || TYPE_NAME.test(value)) return false;
  if (roleOf(name) === "token" && !/[a-z]/i.test(value)) return false;
  const isVariable = /^\w+$/.test(value) && /\D$|^\D+\d$/.test(value) && mentionsCredential(value);
  return !isVariable || (isEnvironmentVariable(name) && /^[a-z\d]+$/.test(value));
}

function cannotBeVariable({ name, value }: Given): boolean {
  return /\d|\w[!@#%^]\w/.test(value) || (isEnvironmentVariable(name) && /^[a-z-]+$/.test(value));
}

function isEnvironmentVariable(name: string): boolean {
  return /^[A-Z_]+$/.test(name);
}

/** A UUID, or a long run in which letters and digits keep taking turns. */
function looksGenerated(value: string): boolean {
  const runs = value.match(/[a-z\d+]{16,}|(?:[\da-f]{4,12}-){4}[\da-f]{12}/gi) ?? [];
  return runs.some((run) => (run.match(/\d+/g) ?? []).length >= 2);
}

/** `user:password` in base64, as Docker and HTTP write it. */
function isEncodedLogin(value: string): boolean {
  return (
    /^[\w+/]{8,}={0,2}$/.test(value) && /^[\w.@-]+:[ -~]+$/.test(Buffer.from(value, "base64").toString())
  );
}

function hasLettersAndDigits(value: string): boolean {
  return /\d/.test(value) && /[a-z]/i.test(value);
}

function isAny(patterns: Record<string, RegExp>, value: string): boolean {
  return Object.values(patterns).some((pattern) => pattern.test(value));
}
