import { CREDENTIAL_FORMATS } from "../../../protocol/credential-formats";
import type { Span } from "../span";
import { isLiteral, isPlaceholder } from "./values";

const VENDOR_KEY = Object.values(CREDENTIAL_FORMATS)
  .map(({ prefix, rest }) => prefix + rest)
  .join("|");

/** Each has the credential as its `value`. A lookahead for a digit tells a token from a long name. */
const FORMATS = [
  // scheme://user:…@host, and the same without a scheme in Go's MySQL driver
  /:\/\/[^\s:/"'`]{0,200}:(?!\d+[/?#]|[$<{][^@\s]{0,99}\/)(?<value>[^\s/"'`]{1,400}(?:\/[^\s/"'`]{1,99})??)@(?=[\w[${(])/dg,
  /\w:(?<value>[^\s:/"'`]{1,400})@(?:tcp|unix)\(/dg,
  // scheme://…@host
  /:\/\/(?=[\w-]{0,400}\d)(?<value>[\w-]{20,400})(?::[^\s/@]{0,40})?@/dg,
  /\b(?:Bearer|Basic) (?=[\w.~+/-]{0,400}\d)(?<value>[\w.~+/-]{16,4000}={0,2})/dgi,
  // Webhooks, and signed links
  /(?:discord(?:app)?\.com\/api\/webhooks\/\d+\/|api\.telegram\.org\/bot|[?&](?:sig|X-Amz-Signature)=)(?<value>[\w:%-]{20,400})/dg,
  new RegExp(
    String.raw`(?<!\w)(?<!-(?=sk-|AIza|eyJ))(?!sk-[a-zA-Z_-]{1,400}(?![\w-]))(?<value>${VENDOR_KEY})`,
    "dg",
  ),
];

const PRIVATE_KEY = /(?<=-----BEGIN[A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)?-----)(?:(?!-----)[^]){40,16000}/g;
/** A full line of key data, or a short one that follows a full one and ends the key. Code between them stays in view. */
const KEY_DATA =
  /\\[nr]|(?<full>[A-Za-z\d+/=]{40,})|(?<=[A-Za-z\d+/]{40}(?:[\s"'+,]|\\[nr]){1,80})(?<last>[A-Za-z\d+/=]{2,39})(?=(?:[\s"'+,]|\\[nr]|=\w{4}){1,80}$)/g;

/** The credentials that their own format gives away, in any kind of text. */
export function* formattedSecrets(text: string): Generator<Span> {
  for (const pattern of FORMATS) {
    for (const { groups: { value = "" } = {}, indices } of text.matchAll(pattern)) {
      const span = indices?.groups?.value;
      if (span && isLiteral(value) && !isPlaceholder(value)) yield span;
    }
  }
  for (const { index: start, 0: body } of text.matchAll(PRIVATE_KEY)) {
    for (const { index, groups } of body.matchAll(KEY_DATA)) {
      const data = groups?.full ?? groups?.last;
      if (data) yield [start + index, start + index + data.length];
    }
  }
}
