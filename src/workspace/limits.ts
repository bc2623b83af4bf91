// Limits on the size of a review.
export const MAX_FILE_BYTES = 2_000_000;
/** Most of a notebook is outputs. Its cells are held to the limit for a file. */
export const MAX_NOTEBOOK_BYTES = 50_000_000;
export const MAX_FILES = 10_000;
export const MAX_SHOWN_CHARACTERS = 20_000_000;
/** A snapshot holds each changed file whole, however little of it is shown. */
export const MAX_HELD_CHARACTERS = 60_000_000;
export const MAX_GIT_OUTPUT_BYTES = 32_000_000;
export const GIT_TIMEOUT_SECONDS = 60;

/** A new file that looks minified is still reviewed up to this size. */
export const MAX_NEW_MINIFIED_CHARACTERS = 20_000;
/** No model reads a longer line with care. */
export const MAX_LINE_CHARACTERS = 20_000;

// What goes with the artifact.
export const MAX_INTENT_COMMITS = 30;
export const MAX_INTENT_CHARACTERS = 4_000;
export const MAX_RULES_CHARACTERS = 16_000;

// What one call of a reading tool returns.
export const MAX_READ_LINES = 500;
export const MAX_READ_CHARACTERS = 24_000;
export const MAX_READ_LINE_CHARACTERS = 2_000;
export const MAX_SEARCH_HITS = 50;
export const MAX_HIT_CHARACTERS = 200;
export const MAX_LISTED_ENTRIES = 200;
