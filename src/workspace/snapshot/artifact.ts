import { InputError } from "../../util/input-error";
import { type ArtifactFile, type Hunk, type Omission, splitLines } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { formatCount } from "../../util/wording";
import type { Decoded } from "../files/decode";
import { MAX_FILES, MAX_HELD_CHARACTERS, MAX_SHOWN_CHARACTERS } from "../limits";
import { type Cause, omission } from "../omissions";
import { pace } from "../../util/pace";
import { type MaskedText, maskFile } from "../privacy/secrets";
import { findHunks, withChangedSecrets } from "./hunks";

interface Versions {
  path: string;
  oldPath?: string | undefined;
  before?: Decoded | undefined;
  after?: Decoded | undefined;
}

/** The files of a review as they are gathered. It refuses as soon as they pass a limit. */
export class Artifact {
  readonly files: ArtifactFile[] = [];
  private readonly omissions = new Map<string, Omission>();
  private readonly guesses = new Map<string, string[]>();
  private readonly masked = new Set<string>();
  private shownCharacters = 0;
  private heldCharacters = 0;

  /** `advice` is the sentence that tells the user how to narrow this kind of review. */
  constructor(private readonly advice: string) {}

  get notReviewed(): Omission[] {
    return [...this.omissions.values()];
  }

  get notes(): string[] {
    const notes = [...this.guesses].map(
      ([guess, paths]) => `Read ${listSome(paths)} as ${guess}, which is a guess. Save as UTF-8 to be sure.`,
    );
    if (this.masked.size > 0) notes.push(`Credentials were masked in ${listSome([...this.masked])}.`);
    return notes;
  }

  /** Masks the text, and records any note about it for the user. */
  async mask(path: string, content: Decoded): Promise<string> {
    return (await this.maskFile(path, content)).text;
  }

  /** The same for a file under review, which keeps the fingerprints of its masked values. */
  async maskFile(path: string, { text, guess }: Decoded): Promise<MaskedText> {
    if (guess) this.guesses.set(guess, [...new Set(this.guesses.get(guess)).add(path)]);
    const masked = await maskFile(text, path);
    if (masked.fingerprints) this.masked.add(path);
    return masked;
  }

  /** The masked new text of a changed file, and its hunks. Each side is masked as the kind of file that it is. */
  async diff({ path, oldPath = path, before, after }: Versions): Promise<MaskedText & { hunks: Hunk[] }> {
    const now = await this.maskFile(path, after ?? { text: "" });
    const old = await this.maskFile(oldPath, before ?? { text: "" });
    const linesOf = async (text = ""): Promise<string[]> => pace().then(() => splitLines(text));
    const [oldLines, newLines] = [await linesOf(before?.text), await linesOf(after?.text)];
    const hunks = await findHunks(oldLines, newLines, await linesOf(old.text));
    return { ...now, hunks: withChangedSecrets(hunks, old, now) };
  }

  async add(file: ArtifactFile): Promise<void> {
    await pace();
    const lines = splitLines(file.text);
    const shown = file.shown.map(({ start, end }) => lines.slice(start - 1, end));
    const removed = file.change?.hunks.map((hunk) => hunk.removed) ?? [];
    for (const block of [...shown, ...removed]) {
      this.shownCharacters += block.reduce((sum, line) => sum + line.length + 1, 0);
    }
    this.heldCharacters += file.text.length;
    if (this.shownCharacters > MAX_SHOWN_CHARACTERS) throw this.tooLarge(MAX_SHOWN_CHARACTERS, "characters");
    if (this.heldCharacters > MAX_HELD_CHARACTERS) {
      throw this.tooLarge(MAX_HELD_CHARACTERS, "characters in the files that it touches");
    }
    this.files.push(file);
  }

  omit(path: string, cause: Cause): void {
    this.omissions.set(path, omission(path, cause));
  }

  checkCount(candidates: number): void {
    if (candidates > MAX_FILES) throw this.tooLarge(MAX_FILES, "files");
  }

  private tooLarge(limit: number, unit: string): InputError {
    const size = `${formatCount(limit)} ${unit}`;
    return new InputError(`This review is over the limit of ${size}. ${this.advice}`, "too-large");
  }
}

export function wholeFile(lineCount: number): LineRange[] {
  return lineCount === 0 ? [] : [{ start: 1, end: lineCount }];
}

/** "a, b, c, d, e and 7 more" */
export function listSome(items: string[]): string {
  const named = items.slice(0, 5).join(", ");
  return items.length > 5 ? `${named} and ${items.length - 5} more` : named;
}
