import { areNear } from "../again/edit";
import type { CheckedCitation } from "../citations/citation";
import type { Claim } from "../run/answers";
import { testOf, type Proof } from "../run/proof";
import type { Snapshot } from "../snapshot";
import { editsFor, hasMask, rangeOf, replacementFor, type Edit } from "./edit";

/** What can be applied to mend a finding. */
export interface Fix {
  /** Empty when there is nothing to apply. */
  edits: Edit[];
  /**
   * "verified": the verifier kept or wrote the edits. "unverified": they are a reviewer's alone. "decision": the
   * verifier says that the author has to choose, so there are none.
   */
  fixState: "verified" | "unverified" | "decision" | "none";
  /** Why code refused the verifier's edits, if it did. */
  fixProblem?: string | undefined;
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
    fixProblem: verifiedFix.problem,
    replacement: replacementFor(citation, edits),
  };
}

/** Says that the verifier's edits were refused, and why. Empty if they were not. */
export function droppedEditsNote({ fixProblem }: Pick<Fix, "fixProblem">): string {
  return fixProblem ? `The verifier's edits failed a check, and were dropped. ${fixProblem}` : "";
}

/** The places of a fault that its fix does not reach. The verifier answers for all of them, and a reviewer for one. */
export function placesLeft({
  edits,
  fixState,
  locations,
}: Pick<Fix, "edits" | "fixState"> & { locations: CheckedCitation[] }): CheckedCitation[] {
  if (fixState !== "unverified") return [];
  return locations.filter(
    ({ file, lines }) => !edits.some((edit) => edit.file === file && areNear(rangeOf(edit), lines, -1)),
  );
}

/** The finding with a fix that also adds the test that reproduced it, if there is one. */
export function withTest<T extends Fix & { proof?: Proof | undefined }>(finding: T): T {
  return { ...finding, edits: [...finding.edits, ...testOf(finding)] };
}

/** The text that a review has of a file. It keeps none of a file that a model only read with a tool. */
export function reviewedText({ files, supplied }: Snapshot, path: string): string | undefined {
  return [...files, ...supplied].find((file) => file.path === path)?.text;
}
