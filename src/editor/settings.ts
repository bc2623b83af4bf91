import * as vscode from "vscode";
import * as z from "zod";
import { DEFAULT_BUDGET_MODEL, DEFAULT_MODEL, EFFORTS } from "../models/catalogue";
import { MIN_CONTEXT_WINDOW } from "../models/window";
import { PROVIDER_IDS } from "../models/model";
import { UserPrices } from "../models/prices";
import { MODE_IDS } from "../protocol/modes";
import { openSetting, notify, type NotificationAction } from "./ui/notify";
import { ActionableError } from "./ui/errors";

const SETTINGS = {
  mode: z.enum(MODE_IDS),
  reviewDigest: z.boolean(),
  verify: z.boolean(),
  provider: z.enum(PROVIDER_IDS),
  model: z.string().transform((id) => id.trim() || DEFAULT_MODEL),
  budgetModel: z.string().transform((id) => id.trim() || DEFAULT_BUDGET_MODEL),
  effort: z.enum(["default", ...EFFORTS]),
  baseUrl: z.string(),
  seats: z.record(z.string(), z.string()),
  prices: z.record(z.string(), UserPrices),
  contextWindow: z
    .union([z.null(), z.int().min(MIN_CONTEXT_WINDOW)])
    .transform((tokens) => tokens ?? undefined),
  maxCost: z.number().positive(),
  timeoutMinutes: z.number().positive().max(1440),
  concurrency: z.int().positive(),
  criteria: z.string(),
  exclude: z.array(z.string()),
  keepArchive: z.boolean(),
  readDependencies: z.boolean(),
  testCommand: z.string(),
  outputFolder: z.string().transform((path) => path.replace(/^\.[/\\]|[/\\]+$/g, "")),
};

type Name = keyof typeof SETTINGS;
type Value<N extends Name> = z.output<(typeof SETTINGS)[N]>;

/** A workspace cannot set these. The manifest says so, and only their user values are read. */
const USER_ONLY: readonly Name[] = [
  "provider",
  "baseUrl",
  "seats",
  "prices",
  "contextWindow",
  "maxCost",
  "verify",
  "readDependencies",
  "testCommand",
];

/** A value that is not valid is an error. Falling back could send code where the user did not mean it to go. */
export function setting<N extends Name>(name: N, scope?: vscode.Uri): Value<N> {
  const configuration = vscode.workspace.getConfiguration("miroprism", scope);
  const { globalValue, defaultValue } = configuration.inspect(name) ?? {};
  const parsed = SETTINGS[name].safeParse(
    USER_ONLY.includes(name) ? (globalValue ?? defaultValue) : configuration.get(name),
  );
  // TypeScript cannot tie the schema at a generic key to the output at that key.
  if (parsed.success) return parsed.data as Value<N>;
  throw new ActionableError(
    `The setting miroprism.${name} is not valid. ${parsed.error.issues[0]?.message ?? ""}.`,
    openSetting(name),
  );
}

/** A workspace's list would replace the user's, so both are taken, with the user's last so that it takes precedence. */
export function excludePatterns(scope: vscode.Uri): string[] {
  const own = SETTINGS.exclude.safeParse(inspect("exclude", scope)?.globalValue).data ?? [];
  return [...setting("exclude", scope).filter((pattern) => !own.includes(pattern)), ...own];
}

/** An invalid value counts as false, since this is read while findings are drawn. */
export function showsRemarks(scope: vscode.Uri): boolean {
  return vscode.workspace.getConfiguration("miroprism", scope).get("showRemarks") === true;
}

export function isSet(name: Name, scope?: vscode.Uri): boolean {
  return inspect(name, scope)?.globalValue !== undefined || isSetByWorkspace(name, scope);
}

export function isSetByWorkspace(name: Name, scope?: vscode.Uri): boolean {
  const values = inspect(name, scope);
  return !USER_ONLY.includes(name) && (values?.workspaceFolderValue ?? values?.workspaceValue) !== undefined;
}

/** `undefined` restores the default. Warns if a workspace setting overrides a new value. */
export async function setForUser(values: { [N in Name]?: Value<N> }): Promise<void> {
  for (const [name, value] of Object.entries(values)) {
    await vscode.workspace
      .getConfiguration("miroprism")
      .update(name, value, vscode.ConfigurationTarget.Global);
  }
  const overridden = (Object.keys(values) as Name[]).find((name) =>
    vscode.workspace.workspaceFolders?.some(({ uri }) => isSetByWorkspace(name, uri)),
  );
  if (overridden) {
    const open: NotificationAction = [
      "Open Settings",
      "workbench.action.openWorkspaceSettings",
      { query: `miroprism.${overridden}` },
    ];
    notify(
      "warning",
      `This workspace sets miroprism.${overridden}, which overrides your user setting.`,
      open,
    );
  }
}

function inspect(name: Name, scope?: vscode.Uri): ReturnType<vscode.WorkspaceConfiguration["inspect"]> {
  return vscode.workspace.getConfiguration("miroprism", scope).inspect(name);
}
