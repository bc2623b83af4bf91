import { createSanitiser, type Sanitised, type Sanitiser } from "../protocol/sanitise/sanitise";
import type { Snapshot } from "../protocol/snapshot";
import { pace } from "../workspace/pace";

/** The protocol's sanitiser, with its work done ahead in slices so that it never stalls the editor. */
export class PacedSanitiser {
  private sanitiser: Sanitiser | undefined;
  private readonly sentences = new Map<string, Sanitised>();

  constructor(private readonly snapshot: Snapshot) {}

  /** A sanitiser that answers at once for these sentences. */
  async readyFor(sentences: readonly string[]): Promise<Sanitiser> {
    await pace();
    const { files, supplied } = this.snapshot;
    const removed = files.flatMap(({ change }) => change?.hunks.map((hunk) => hunk.removed.join("\n")) ?? []);
    const sanitiser = (this.sanitiser ??= createSanitiser([
      ...[...files, ...supplied].map(({ text }) => text),
      ...removed,
    ]));
    const sentence = (text: string): Sanitised => {
      const sanitised = this.sentences.get(text) ?? sanitiser.sentence(text);
      this.sentences.set(text, sanitised);
      return sanitised;
    };
    for (const text of sentences) {
      await pace();
      sentence(text);
    }
    return { ...sanitiser, sentence };
  }

  /** Undefined when nothing of it is left. */
  async evidence(text: string): Promise<string | undefined> {
    const sanitised = (await this.readyFor([])).evidence(text);
    return sanitised.kept ? sanitised.text : undefined;
  }
}
