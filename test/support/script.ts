import { REVIEWERS, type Reviewer } from "../../src/protocol/roles";
import type { Script } from "../../src/sample/script";

// A small file with two faults, and what each role says of them. Tests change only the part that they are about.

export const FILE = "src/pay.ts";

export const SOURCE = `export function pay(user: User, order: Order, amount: number) {
  const allowed = mayPay(user);
  if (allowed === false) return;

  const receipt = { order: order.id, user: user.id };
  receipts.push(receipt);
  notify(order.owner, receipt);
  audit.record(receipt);

  const cents = Math.floor(amount * 100);
  gateway.send(order.charge, cents);
}
`;

export type Fault = Script["faults"][number];
type Fields = Record<string, unknown>;

/** Cites one whole line of SOURCE. */
export function line(number: number, file = FILE) {
  const quote = SOURCE.split("\n")[number - 1]?.trim() ?? "";
  return { file, line_start: number, line_end: number, quote };
}

interface FaultOptions {
  summary: string;
  /** The line of SOURCE that everybody cites. */
  at: number;
  by?: Fault["claims"][number]["by"];
  promptedBy?: number;
  finding?: Fields;
  ruling?: Fields;
  cited?: Fields;
}

/** A P1 that every reviewer agrees with and the verifier confirms. */
export function aFault({ summary, at, by = ["security", "code", "prose"], ...rest }: FaultOptions): Fault {
  const cited = { ...line(at), ...rest.cited };
  const evidence = `I followed each caller down to line ${at} and found no guard, wrapper or type on the way there that would make the outcome harmless.`;
  const finding = {
    ...{ type: "LOGIC_BUG", severity: "P1", title: `The fault on line ${at}`, summary, ...cited },
    ...{ body: "Any call shows it.", fix: "Mend the line.", replacement: null, confidence: 0.9 },
    criterion: "Correctness",
    ...rest.finding,
  };
  return {
    description: summary,
    claims: [{ by, promptedBy: rest.promptedBy, finding }],
    responses: Object.fromEntries(REVIEWERS.map((role) => [role, { stance: "AGREE", evidence, ...cited }])),
    ruling: { verdict: "confirmed", severity: finding.severity, evidence, ...cited, ...rest.ruling },
  };
}

export const UNAWAITED = {
  summary: "The permission check is never awaited, so anybody can make a payment.",
  at: 2,
  finding: { type: "SECURITY_RISK", severity: "P0", title: "Permission check not awaited" },
} satisfies FaultOptions;

export const ROUNDING = {
  summary: "Flooring a floating-point product loses one cent on some amounts.",
  at: 10,
  by: ["da", "code"],
  finding: { severity: "P2", title: "One cent short" },
} satisfies FaultOptions;

export function aScript(faults = [aFault(UNAWAITED), aFault(ROUNDING)], splitPoints: string[] = []): Script {
  const seat = (role: Reviewer) => ({
    verdicts: [faults.length > 0 ? "NEEDS WORK" : "APPROVE"],
    assessment: `An assessment that only ${role} would write.`,
    checks_run: ["Callers were read"],
  });
  const reviewers = Object.fromEntries(REVIEWERS.map((role) => [role, seat(role)]));
  return { reviewers, faults, split_points: splitPoints };
}
