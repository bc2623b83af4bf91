import type { Claim } from "../run/answers";
import type { DigestLog } from "../run/run";
import type { Sanitised, Sanitiser } from "../sanitise/sanitise";

const MAX_SPLIT_POINTS = 10;

/** How a new finding is worded for other models. */
export interface Wording {
  /** Its summary after the mechanical rules. If there is a doubt about it, only the clerk sees it. */
  draft: Sanitised;
  /** What the digest shows, and where that came from. */
  safe: Pick<Sanitised, "text" | "fullText">;
  source: "summary" | "clerk" | "title" | "none";
}

/** The wording that a claim has unless the clerk gives it another: its summary, or else its title, or else none. */
export function ownWording({ summary, title }: Claim, sanitiser: Sanitiser): Wording {
  const draft = sanitiser.sentence(summary);
  if (isSafe(draft)) return { draft, safe: draft, source: "summary" };
  const safe = sanitiser.sentence(title);
  return isSafe(safe) ? { draft, safe, source: "title" } : { draft, safe: { text: "" }, source: "none" };
}

const STAND_INS = {
  clerk: "the clerk restated it",
  title: "its title stands in",
  none: "only its type and place are shown",
};

export function logWording(log: DigestLog, finding: number, wording: Wording, claim: Claim): void {
  const { draft, safe, source } = wording;
  if (claim.type === null) log.entries.push({ kind: "rewording", finding, reason: "it named no known type" });
  if (source !== "summary" && !isSafe(draft)) {
    const cause = draft.doubt
      ? "its sentence may hold an order or an opinion"
      : "no words of its own were left";
    log.entries.push({ kind: "rewording", finding, reason: `${cause}, so ${STAND_INS[source]}` });
  }
  logTruncation(log, safe, finding);
}

/** The clerk's split points that the digest may show. */
export function splitPointsOf(points: readonly string[], sanitiser: Sanitiser, log: DigestLog): string[] {
  const exclude = (reason: string): number => log.entries.push({ kind: "exclusion", reason });
  if (points.length > MAX_SPLIT_POINTS)
    exclude(`the clerk named more than ${MAX_SPLIT_POINTS}, and the rest were left out`);
  const kept = new Set<string>();
  for (const point of points.slice(0, MAX_SPLIT_POINTS)) {
    const sanitised = sanitiser.sentence(point);
    logStripped(log, sanitised);
    logTruncation(log, sanitised);
    if (sanitised.text === "" || sanitised.doubt === "form") exclude("it was no plain statement");
    else kept.add(sanitised.text);
  }
  return [...kept];
}

export function logStripped(log: DigestLog, { stripped, doubt }: Sanitised): void {
  for (const [kind, amount] of Object.entries({ ...stripped, orders: doubt === "form" ? 1 : 0 }))
    log.stripped[kind] = (log.stripped[kind] ?? 0) + amount;
}

function logTruncation(log: DigestLog, { fullText }: Wording["safe"], finding?: number): void {
  if (fullText)
    log.entries.push({ kind: "truncation", finding, reason: `over 250 characters; in full: ${fullText}` });
}

function isSafe({ text, doubt }: Sanitised): boolean {
  return text !== "" && doubt === undefined;
}
