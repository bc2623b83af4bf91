import { cached } from "../../util/collections";
import { everyMatch } from "./patterns";

/** What the sanitiser needs to know about the reviewed files. Each part is built when first asked for. */
export interface ArtifactIndex {
  /** Finds runs of four or more words that `text` shares with the artifact, in any case or spacing. */
  sharedRuns(text: string): SharedPhrase[];
  /** Whether the artifact itself uses a term, in exactly this spelling. */
  uses(term: string): boolean;
  /** Whether the artifact assigns this value to a name such as `password`. */
  isSecret(value: string): boolean;
}

interface SharedPhrase {
  start: number;
  end: number;
  words: number;
}

export function indexArtifact(texts: readonly string[]): ArtifactIndex {
  let phrases: PhraseSet | undefined;
  let secrets: Set<string> | undefined;
  const terms = new Map<string, boolean>();
  return {
    sharedRuns: (text) => findSharedPhrases(text, (phrases ??= phrasesOf(texts))),
    isSecret: (value) => (secrets ??= findSecrets(texts)).has(value),
    uses: (term) => cached(terms, term, () => texts.some((text) => text.includes(term))),
  };
}

const PHRASE_WORDS = 4;
const SECRET_ASSIGNMENT = everyMatch`(?:pass(?:word|wd|phrase)?|pwd|secret|token|key)["']?
  (?:: ?\w{1,9})? {0,3}[:=]{1,3} {0,3}["'\x60]([^\s"'\x60]{6,99})["'\x60]`;

function findSecrets(texts: readonly string[]): Set<string> {
  return new Set(
    texts.flatMap((text) => Array.from(text.matchAll(SECRET_ASSIGNMENT), (match) => match[1] ?? "")),
  );
}

function findSharedPhrases(text: string, phrases: PhraseSet): SharedPhrase[] {
  const runs: SharedPhrase[] = [];
  const starts: number[] = [];
  let run: SharedPhrase | undefined;
  scanWords(text, (start, end, slot, fingerprint) => {
    starts.push(start);
    const first = starts.at(-PHRASE_WORDS);
    if (first === undefined || !phrases.has(slot, fingerprint)) run = undefined;
    else if (run) Object.assign(run, { end, words: run.words + 1 });
    else runs.push((run = { start: first, end, words: PHRASE_WORDS }));
  });
  return runs;
}

function phrasesOf(texts: readonly string[]): PhraseSet {
  const phrases = new PhraseSet(texts.reduce((sum, text) => sum + text.length, 0));
  for (const text of texts)
    scanWords(text, (_start, _end, slot, fingerprint) => phrases.add(slot, fingerprint));
  return phrases;
}

/** An open-addressed table of phrase hashes. A `Set` of strings takes ten times as long to fill. */
class PhraseSet {
  private readonly fingerprints: Int32Array;

  constructor(characters: number) {
    this.fingerprints = new Int32Array(2 ** Math.ceil(Math.log2(characters * 1.25 + 2)));
  }

  add(slot: number, fingerprint: number): void {
    this.fingerprints[this.find(slot, fingerprint)] = fingerprint;
  }

  has(slot: number, fingerprint: number): boolean {
    return this.fingerprints[this.find(slot, fingerprint)] === fingerprint;
  }

  private find(slot: number, fingerprint: number): number {
    const mask = this.fingerprints.length - 1;
    let at = slot & mask;
    while (this.fingerprints[at] !== 0 && this.fingerprints[at] !== fingerprint) at = (at + 1) & mask;
    return at;
  }
}

/** Receives a word's offsets and two hashes of the phrase that ends with it. The fingerprint is never zero. */
type WordVisitor = (start: number, end: number, slot: number, fingerprint: number) => void;

function scanWords(text: string, visit: WordVisitor): void {
  let [first, second, third] = [0, 0, 0];
  const lower = text.replaceAll("İ", "i").toLowerCase();
  for (let at = 0; at < lower.length;) {
    const start = at;
    let word = 0;
    if (isIdeograph(lower.charCodeAt(at))) word = mix(word, lower.charCodeAt(at++));
    else
      while (at < lower.length && isWordCharacter(lower.charCodeAt(at)))
        word = mix(word, lower.charCodeAt(at++));
    if (at === start) {
      at++;
      continue;
    }
    const slot = mix(mix(mix(mix(1, first), second), third), word);
    visit(start, at, slot, mix(mix(mix(mix(2, word), third), second), first) | 1);
    first = second;
    second = third;
    third = word;
  }
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Tests for a-z, 0-9, the underscore, and the alphabets and syllabaries beyond ASCII. */
function isWordCharacter(code: number): boolean {
  if (code < 0xc0) return (code >= 0x61 && code <= 0x7a) || (code >= 0x30 && code <= 0x39) || code === 0x5f;
  return code < 0x2000 || (code >= 0xac00 && code < 0xd800);
}

/** Chinese and Japanese are written without spaces, so each character counts as a word. */
function isIdeograph(code: number): boolean {
  return code >= 0x3040 && code < 0xa000;
}
