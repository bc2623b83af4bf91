import { type ArtifactFile, MASK } from "../../protocol/snapshot";
import { pace } from "../../util/pace";
import { fingerprintsOf } from "./secret-fingerprints";
import { findPlainSecrets } from "./secret-patterns";
import { findProviderKeys } from "./secretlint";
import type { Span } from "./span";

const SLICE_CHARACTERS = 32_000;

const PRIVATE_KEY = /(-----BEGIN[A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)?-----)((?:(?!-----)[^]){0,16000})/g;

/** How vendors' documentation ends a key that is only an example. */
const EXAMPLE_KEY = /(?:[/_-][xX]{4,}|EXAMPLE(?:KEY)?)$/;

/** Anything shorter is a placeholder for a local server, and may well be an ordinary word. */
const MIN_SECRET_LENGTH = 12;
const concealed = new Set<string>();

/** Masks this exact text from now on, whatever its format. Call it with the API key in use. */
export function registerSecret(secret: string): void {
  if (secret.length >= MIN_SECRET_LENGTH && !/\s/.test(secret)) concealed.add(secret);
}

/**
 * Puts MASK in place of each credential. Every line keeps its number, and masking twice changes nothing. Pass the
 * `path` of a file's text, so that a translated label or a variable is not taken for a credential.
 */
export async function maskSecrets(text: string, path = ""): Promise<string> {
  let masked = "";
  const known = [...concealed].reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
  for (const slice of slices(maskPrivateKeys(known))) masked += await maskSlice(slice, path);
  return masked;
}

export type MaskedText = Pick<ArtifactFile, "text" | "fingerprints">;

/** Masks a file that will be compared with another version of itself. */
export async function maskFile(text: string, path: string): Promise<MaskedText> {
  const masked = await maskSecrets(text, path);
  return masked === text ? { text } : { text: masked, fingerprints: await fingerprintsOf(text, masked) };
}

/** Whether `masked` is `text` with some parts masked. It holds for what the rules of an earlier release masked too. */
export function isMaskedCopy(masked: string, text: string): boolean {
  const [shown, real] = [masked.split("\n"), text.split("\n")];
  return shown.length === real.length && shown.every((line, at) => lineMatches(line, real[at] ?? ""));
}

function lineMatches(masked: string, line: string): boolean {
  const [first = "", ...parts] = masked.split(MASK);
  const last = parts.pop();
  if (last === undefined) return masked === line;
  let end = first.length;
  for (const part of parts) {
    const start = line.indexOf(part, end);
    if (start < 0) return false;
    end = start + part.length;
  }
  return line.startsWith(first) && line.slice(end).endsWith(last);
}

/** A slice does not end before a line that may hold a wrapped value, which is known by the name above it. */
function* slices(text: string): Generator<string> {
  for (let start = 0; start < text.length;) {
    const least = start + SLICE_CHARACTERS;
    const margin = text
      .slice(least, least + SLICE_CHARACTERS)
      .search(/(?<![=:]\r?)\n(?![ \t]{1,40}["']?value)/i);
    const end = text.indexOf("\n", least + Math.max(0, margin)) + 1 || text.length;
    yield text.slice(start, end);
    start = end;
  }
}

/** A mask can uncover the edge of a credential that touched it, so this repeats until nothing is found. */
async function maskSlice(slice: string, path: string): Promise<string> {
  await pace();
  const found = [...(await findPlainSecrets(slice, path)), ...(await findProviderKeys(slice))];
  const masked = maskSpans(
    slice,
    found.filter((span) => !EXAMPLE_KEY.test(slice.slice(...span))),
  );
  return masked === slice ? slice : maskSlice(masked, path);
}

function maskSpans(text: string, spans: Span[]): string {
  let masked = "";
  let done = 0;
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0] || b[1] - a[1])) {
    if (start >= done) masked += text.slice(done, start) + text.slice(start, end).replace(/.+/g, MASK);
    done = Math.max(done, end);
  }
  return masked + text.slice(done);
}

/** Masks the body of a key and keeps what surrounds it, which may be the quotes of a string literal. */
function maskPrivateKeys(text: string): string {
  return text.replace(PRIVATE_KEY, (block: string, header: string, body: string, offset: number) => {
    if (!/[A-Za-z\d+/]{40}/.test(body.slice(0, 300))) return block;
    // Without an END line, ordinary code may follow, so mask only full-length lines of key data.
    const shortest = text.startsWith("-----END", offset + block.length) ? 2 : 40;
    const mask = (run: string): string => (/^[\\[]/.test(run) || run.length < shortest ? run : MASK);
    return header + body.replace(/\\[nr]|\[MASKED\]|[A-Za-z\d+/=]+/g, mask);
  });
}
