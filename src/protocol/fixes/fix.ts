import type { Claim } from "../run/answers";
import { editsFor, hasMask, replacementFor, type Edit } from "./edit";

/** What can be applied to mend a finding. */
export interface Fix {
  /** Empty when there is nothing to apply. */
  edits: Edit[];
  /**
   * "verified": the verifier kept or wrote the edits. "unverified": they are a reviewer's alone. "decision": the
   * verifier says that the author has to choose, so there are none.
   */
  fixState: "verified" | "unverified" | "decision" | "none";
  /** The same fix as new text for the cited lines, if it lies within them. */
  replacement: string | null;
}

/** The verifier's word on a fix stands in place of the reviewer's. */
export function fixOf({ citation, replacement, verifiedFix }: Claim): Fix {
  if (!verifiedFix) {
    const edits = editsFor(citation, replacement);
    return { edits, fixState: edits.length > 0 ? "unverified" : "none", replacement };
  }
  // A stored run can be edited, so check for the mask again.
  const edits = verifiedFix.edits.some(hasMask) ? [] : verifiedFix.edits;
  const without = verifiedFix.needsDecision ? "decision" : "none";
  return {
    edits,
    fixState: edits.length > 0 ? "verified" : without,
    replacement: replacementFor(citation, edits),
  };
}
