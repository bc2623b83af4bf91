import { isUtf8 } from "node:buffer";

const SAMPLE_CHARACTERS = 8_192;

/** Text with LF line ends and no byte-order mark. Its credentials are not yet masked. */
export interface Decoded {
  text: string;
  /** The encoding, when it had to be guessed. */
  guess?: string;
  /** For a notebook: the line of the file that holds each line of `text`. */
  fileLines?: number[];
}

export async function decode(bytes: Buffer): Promise<Decoded | "binary" | "undecodable"> {
  if (isUtf8(bytes)) return asText(bytes.toString());
  const encoding = await encodingOf(bytes);
  if (!encoding) return "undecodable";
  const { default: iconv } = await import("iconv-lite");
  // UTF-16 and UTF-32 are known by their byte-order marks.
  return asText(iconv.decode(bytes, encoding), /^UTF-(?:16|32)/.test(encoding) ? undefined : encoding);
}

export async function encodingOf(bytes: Buffer): Promise<string | undefined> {
  if (isUtf8(bytes)) return "UTF-8";
  const [{ default: chardet }, { default: iconv }] = await Promise.all([
    import("chardet"),
    import("iconv-lite"),
  ]);
  const encoding = chardet.detect(bytes);
  return encoding && iconv.encodingExists(encoding) ? encoding : undefined;
}

function asText(text: string, guess?: string): Decoded | "binary" {
  return isBinary(text) ? "binary" : { text: normalise(text), ...(guess && { guess }) };
}

/** Looks only at the beginning. One stray NUL does not hide a source file from review. */
export function isBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  // Tabs, line ends, form feeds and the escapes of coloured logs are normal in text.
  // eslint-disable-next-line no-control-regex
  const controls = sample.match(/[^\t-\r\u001B -\uFFFF]/g)?.length ?? 0;
  return (
    sample.startsWith("%PDF-") || controls > Math.max(sample.length * 0.03, sample.includes("\0") ? 0 : 2)
  );
}

export function normalise(text: string): string {
  return text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}

/** The text of what was read. Undefined if the reading failed, or gave no text. */
export async function textIn(content: { bytes: Buffer } | string): Promise<string | undefined> {
  const decoded = typeof content === "string" ? content : await decode(content.bytes);
  return typeof decoded === "string" ? undefined : decoded.text;
}
