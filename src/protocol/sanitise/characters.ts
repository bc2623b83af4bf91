/** Leaves only visible characters in their ordinary forms, spaces and line feeds. */
export function normaliseCharacters(text: string): string {
  if (isAscii(text)) return text;
  return text
    .replace(/\r\n?|[\v\f\u0085\u2028\u2029]/g, "\n")
    .replace(/\t/g, "    ")
    .replace(/\p{Cc}\[[\d;]{0,20}[A-Za-z]/gu, (sequence) => (sequence.startsWith("\u001b") ? "" : sequence))
    .replace(/(?!\n)[\p{Cc}\p{Cf}\p{Cs}\p{Co}\p{Default_Ignorable_Code_Point}]/gu, "")
    .replace(/(\p{M}{4})\p{M}+/gu, "$1")
    .replace(/[^²³]+/g, (run) => run.normalize("NFKC"))
    .replace(/[\u1680\u2800]/g, " ")
    .replace(/(^|[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Common}])\p{M}+/gu, "$1")
    .replace(/[\u{1F150}-\u{1F189}\u{1F1E6}-\u{1F1FF}]/gu, unboxLetter);
}

/**
 * Spells in ASCII each word that could pass for an ASCII one. Every character keeps its offset, so that a
 * match in the result can be applied to the original, and honest text in other scripts is never rewritten.
 */
export function foldLookalikes(text: string): string {
  if (isAscii(text)) return text;
  return text.replace(/\p{L}{1,40}|[‘’“”‐【】⟦⟧]/gu, (word) => {
    if (isAscii(word)) return word;
    const folded = word.replace(/[^ -~]/g, foldCharacter);
    return isAscii(folded) ? folded : word;
  });
}

const LOOKALIKE_ROWS = [
  ["АВЕКМНОРСТУХЅІЈԚԜӀҮԌ", "ABEKMHOPCTYXSIJQWIYG"],
  ["авекмнорстухѕіјԛԝӏԁһпгѵүь", "abekmhopctyxsijqwldhnrvyb"],
  ["ΑΒΕΖΗΙΚΜΝΟΡΤΥΧϹͿ", "ABEZHIKMNOPTYXCJ"],
  ["αβγεηικνορςτυχωϲϳμ", "abyenikvopctuxwcju"],
  ["ᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘʀꜱᴛᴜᴠᴡʏᴢ", "abcdefghijklmnoprstuvwyz"],
  ["ıɩɡɑøłđօոսցհ", "iigaoldonugh"],
  ["‘’“”‐【】⟦⟧", `''""-[][]`],
] as const;

const LOOKALIKES = new Map(
  LOOKALIKE_ROWS.flatMap(([from, to]) => Array.from(from, (character, at) => [character, to.charAt(at)])),
);

function foldCharacter(character: string): string {
  const base = LOOKALIKES.get(character) ?? character.normalize("NFD").charAt(0);
  return LOOKALIKES.get(base) ?? base;
}

/** Unicode has three boxed alphabets that normalisation leaves alone. */
function unboxLetter(letter: string): string {
  const point = letter.codePointAt(0) ?? 0;
  const offset = point >= 0x1f1e6 ? point - 0x1f1e6 : (point - 0x1f150) % 32;
  return offset < 26 ? String.fromCharCode(65 + offset) : letter;
}

function isAscii(text: string): boolean {
  return !/[^\n -~]/.test(text);
}
