import type { LineRange } from "../../../util/line-range";

/** Lines that might be shown. `value` is about the chance that a reviewer would otherwise ask for them. */
export interface Candidate {
  path: string;
  lines: readonly string[];
  ranges: LineRange[];
  value: number;
}
