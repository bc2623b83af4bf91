import { MODES } from "../modes";
import { ROLE_NAMES, type Role } from "../roles";
import { isAboutEdit } from "./kinds";
import type { Run } from "./run";

type RunRoles = Pick<Run, "mode" | "reviewers" | "verify" | "again">;

/** The roles that take part in a run. */
export function rolesOf(run: RunRoles): Role[] {
  const { mode, reviewers, verify } = run;
  if (isAboutEdit(run)) return [reviewers.includes("prose") ? "prose" : "code", "verifier"];
  const { steps } = MODES[mode];
  return [
    ...reviewers,
    ...(steps.includes("merge") ? (["clerk"] as const) : []),
    ...(verify && steps.includes("verify") ? (["verifier"] as const) : []),
  ];
}

/** The roles that are sent the reviewed text, which is all but the clerk. */
export function readersOf(run: RunRoles): Role[] {
  return rolesOf(run).filter((role) => role !== "clerk");
}

/** The model of each role that takes part, or undefined if all use the main model. */
export function seatModelsOf(run: Run): Partial<Record<Role, string>> | undefined {
  const roles = rolesOf(run);
  if (!roles.some((role) => run.seats?.[role])) return undefined;
  return Object.fromEntries(roles.map((role) => [role, run.seats?.[role]?.model ?? run.model]));
}

/** Names each model of a run: "claude-sonnet-5-5, gpt-5.6-sol (Verifier)". */
export function describeModels(run: Run): string {
  return describeSeats(run.model, rolesOf(run), (role) => run.seats?.[role]?.model);
}

/** Like `describeModels`, for the models that a run is about to use. */
export function describeChosenModels(
  run: RunRoles,
  { id, seats }: { id: string; seats?: Partial<Record<Role, { id: string }>> },
): string {
  return describeSeats(id, rolesOf(run), (role) => seats?.[role]?.id);
}

function describeSeats(
  main: string,
  roles: readonly Role[],
  seatModel: (role: Role) => string | undefined,
): string {
  const own = new Set(roles.flatMap((role) => seatModel(role) ?? []));
  const names = [...own].map((model) => {
    const seats = roles.filter((role) => seatModel(role) === model).map((role) => ROLE_NAMES[role]);
    return `${model} (${seats.join(", ")})`;
  });
  return [...(roles.every(seatModel) ? [] : [main]), ...names].join(", ");
}
