import { stripVTControlCharacters } from "node:util";
import { MASK } from "../protocol/snapshot";
import { wellFormed } from "../util/unicode";
import { formatCount } from "../util/wording";
import { hasBinaryName } from "../workspace/files/file-kinds";
import { MAX_FILE_BYTES } from "../workspace/limits";
import { maskSecrets } from "../workspace/privacy/secrets";

const HEAD_CHARACTERS = 4_000;
/** Test runners and compilers say the most at the end. */
const TAIL_CHARACTERS = 12_000;
/** Anything shorter may well be an ordinary word. */
const MIN_SECRET_LENGTH = 8;

/** Makes a command's output fit to show to a model or a person. */
export class OutputFilter {
  private readonly secrets = new Set<string>();

  constructor(
    private readonly root: string,
    private readonly home: string,
  ) {}

  /** Notes a copied file's credentials. A program can print one without the name that gives it away in the file. */
  async learn(path: string, bytes: Buffer): Promise<void> {
    if (hasBinaryName(path) || bytes.length > MAX_FILE_BYTES) return;
    const text = bytes.toString();
    const masked = await maskSecrets(text, path);
    if (masked === text) return;
    const lines = text.split("\n");
    for (const [index, line] of masked.split("\n").entries()) {
      for (const secret of maskedParts(line, lines[index] ?? "")) {
        if (secret.length >= MIN_SECRET_LENGTH) this.secrets.add(secret);
      }
    }
  }

  /** Masking comes before the cut, since half a credential would not be recognised. */
  async apply(output: string): Promise<string> {
    const plain = stripVTControlCharacters(output)
      .replace(/\r\n?/g, "\n")
      .replace(/[^\P{Cc}\n\t]/gu, "");
    const known = [...this.secrets].sort((a, b) => b.length - a.length);
    const masked = await maskSecrets(known.reduce((text, secret) => text.replaceAll(secret, MASK), plain));
    const text = abbreviate(abbreviate(masked, this.root, "."), this.home, "~");
    const cut = text.length - HEAD_CHARACTERS - TAIL_CHARACTERS;
    if (cut <= 0) return text;
    const gap = `\n[${formatCount(cut)} characters left out]\n`;
    return wellFormed(text.slice(0, HEAD_CHARACTERS) + gap + text.slice(-TAIL_CHARACTERS));
  }
}

/** What the masks in a line stand for. */
function maskedParts(masked: string, line: string): string[] {
  const [first = "", ...rest] = masked.split(MASK);
  let start = first.length;
  return rest.map((after, index) => {
    const end = index === rest.length - 1 ? line.length - after.length : line.indexOf(after, start);
    const secret = line.slice(start, end);
    start = end + after.length;
    return secret;
  });
}

/** The user's folders have their name in them, and output ends up in pull request comments. */
function abbreviate(text: string, folder: string, short: string): string {
  const literal = folder.replace(/[^\w/]/g, "\\$&");
  return text.replace(new RegExp(`(?<![\\w.-])${literal}(?![\\w-]|\\.\\w)`, "g"), short);
}
