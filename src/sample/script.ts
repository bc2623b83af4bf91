import * as z from "zod";
import { JsonObject } from "../protocol/rounds/lenient";
import { similarity } from "../protocol/citations/signature";
import { ROLE_NAMES, ROLES, REVIEWERS, type Reviewer, type Role } from "../protocol/roles";
import {
  SUBMIT_DIGEST,
  SUBMIT_RESPONSES,
  SUBMIT_REVIEW,
  SUBMIT_VERDICTS,
} from "../protocol/rounds/submissions";

// The engine validates a script's answers like any others, so most fields are not validated here.

const Fault = z.object({
  /** How the clerk words it. */
  description: z.string(),
  claims: z.array(
    z.object({
      by: z.array(z.enum([...REVIEWERS, "verifier"])),
      /** Makes it a new finding of Round 2, prompted by the fault at this index. */
      promptedBy: z.int().optional(),
      finding: z.looseObject({ type: z.string(), summary: z.string() }),
    }),
  ),
  responses: z.partialRecord(z.enum(REVIEWERS), JsonObject),
  ruling: JsonObject.optional(),
});
type Fault = z.infer<typeof Fault>;

/** What each role says of each fault. Items are shuffled in every run, so it holds no item numbers. */
export const Script = z.object({
  reviewers: z.partialRecord(
    z.enum(REVIEWERS),
    z.object({
      /** One for each round. The last holds for any later round. */
      verdicts: z.array(z.string()),
      assessment: z.string(),
      checks_run: z.array(z.string()),
      /** A file that it opens before its first review. */
      reads: z.string().optional(),
      /** For a document. */
      advice: JsonObject.optional(),
    }),
  ),
  faults: z.array(Fault),
  split_points: z.array(z.string()).optional(),
});
export type Script = z.infer<typeof Script>;

/** Whom a task's message addresses, and in which round. The clerk and the verifier have none. */
export function addresseeOf(task: string): { role: Role; round: number } {
  const role = ROLES.find((one) => task.slice(0, 80).includes(`You are the ${ROLE_NAMES[one]}.`));
  if (!role) throw new Error("The task names no role.");
  const round =
    role === "clerk" || role === "verifier" ? 0 : Number(/^This is Round (\d)/m.exec(task)?.[1] ?? 1);
  return { role, round };
}

/** The submit call with which a script answers a task's message. */
export function answerFor(script: Script, task: string): { name: string; input: Record<string, unknown> } {
  const { role, round } = addresseeOf(task);
  const items = itemsIn(script, task);
  if (role === "clerk") return { name: SUBMIT_DIGEST.tool, input: grouping(script, items) };
  if (role === "verifier") {
    const verdicts = items.flatMap(({ item, fault }) => (fault.ruling ? [{ item, ...fault.ruling }] : []));
    const observed = claimsBy(script, role).map(({ finding }) => finding);
    return { name: SUBMIT_VERDICTS.tool, input: { verdicts, new_findings: observed, checks_run: [] } };
  }

  const { verdicts = ["APPROVE"], assessment = "", checks_run = [], advice } = script.reviewers[role] ?? {};
  const verdict = verdicts[round - 1] ?? verdicts.at(-1);
  const claims = claimsBy(script, role);
  if (round === 1) {
    const findings = claims
      .filter(({ promptedBy }) => promptedBy === undefined)
      .map(({ finding }) => finding);
    return {
      name: SUBMIT_REVIEW.tool,
      input: { verdict, assessment, checks_run, findings, ...(advice && { advice }) },
    };
  }
  const responses = items.flatMap(({ item, fault }) => {
    const response = fault.responses[role];
    return response ? [{ item, ...response }] : [];
  });
  const raised = claims.flatMap(({ promptedBy = -1, finding }) => {
    const prompt = items.find(({ fault }) => fault === script.faults[promptedBy]);
    return prompt && round === 2 ? [{ ...finding, triggered_by: prompt.item }] : [];
  });
  return { name: SUBMIT_RESPONSES.tool, input: { verdict, responses, new_findings: raised } };
}

interface Item {
  item: number;
  fault: Fault;
}

/** The sanitiser rewords a line, so each is taken for the fault that it most resembles. */
function itemsIn({ faults }: Script, task: string): Item[] {
  return [...task.matchAll(/^(\d+)\. (?:\w+ at \[.*?\]: |\{.*?"summary":)(.*)$/gm)].flatMap(
    ([, number, text = ""]) => {
      const likeness = ({ description, claims }: Fault): number =>
        Math.max(
          ...[description, ...claims.map(({ finding }) => finding.summary)].map((one) =>
            similarity(one, text),
          ),
        );
      const [best] = faults
        .map((fault) => ({ fault, score: likeness(fault) }))
        .sort((a, b) => b.score - a.score);
      return best ? [{ item: Number(number), fault: best.fault }] : [];
    },
  );
}

function grouping(script: Script, items: readonly Item[]): Record<string, unknown> {
  const groups = [...new Set(items.map(({ fault }) => fault))].map((fault) => ({
    members: items.filter((one) => one.fault === fault).map(({ item }) => item),
    type: fault.claims[0]?.finding.type,
    description: fault.description,
  }));
  return { items: groups, split_points: script.split_points ?? [] };
}

function claimsBy({ faults }: Script, role: Reviewer | "verifier"): Fault["claims"] {
  return faults.flatMap(({ claims }) => claims.filter(({ by }) => by.includes(role)));
}
