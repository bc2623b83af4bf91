import type { ModelOptions } from "../api/api";
import { claudeName, EFFORTS, findModel, type Effort } from "../catalogue";

/** What a request may ask of a model. */
export interface Capabilities {
  outputTokens: number;
  efforts: readonly Effort[];
  strictTools: boolean;
}

/** Another vendor's model may have a small window, and some servers reject an output limit that exceeds it. */
const OTHER_MODEL: Capabilities = { outputTokens: 8192, efforts: [], strictTools: false };
/** Every Claude family has had at least this output limit since version 4.5. */
const CLAUDE_FAMILY: Capabilities = { outputTokens: 64_000, efforts: EFFORTS, strictTools: true };

/**
 * For a Claude model that the catalogue lacks, its family's limits fill in what the Models API does not say. A
 * feature that it turns out to lack is dropped when the service rejects it.
 */
export function capabilitiesOf({ id, served }: ModelOptions): Capabilities {
  const known = findModel(id);
  if (known) return { ...known, strictTools: true };
  const name = claudeName(id);
  const family = name === undefined || /^claude-[23]\b/.test(name) ? OTHER_MODEL : CLAUDE_FAMILY;
  return { ...family, outputTokens: served?.outputTokens ?? family.outputTokens };
}
