import { createSanitiser, type Sanitised, type Sanitiser } from "../protocol/sanitise/sanitise";
import type { Steps } from "../protocol/sanitise/steps";
import type { Snapshot } from "../protocol/snapshot";
import { pace } from "../workspace/pace";

/** The protocol's sanitiser, with its work done ahead in slices so that it never stalls the editor. */
export class PacedSanitiser {
  private readonly sanitiser: ReturnType<typeof createSanitiser>;
  private readonly sentences = new Map<string, Sanitised>();

  constructor({ files, supplied }: Snapshot) {
    const removed = files.flatMap(({ change }) => change?.hunks.map((hunk) => hunk.removed.join("\n")) ?? []);
    this.sanitiser = createSanitiser([...[...files, ...supplied].map(({ text }) => text), ...removed]);
  }

  /** A sanitiser that answers at once for these sentences. */
  async readyFor(texts: readonly string[]): Promise<Sanitiser> {
    const { sanitiser, sentences } = this;
    for (const text of texts) {
      if (!sentences.has(text)) sentences.set(text, await paced(sanitiser.stepped.sentence(text)));
    }
    await pace();
    return { ...sanitiser, sentence: (text) => sentences.get(text) ?? sanitiser.sentence(text) };
  }

  /** Undefined when nothing of it is left. */
  async evidence(text: string): Promise<string | undefined> {
    const sanitised = await paced(this.sanitiser.stepped.evidence(text));
    return sanitised.kept ? sanitised.text : undefined;
  }
}

async function paced<T>(steps: Steps<T>): Promise<T> {
  for (;;) {
    await pace();
    const step = steps.next();
    if (step.done) return step.value;
  }
}
