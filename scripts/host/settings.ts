import { existsSync } from "node:fs";
import { join } from "node:path";
import { readFile, writeFile } from "atomically";

export type Settings = Record<string, unknown>;

/** Nothing opens, asks or goes online by itself. Files are saved only on request, as on the desktop. */
const QUIET: Settings = {
  "chat.disableAIFeatures": true,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.openRepositoryInParentFolders": "never",
  "json.schemaDownload.enable": false,
  "npm.fetchOnlinePackageInfo": false,
  "telemetry.telemetryLevel": "off",
  "js/ts.tsserver.automaticTypeAcquisition.enabled": false,
  // The sample's packages are not installed, so their errors would be mixed with the findings.
  "js/ts.validate.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
};

/** Merges settings into those of a profile. A new profile starts from the quiet ones. */
export async function updateSettings(userData: string, settings: Settings): Promise<void> {
  const file = join(userData, "User/settings.json");
  const current = existsSync(file) ? (JSON.parse(await readFile(file, "utf8")) as Settings) : QUIET;
  await writeFile(file, JSON.stringify({ ...current, ...settings }, null, 2));
}
