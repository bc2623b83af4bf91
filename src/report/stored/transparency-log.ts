import { hasDroppedOut } from "../../protocol/run/events";
import { STEP_NAMES } from "../../protocol/run/progress";
import { isMostlyUncertain } from "../../protocol/rounds/debate";
import { RESPONSE_FAULTS } from "../../protocol/rounds/response-faults";
import type { Run } from "../../protocol/run/run";
import { UNCERTAIN_WARNING } from "../../protocol/synthesis/warnings";
import { plural } from "../../util/wording";
import { bullets, paragraphs, section } from "../blocks";
import { codeSpan, escapeInline } from "../escape";

const STRIPPED_KINDS: Record<string, string> = {
  code: "Code",
  excerpts: "Verbatim excerpts",
  urls: "URLs",
  structured: "Structured data",
  attribution: "Signs of authorship",
  votes: "Votes and severities",
  orders: "Orders",
};

/** What was done to the findings on their way into the digest. It counts nothing by reviewer. */
export function transparencyLog(run: Run, hashes: readonly { name: string; hash: string }[]): string {
  const { log, findings, tasks, reviews, digests } = run;
  const changes = [
    ...log.entries.map(({ kind, finding, reason }) => {
      const subject = finding === undefined ? "A split point" : `Finding ${finding}`;
      return kind === "merge"
        ? `Merging: ${escapeInline(reason)}`
        : `${subject}, ${kind}: ${escapeInline(reason)}`;
    }),
    ...findings.filter(({ struck }) => struck).map(({ id }) => `Finding ${id} was struck by the user.`),
  ];
  const dropouts = tasks.filter(hasDroppedOut).map(({ role, step, status, at }) => {
    const who =
      role === "clerk" || role === "verifier" ? `The ${role}` : `In ${STEP_NAMES[step]}, a reviewer`;
    return `${who} ${status === "failed" ? "failed" : "timed out"} at ${escapeInline(at)}.`;
  });
  const underRead = reviews
    .filter((review) => review.underRead)
    .map(() => "A reviewer saw fewer than three files.");

  return paragraphs(
    "# R1 Digest Transparency Log",
    `Compiled at ${escapeInline(digests[0]?.compiledAt ?? "")}.`,
    bullets(logSummary(run)),
    section(
      "Stripped",
      bullets(Object.entries(STRIPPED_KINDS).map(([kind, name]) => `${name}: ${log.stripped[kind] ?? 0}`)),
    ),
    section("SHA-256 of the R1 Files", bullets(hashes.map(({ name, hash }) => `${codeSpan(name)}: ${hash}`))),
    section("Exclusions, Rewordings, Truncations and Joins", bullets(changes) || "None."),
    section("Timeouts and Failures", bullets(dropouts) || "None."),
    section("Validation Flags", bullets([...underRead, ...validationFlags(run)]) || "None."),
  );
}

/** The few lines that the user sees before approving the digest. */
export function logSummary({ reviews, findings, log, tasks }: Run): string[] {
  const raised = reviews.flatMap(({ claims }) => claims).length;
  const merged = findings.filter(({ origin }) => origin === "r1").length;
  const entries = (kind: string): number => log.entries.filter((entry) => entry.kind === kind).length;
  const stripped = Object.entries(STRIPPED_KINDS)
    .filter(([kind]) => log.stripped[kind])
    .map(([kind, name]) => `${name} (${log.stripped[kind] ?? 0})`);
  const dropouts = tasks.filter((task) => task.step === "r1" && hasDroppedOut(task)).length;
  return [
    `${plural(raised, "finding")} raised, ${merged} after merging`,
    `${entries("exclusion")} excluded, ${entries("rewording")} reworded, ${entries("truncation")} truncated`,
    stripped.length > 0 ? `Stripped: ${stripped.join(", ")}` : "Nothing had to be stripped",
    ...(dropouts > 0 ? [`${plural(dropouts, "reviewer")} dropped out, so the review is incomplete`] : []),
  ];
}

function validationFlags(run: Run): string[] {
  const { findings, reviews, rebuttals, digests, verification } = run;
  const partial = [...reviews.map(({ lost }) => ({ round: 1, lost })), ...rebuttals]
    .filter(({ lost }) => lost.length > 0)
    .map(({ round }) => `[INCOMPLETE] R${round}: part of a reviewer's answer was lost.`);
  const doubt = isMostlyUncertain(run) ? [`[LOW-CONFIDENCE] ${UNCERTAIN_WARNING}`] : [];
  const citations = findings
    .filter(({ claims }) => claims[0].citation.kind === "unvalidated")
    .map(({ id }) => `[FLAGGED: UNVALIDATED CITATION] Finding ${id}: the quote is not in the file.`);
  const responses = rebuttals.flatMap(({ round, part, responses, drifted }) => {
    const asked = digests.find((digest) => digest.round === round)?.order ?? [];
    const unanswered = asked.filter(
      (id) =>
        !findings[id - 1]?.struck &&
        findings[id - 1]?.claims[0].part === part &&
        !responses.some((one) => one.finding === id),
    );
    return [
      ...responses.flatMap(({ item, fault }) =>
        fault
          ? [`[${RESPONSE_FAULTS[fault].label}] R${round}, item ${item}: ${RESPONSE_FAULTS[fault].reason}.`]
          : [],
      ),
      ...unanswered.map((id) => `[INCOMPLETE] R${round}, finding ${id}: no response.`),
      ...(drifted
        ? [`[FLAGGED: verdict change unsubstantiated] R${round}: a reviewer's earlier verdict counts.`]
        : []),
    ];
  });
  const rulings = (verification?.rulings ?? [])
    .filter(({ counted }) => !counted)
    .map(
      ({ finding }) =>
        `[REJECTED] The ruling on finding ${finding} lacks 100 characters of evidence or a true quote.`,
    );
  return [...partial, ...citations, ...responses.sort(), ...doubt, ...rulings];
}
