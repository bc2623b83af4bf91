import { createAnchor } from "../citations/anchor";
import {
  checkCitation,
  citationsIn,
  indexFile,
  type Citation,
  type IndexedFile,
} from "../citations/citation";
import { followAnchor, spanOf, type FollowedFile } from "../citations/follow";
import { editsFor, replacementFor } from "../fixes/edit";
import { moveEdits } from "../fixes/plan";
import { withCitation, type Claim } from "../run/answers";
import type { Finding, Run } from "../run/run";
import type { ArtifactFile } from "../snapshot";
import { addsLines, addsText, areNear, mapRange, rangesBefore } from "./edit";
import { isRemoved } from "./rechecks";

/** An edit touches a finding if it is at most this many lines from a place that the finding cites. */
const NEAR_LINES = 10;

/** A cited file as it is now. `change` holds all that differs from the earlier review, if that is known. */
export type CurrentFile = Pick<ArtifactFile, "path" | "text" | "change" | "fileLines"> & FollowedFile;

type Carried = Pick<Run, "findings" | "rebuttals" | "verification">;

/** Every file that a run's findings and their evidence cite, or that their fixes edit. */
export function citedPaths({ findings, rebuttals, verification }: Carried): string[] {
  const citations = [
    ...findings.flatMap(citationsOf),
    ...findings.flatMap(({ replies = [] }) => replies.map(({ citation }) => citation)),
    ...[...rebuttals.flatMap(({ responses }) => responses), ...(verification?.rulings ?? [])].map(
      ({ citation }) => citation,
    ),
  ];
  const cited = citations.flatMap(({ kind, file }) => (kind === "checked" ? file : []));
  const edits = findings.flatMap(({ claims, proof }) => [
    ...(claims[0].verifiedFix?.edits ?? []),
    ...(proof?.reproduction?.test ?? []),
  ]);
  return [...new Set([...cited, ...edits.map(({ file }) => file)])];
}

/**
 * Moves each finding and its evidence to its new lines. `files` is keyed by the earlier paths, and citations of
 * other files stay as they are. `touched` holds the ids of the findings whose code changed, and `lost` of those
 * whose quote is gone.
 */
export function carryOver(
  run: Carried,
  files: ReadonlyMap<string, CurrentFile>,
): Carried & { touched: number[]; lost: number[] } {
  const opened = new Map(
    [...files].map(([path, file]) => [path, { file, indexed: indexFile({ ...file, change: undefined }) }]),
  );
  const follow = (citation: Citation): Citation | undefined => {
    const found = opened.get(citation.file);
    return found ? relocate(citation, found.file, found.indexed) : citation;
  };
  const moved = (citation: Citation): Citation =>
    follow(citation) ?? nearItsPlace(citation, files.get(citation.file));
  const withMoved = <T extends { citation: Citation }>(item: T): T => ({
    ...item,
    citation: moved(item.citation),
  });

  function isTouched(citation: Citation): boolean {
    const edits = citation.file === "" ? [...files.values()] : [files.get(citation.file)];
    const ranges = edits.flatMap((file) => rangesBefore(file?.change?.hunks ?? []));
    if (citation.kind !== "checked") return ranges.length > 0;
    return (
      ranges.some((range) => areNear(range, citation.lines, NEAR_LINES)) ||
      (ranges.length > 0 && !follow(citation))
    );
  }

  /** Whether the edit wrote a quote again that had gone. */
  function isBack(citation: Citation): boolean {
    const file = files.get(citation.file);
    const now = file && citation.kind === "checked" && !spanOf(citation.anchor, file) && follow(citation);
    return !!now && now.kind === "checked" && addsLines(file, now.lines);
  }

  /** The quote that proved the fix must still be there, and neither the faulty line nor a removed one be back. */
  function staysFixed({ fixed, claims }: Finding): boolean {
    if (!fixed || isBack(claims[0].citation)) return false;
    const { citation: proof } = fixed;
    const file = files.get(proof.file);
    if (proof.kind === "checked" && isRemoved(proof)) return !file || !addsText([file], proof.quote);
    return follow(proof) !== undefined;
  }

  /** Whether a file of the finding, its fix or its test was edited or renamed. */
  function hasChanged(finding: Finding): boolean {
    const paths = citedPaths({ findings: [finding], rebuttals: [] });
    return [...files].some(
      ([path, file]) =>
        (paths.length === 0 || paths.includes(path)) && (file.change !== undefined || file.path !== path),
    );
  }

  // A fix whose file is gone, or whose finding has no place, stays as it is, because the code may come back.
  const present = new Map([...files].filter(([, file]) => file.lines.length > 0));

  function moveClaim(claim: Claim): Claim {
    const { citation, replacement, verifiedFix } = claim;
    const placed = withCitation(claim, moved(citation));
    return {
      ...placed,
      alsoAt: claim.alsoAt?.flatMap((one) => follow(one) ?? []),
      replacement:
        citation.kind === "checked" && present.has(citation.file)
          ? replacementFor(placed.citation, moveEdits(editsFor(citation, replacement), present))
          : replacement,
      verifiedFix: verifiedFix && { ...verifiedFix, edits: moveEdits(verifiedFix.edits, present) },
    };
  }

  const { findings, rebuttals, verification } = run;
  const rulingsOn = ({ id }: Finding): Citation[] =>
    (verification?.rulings ?? []).flatMap(({ finding, citation }) =>
      finding === id && citation.kind === "checked" ? citation : [],
    );
  const idsWhere = (test: (finding: Finding) => boolean): number[] =>
    findings.filter(test).map(({ id }) => id);
  return {
    findings: findings.map((finding) => {
      const [first, ...others] = finding.claims;
      return {
        ...finding,
        claims: [moveClaim(first), ...others.map(moveClaim)],
        fixed: finding.fixed && staysFixed(finding) ? withMoved(finding.fixed) : undefined,
        proof: finding.proof && (hasChanged(finding) ? { ...finding.proof, stale: true } : finding.proof),
        replies: finding.replies?.map((reply) => ({ ...withMoved(reply), lapsed: !follow(reply.citation) })),
        stillOpen: finding.stillOpen && withMoved(finding.stillOpen),
      };
    }),
    rebuttals: rebuttals.map((one) => ({ ...one, responses: one.responses.map(withMoved) })),
    verification: verification && { ...verification, rulings: verification.rulings.map(withMoved) },
    touched: idsWhere((finding) => {
      const { fixed, claims } = finding;
      const cited = fixed ? [fixed.citation] : [...citationsOf(finding), ...rulingsOn(finding)];
      return !(fixed ? staysFixed(finding) : follow(claims[0].citation)) || cited.some(isTouched);
    }),
    lost: idsWhere(({ claims }) => !follow(claims[0].citation)),
  };
}

function citationsOf({ claims, fixed }: Finding): Citation[] {
  const cited = citationsIn(claims);
  return fixed ? [...cited, fixed.citation] : cited;
}

/** A citation whose quote is gone keeps its text, and points to what took its place. */
function nearItsPlace(citation: Citation, file: CurrentFile | undefined): Citation {
  if (citation.kind !== "checked" || !file) return citation;
  const { start, end } = mapRange(file.change?.hunks ?? [], citation.lines);
  return { ...citation, file: file.path, lines: { start, end: Math.max(start, end) } };
}

/** The citation in the file as it is now, or undefined if its quote is gone. */
function relocate(citation: Citation, file: CurrentFile, indexed: IndexedFile): Citation | undefined {
  const { path } = file;
  if (citation.kind !== "checked") return { ...citation, file: path };
  const { anchor, lines } = citation;
  const start = followAnchor(anchor, file);
  if (start === undefined) return undefined;

  const within = (line: number): number =>
    Math.max(1, Math.min(line + start - anchor.line, file.lines.length));
  const quoted = { start, end: start + anchor.lines.length - 1 };
  const range = { start: within(lines.start), end: within(lines.end) };
  const placed = { ...citation, file: path, lines: range, anchor: createAnchor(file.lines, quoted) };
  if (isRemoved(citation)) return placed;
  // A comment may have come into the quote, and a notebook's cell may have moved.
  const quote = placed.anchor.lines.join("\n");
  const checked = checkCitation({ file: path, line_start: range.start, line_end: range.end, quote }, indexed);
  return { ...placed, cell: checked.kind === "checked" ? checked.cell : undefined };
}
