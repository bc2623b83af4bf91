import { pace } from "./pace";

const SAMPLE_BYTES = 4_096;
const WESTERN = "windows-1252";
const LATIN = /^(windows-125[0247]|ISO-8859-[129])$/;

/** Decodes bytes that are not valid UTF-8 in the likeliest encoding that fits them, if any does. */
export async function decodeLegacy(bytes: Buffer): Promise<{ text: string; guess: string } | undefined> {
  const sample = foreignLines(bytes);
  if (isDamagedUtf8(sample)) return { text: bytes.toString(), guess: "UTF-8 with some damaged characters" };

  const { default: iconv } = await import("iconv-lite");
  for (const guess of await likelyEncodings(sample)) {
    await pace();
    if (!iconv.encodingExists(guess)) continue;
    const text = iconv.decode(bytes, guess);
    if (!/[\uFFFD\u0080-\u009F]/.test(text)) return { text, guess };
  }
  return undefined;
}

/** Source code is mostly ASCII, which would drown the evidence of the few lines that are not. */
function foreignLines(bytes: Buffer): Buffer {
  let sample = "";
  for (const [line] of bytes.toString("latin1").matchAll(/[^\r\n]{1,200}/g)) {
    if (/[\u0080-\u00FF]/.test(line)) sample += `${line}\n`;
    if (sample.length >= SAMPLE_BYTES) break;
  }
  return Buffer.from(sample, "latin1");
}

function isDamagedUtf8(sample: Buffer): boolean {
  const foreign = sample.toString().match(/\P{ASCII}/gu) ?? [];
  const damaged = foreign.filter((character) => character === "\uFFFD");
  return damaged.length * 3 <= foreign.length;
}

async function likelyEncodings(sample: Buffer): Promise<string[]> {
  const { analyse } = await import("chardet");
  await pace();
  const matches = analyse(sample).filter(({ name }) => !/^(UTF|ASCII)/.test(name));
  const namesOf = (chosen: typeof matches): string[] =>
    chosen.map(({ name }) => (name === "ISO-8859-1" ? WESTERN : name));

  // Latin scripts have an accent here and there. Every other script has whole words outside ASCII.
  const runs = sample.toString("latin1").match(/[\u0080-\u00FF]+/g) ?? [];
  const foreignBytes = runs.join("").length;
  if (foreignBytes >= runs.length * 2) {
    return [...namesOf(matches.filter(({ name }) => !LATIN.test(name))), WESTERN];
  }
  // A handful of accents cannot tell one Latin code page from another, so the commonest is taken.
  const latin = namesOf(matches.filter(({ name }) => LATIN.test(name)));
  return foreignBytes < 10 ? [WESTERN, ...latin] : [...latin, WESTERN];
}
