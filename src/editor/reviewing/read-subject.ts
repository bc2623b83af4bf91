import * as vscode from "vscode";
import type { Plan } from "../../protocol/run/new-run";
import type { Run } from "../../protocol/run/run";
import { prepareReview, type ConfirmFile, type ReviewChoices } from "../../runner/prepare";
import { InputError } from "../../util/input-error";
import { PROJECT_FILE, ProjectFileError } from "../../workspace/snapshot/project-file";
import type { App } from "../app";
import { registerKeysForMasking } from "../connection/keys";
import { scopeOf, type ReviewLocation } from "../locations/location";
import { projectAt } from "../locations/workspace";
import { isSetByWorkspace, setting } from "../settings";
import { confirmOrCancel } from "../ui/confirm";
import { ActionableError } from "../ui/errors";
import { OPEN_FOLDER, openSetting, PICK_FILES } from "../ui/notify";
import type { ReviewSubject } from "./subjects";
import { assertTrusted } from "./trust";

export const confirmFile: ConfirmFile = (question) =>
  confirmOrCancel(
    question,
    "Send File",
    "MiroPRISM masks the credentials that it recognises, but it may miss some.",
  );

/** The new run that the settings ask for. */
export async function readSubject(
  app: App,
  { location, target, prose, version }: ReviewSubject,
): Promise<Run> {
  const { workspace } = projectAt(location, version);
  const choices = { ...choicesAt(location), prose };
  return readingForReview(app, location, () => prepareReview(workspace, target, choices, confirmFile));
}

/** Like `reading`, and an error gets the buttons that help to mend it. */
export async function readingForReview<T>(
  app: App,
  location: ReviewLocation,
  read: () => Promise<T>,
): Promise<T> {
  try {
    return await reading(app, read);
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof ActionableError) throw error;
    const { kind, message } = error;
    if (error instanceof ProjectFileError) {
      const file = vscode.Uri.joinPath(vscode.Uri.file(location.root), PROJECT_FILE);
      throw new ActionableError(message, [`Open ${PROJECT_FILE}`, "vscode.open", file]);
    }
    if (kind === "invalid")
      throw new ActionableError(message, PICK_FILES, ...(location.standalone ? [OPEN_FOLDER] : []));
    if (kind === "nothing-to-review" && projectAt(location).workspace.exclude.length > 0) {
      throw Object.assign(new ActionableError(message, openSetting("exclude")), { kind });
    }
    throw error;
  }
}

/** Reads a trusted workspace for a review, with the stored keys masked and with progress in the view. */
export async function reading<T>(app: App, read: () => Promise<T>): Promise<T> {
  assertTrusted();
  await registerKeysForMasking(app);
  return vscode.window.withProgress({ location: { viewId: "miroprism.runs" } }, read);
}

/** What the settings ask for. The project file's mode comes after a workspace's, and before the user's. */
export function choicesAt(location: ReviewLocation): ReviewChoices & Omit<Plan, "mode"> {
  const scope = scopeOf(location);
  return {
    [isSetByWorkspace("mode", scope) ? "mode" : "defaultMode"]: setting("mode", scope),
    criteria: setting("criteria", scope).trim(),
    reviewDigest: setting("reviewDigest", scope),
    verify: setting("verify"),
  };
}
