import { AGENT_PROVIDER, type Model } from "../../models/model";
import type { Run } from "../../protocol/run/run";
import type { App } from "../app";
import { confirm } from "../ui/confirm";

const CONSENTS_KEY = "disclosedDestinations";
const SENT = "the text under review and the workspace files that reviewers read";
const KEPT = "Secret files are left out by default. Recognised credentials are masked.";

export function whatIsSentTo(destination: string, models?: string): string {
  return `${models ? `This review uses ${models}. ` : ""}A review sends ${destination} ${SENT}. ${KEPT}`;
}

/** Asks for consent before the first request to a destination. `models` names each model of the review. */
export async function askForConsent(app: App, destination: string, models: string): Promise<boolean> {
  if (approvedDestinations(app).includes(destination)) return true;
  const question = `Send reviews to ${destination}? This one uses ${models}.`;
  if (!(await confirm(question, "Continue", `Each review sends ${SENT}.`, KEPT))) return false;
  await recordConsent(app, destination);
  return true;
}

/** Asks before a review continues on another server, since it may have begun on a local one. */
export async function confirmServerChange(run: Run, { endpoint }: Model): Promise<boolean> {
  const before = run.provider === AGENT_PROVIDER ? undefined : run.endpoint;
  if (before === undefined || endpoint === undefined || before === endpoint) return true;
  return confirm(`Send the rest of this review to ${endpoint}?`, "Continue", `It began with ${before}.`);
}

/** Asks before a review that a coding agent has answered goes to the user's own model, which may cost money. */
export async function confirmLeavingAgent({ provider }: Run): Promise<boolean> {
  if (provider !== AGENT_PROVIDER) return true;
  return confirm(
    "A coding agent answers this review. Use your own model instead?",
    "Use My Model",
    "The model in your settings answers from here on, at its usual price.",
    "To stay with the agent, cancel, and ask it to go on with the review.",
  );
}

export async function recordConsent(app: App, destination: string): Promise<void> {
  await app.context.globalState.update(CONSENTS_KEY, [
    ...new Set([...approvedDestinations(app), destination]),
  ]);
}

function approvedDestinations({ context }: App): string[] {
  return context.globalState.get(CONSENTS_KEY, []);
}
