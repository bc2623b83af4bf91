import { type ArtifactFile, MASK } from "../../protocol/snapshot";
import { kindOfFile } from "./masking/file-kind";
import { findGivenSecrets } from "./masking/find-secrets";
import { formattedSecrets } from "./masking/formats";
import { fingerprintsOf } from "./secret-fingerprints";
import { findProviderKeys } from "./secretlint";
import type { Span } from "./span";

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
 * Puts MASK in place of each credential. Every line keeps its number, and masking twice changes nothing. For a file,
 * pass its whole text and its `path`: the kind of file decides what counts as a credential.
 */
export async function maskSecrets(text: string, path = ""): Promise<string> {
  const found = [
    ...(await findGivenSecrets(text, kindOfFile(path, text))),
    ...formattedSecrets(text),
    ...(await findProviderKeys(text)),
  ].filter((span) => !EXAMPLE_KEY.test(text.slice(...span)));
  const masked = [...concealed].reduce(
    (rest, secret) => rest.replaceAll(secret, MASK),
    maskSpans(text, found),
  );
  // A mask can uncover the edge of a credential that touched it.
  return masked === text ? text : maskSecrets(masked, path);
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

/** A value of several lines gets a mask on each, after its indentation. */
function maskSpans(text: string, spans: Span[]): string {
  let masked = "";
  let done = 0;
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0] || b[1] - a[1])) {
    if (start >= done) masked += text.slice(done, start) + text.slice(start, end).replace(/\S.*/g, MASK);
    done = Math.max(done, end);
  }
  return masked + text.slice(done);
}
