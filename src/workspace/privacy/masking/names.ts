/** Finds each word that may be part of a credential's name. `roleOf` then judges the whole name. */
export const NAME_HINT = /pass|pw|secret|token|key|cred|auth|salt|pepper|psk|cookie/gi;

/**
 * What a name says of its value. A `qualified` name has more words after the credential's, as in `DB_PASSWORD_EU`.
 * A `doubtful` one, such as `key`, only mentions a credential.
 */
export type Role = "password" | "token" | "qualified" | "doubtful";

// These are tested against the name's words in lower case, with a space between them.
const VARIANT =
  "(?: (?:\\d+|v|prod(?:uction)?|dev|test|stag(?:e|ing)|qa|live|local|admin|root|db|old|new|default|primary|secondary|value|hash|plain(?:text)?|base|b|hex|data|confirm(?:ation)?))*$";
const PASSWORD = new RegExp(
  `(?:pass ?(?:w(?:or)?d|phrase|code)|\\b(?:require|store|key|db|ssh|root|admin|user|pg|smtp|bind)?(?:pass|pwd?)|secret|secret ?key(?: base)?|\\b(?:psk|pepper|salt|masterauth))${VARIANT}`,
);
const TOKEN = new RegExp(
  `(?:token|credentials?|\\bcreds|authorization|\\b(?:basic|proxy|redis|neo 4 j) auth|(?:api|\\bapp|application|access|private|auth|sign(?:ing|ature)?|(?:en|de)crypt(?:ion)?|validation|account|master|licen[cs]e|client|shared|subscription|session|jwt|hmac|aes|fernet|cookie|consumer|admin|service(?: role)?|server|webhook|deploy|logged in|nonce) ?key)${VARIANT}`,
);
const QUALIFIED = /\b(?:password|passwd|secret key|api key|(?:access|auth|api) token)(?: [a-z\d]+){1,2}$/;
const MENTION = /pass ?w|\bpass\b|\bpwd?\b|secret|token|credential|keys?\b|\bauth\b|\bcookie$/;

/** The name is that of a switch, a message, a reference to a secret, or another kind of pass or token. */
const ABOUT =
  /^(?:use|has|is|show|hide|ask|allow|enable|require|forgot|reset|change|update|invalid|missing|wrong|existing|max|min|placeholder) (?:\w+ )?\w+$|\b(?:existing|pull|tls) secret$|\b(?:proxy|fastcgi|uwsgi|grpc|next|prev|first|second|last|single|multi|render|shader|compiler?|low|high|band) pass$|\b(?:eos|bos|pad|unk|sep|cls|mask|page) token$/;
/** The last word names a property of the credential. */
const PROPERTY =
  /\b(?:field|label|policy|encoder|encryption|length|regexp?|pattern|command|cmd|prompt|hint|message|error|text|title|description|header|param\w*|prefix|suffix|mode|method|format|provider|source|store|var\w*|env|template|subject|page|route|link|reset|strategy|service|manager|column|attribute|scheme|key|validat\w+|expir\w+|ttl|stdin|input|button|host|port|level)s?$/;
const NOT_SECRET =
  /\b(?:public|pub|publishable|site|cache|partition|gpg|host|idempotency) keys?\b|\b(?:ids?|names?|files?|paths?|dir|ur[il]|endpoint|arn|ref|type|class|algorithm|version|address|fingerprint|checksum)$/;

export function roleOf(name: string): Role | undefined {
  if (name.search(NAME_HINT) < 0) return undefined;
  const words = wordsOf(name).join(" ");
  if (NOT_SECRET.test(words)) return undefined;
  if (ABOUT.test(words)) return mentionsCredential(name) ? "doubtful" : undefined;
  if (PASSWORD.test(words)) return "password";
  // npm writes its login as `_auth`.
  if (TOKEN.test(words) || /^_auth$/.test(name)) return "token";
  if (QUALIFIED.test(words) && !PROPERTY.test(words)) return "qualified";
  return MENTION.test(words) ? "doubtful" : undefined;
}

export function mentionsCredential(text: string): boolean {
  return MENTION.test(wordsOf(text).join(" "));
}

/** `DB_PASSWORD2` and `dbPassword2` both give "db", "password" and "2". */
export function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []).map((word) => word.toLowerCase());
}
