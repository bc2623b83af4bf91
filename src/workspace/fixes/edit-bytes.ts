import type { Edit } from "../../protocol/fixes/edit";
import { planEdits, type Refusal, type Splice } from "../../protocol/fixes/plan";
import { isNotebook } from "../../protocol/notebook";
import { splitLines } from "../../protocol/snapshot";
import { encodingOf } from "../files/decode";

/** A file's text with its line ends, and the way back to its bytes. */
export interface EditableFile {
  /** Without a byte-order mark. */
  text: string;
  /** Undefined if the file's encoding lacks a character of the text. */
  encode(text: string): Buffer | undefined;
}

/**
 * A file after a fix's edits of it, with its encoding, byte-order mark and line ends. `bytes` is undefined if it does
 * not exist.
 */
export async function editBytes(
  bytes: Buffer | undefined,
  edits: readonly Edit[],
): Promise<Buffer | Refusal> {
  if (edits.some(({ file }) => isNotebook(file))) return "notebook";
  const file = await openBytes(bytes ?? Buffer.alloc(0));
  if (!file) return "encoding";
  const splices = planEdits(edits, bytes && { lines: splitLines(file.text) });
  if (typeof splices === "string") return splices;
  return splices.length === 0 ? "applied" : (file.encode(spliceText(file.text, splices)) ?? "encoding");
}

/** Undefined if writing the text back would not give the same bytes. */
export async function openBytes(bytes: Buffer): Promise<EditableFile | undefined> {
  const encoding = await encodingOf(bytes);
  if (!encoding) return undefined;
  const { default: iconv } = await import("iconv-lite");
  const decode = (encoded: Buffer): string => iconv.decode(encoded, encoding, { stripBOM: false });
  const whole = decode(bytes);
  const mark = /^\uFEFF*/.exec(whole)?.[0] ?? "";
  const text = whole.slice(mark.length);
  const encode = (edited: string): Buffer | undefined => {
    const encoded = iconv.encode(mark + edited, encoding, { addBOM: false });
    return decode(encoded) === mark + edited ? encoded : undefined;
  };
  return encode(text)?.equals(bytes) ? { text, encode } : undefined;
}

/** New lines end as the first line that they replace did. A file without a final line end stays without. */
export function spliceText(text: string, splices: readonly Splice[]): string {
  const usual = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const isOpen = /[^\r\n]$/.test(text.slice(-1));
  const lines: string[] = (isOpen ? text + usual : text).match(/[^\r\n]*(?:\r\n?|\n)/g) ?? [];
  for (const { range, lines: added } of splices.toSorted((a, b) => b.range.start - a.range.start)) {
    const old = lines.slice(range.start - 1, range.end);
    const end = /[\r\n]+$/.exec(old[0] ?? "")?.[0] ?? usual;
    const written = added.map(
      (line) => old.find((own) => own.replace(/[\r\n]+$/, "") === line) ?? line + end,
    );
    lines.splice(range.start - 1, old.length, ...written);
  }
  return isOpen ? lines.join("").replace(/(?:\r\n?|\n)$/, "") : lines.join("");
}
