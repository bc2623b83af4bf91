import { pace } from "../../util/pace";

const SAMPLE_BYTES = 4_096;
const WESTERN = "windows-1252";
const LATIN = /^(windows-125[0247]|ISO-8859-[129])$/;

/** As Python, Ruby, Emacs, Vim, XML, HTML and CSS declare it. */
const DECLARATION =
  /(?:^[#/;%*-].*?coding[:=] ?|<\?xml .*?encoding=|<meta .*?charset=|^@charset )["']?([\w-]{3,20})/im;

/** Statistical detection needs a few sentences. Shorter text is matched against each script's common letters. */
const FEW_BYTES = 60;
const SURE_CONFIDENCE = 50;
const KANA = /(?:\x82[\x9F-\xF1]|\x83[\x40-\x96]){2}|[\x88-\x9F][\x40-\xFC]\x82[\xA0-\xF1]/;
const HANGUL = /^(?:[\xB0-\xC8][\xA1-\xFE])+$/;
const HANZI = /^(?:[\xA1\xA3\xB0-\xD7][\xA1-\xFE])+$/;
const CYRILLIC = /^[\xA8\xC0-\xDF]?[\xB8\xE0-\xFF]*$/;

/** Decodes bytes that are not valid UTF-8 in the declared or else the likeliest encoding that fits them. */
export async function decodeLegacy(bytes: Buffer): Promise<{ text: string; guess?: string } | undefined> {
  const sample = foreignLines(bytes);
  if (isDamagedUtf8(sample)) return { text: bytes.toString(), guess: "UTF-8 with some damaged characters" };

  const declared = declaredEncoding(bytes);
  const asDeclared = declared && (await decodeAs(bytes, declared));
  if (asDeclared) return { text: asDeclared };
  for (const guess of await likelyEncodings(sample)) {
    const text = await decodeAs(bytes, guess);
    if (text) return { text, guess };
  }
  return undefined;
}

async function decodeAs(bytes: Buffer, encoding: string): Promise<string | undefined> {
  const { default: iconv } = await import("iconv-lite");
  await pace();
  if (!iconv.encodingExists(encoding)) return undefined;
  const text = iconv.decode(bytes, encoding);
  return /[\uFFFD\u0080-\u009F]/.test(text) ? undefined : text;
}

/** Only the names of code pages count, since the decoder also knows "hex", which would hide the text. */
function declaredEncoding(bytes: Buffer): string | undefined {
  const name = DECLARATION.exec(bytes.toString("latin1", 0, 1_024))?.[1] ?? "";
  return /^(?:windows|cp|iso|latin|koi8|shift|sjis|euc|gb|big5|mac|tis)/i.test(name) ? name : undefined;
}

/** The lines with non-ASCII bytes. The rest of a source file would only mislead the detector. */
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
  const { default: chardet } = await import("chardet");
  await pace();
  const matches = chardet.analyse(sample).filter(({ name }) => !/^(UTF|ASCII)/.test(name));
  const latin = matches.filter(({ name }) => LATIN.test(name));
  const others = matches.filter(({ name }) => !LATIN.test(name));
  const namesOf = (chosen: typeof matches): string[] =>
    chosen.map(({ name }) => (name === "ISO-8859-1" ? WESTERN : name));

  const text = sample.toString("latin1");
  const runs = text.match(/[\u0080-\u00FF]+/g) ?? [];
  const foreignBytes = runs.join("").length;
  const isShort = foreignBytes < FEW_BYTES;
  const all = (letters: RegExp): boolean => isShort && runs.every((run) => letters.test(run));
  const japanese = isShort && KANA.test(text) ? ["Shift_JIS"] : [];

  // Latin scripts have an accent here and there. Every other script has whole words outside ASCII.
  const hasWholeWords = /[\u0080-\u00FF]{4}|(?<![a-z\u0080-\u00FF])[\u0080-\u00FF]{2,3}(?![a-z])/i.test(text);
  if (!hasWholeWords || foreignBytes < runs.length * 2) {
    // A few accents are not enough to identify a Latin code page, so use the most common one.
    return [...japanese, ...(foreignBytes < 10 ? [WESTERN] : []), ...namesOf(latin), WESTERN];
  }
  // Greek and Hebrew have their letters where Cyrillic does.
  const isUnsure = (others[0]?.confidence ?? 0) < SURE_CONFIDENCE;
  return [
    ...japanese,
    ...(isUnsure && all(CYRILLIC) ? ["windows-1251"] : []),
    // Hangul shares its bytes with common hanzi, but Korean puts spaces between words.
    ...(runs.length > 1 && all(HANGUL) ? ["EUC-KR"] : []),
    ...(all(HANZI) ? ["GB18030"] : []),
    ...namesOf(others),
    WESTERN,
  ];
}
