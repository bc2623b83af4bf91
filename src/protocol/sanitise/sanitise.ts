import { indexArtifact, type ArtifactIndex } from "./artifact-index";
import { normaliseCharacters } from "./characters";
import { stripCode, stripCodeBlocks, stripExcerpts } from "./code";
import { stripCredentials } from "./credentials";
import { doubtAbout, type Doubt } from "./doubt";
import { stripInfluence } from "./influence";
import { nothingStripped, type Stripped } from "./patterns";
import { asOneSentence, cut } from "./sentences";

export interface Sanitised {
  /** One sentence of at most 250 characters. Empty if no words were left. */
  text: string;
  /** The text before the cut, only when it was cut. */
  fullText?: string;
  /** Why only the clerk may be shown the text, until it has restated it. */
  doubt?: Doubt;
  stripped: Stripped;
}

export interface Sanitiser {
  /** Removes from a description or split point what can be recognised mechanically. It never paraphrases. */
  sentence(text: string): Sanitised;
}

/** Makes one model's words safe to show to another. `artifactTexts` are what the result may not quote. */
export function createSanitiser(artifactTexts: readonly string[]): Sanitiser {
  const artifact = indexArtifact(artifactTexts);
  return { sentence: (text) => sanitise(text, artifact) };
}

const MAX_LENGTH = 250;
/** Prose beyond this is not read, which bounds the time that hostile input can take. */
const MAX_PROSE = 5000;
const MAX_PASSES = 6;

/** Removing one thing can join its neighbours into another, so the rules run until they change nothing. */
function sanitise(input: string, artifact: ArtifactIndex): Sanitised {
  const stripped = nothingStripped();
  let text = input;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const next = applyRules(text, artifact, stripped);
    if (next === text) {
      const shown = cut(text, MAX_LENGTH);
      return { text: shown, doubt: doubtAbout(shown), stripped, ...(shown !== text && { fullText: text }) };
    }
    text = next;
  }
  return { text: "", stripped };
}

function applyRules(input: string, artifact: ArtifactIndex, stripped: Stripped): string {
  let text = cut(stripCodeBlocks(normaliseCharacters(input), stripped), MAX_PROSE);
  text = stripCredentials(text, artifact, stripped);
  text = stripInfluence(text, artifact, stripped);
  text = stripCode(text, stripped);
  return asOneSentence(stripExcerpts(text, artifact, stripped));
}
