/** The instructions and a small task need about this many tokens. */
export const MIN_CONTEXT_WINDOW = 12_000;
/** What Ollama is asked for, since memory grows with the window, and what a local server that does not say has. */
export const LOCAL_WINDOW = 32_768;

/** The share of a window that is left for the answer, up to this many tokens. */
const ANSWER_SHARE = 1 / 8;
export const MAX_ANSWER_TOKENS = 8_000;

/** How much of a context window a prompt may fill. */
export function promptRoom(window: number): number {
  return window - Math.min(MAX_ANSWER_TOKENS, Math.floor(window * ANSWER_SHARE));
}
