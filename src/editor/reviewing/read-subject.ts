import * as vscode from "vscode";
import { InputError } from "../../util/input-error";
import type { Snapshot } from "../../protocol/snapshot";
import { PROJECT_FILE, ProjectFileError } from "../../workspace/snapshot/project-file";
import { takeSnapshot } from "../../workspace/snapshot/take-snapshot";
import type { App } from "../app";
import { registerKeysForMasking } from "../connection/keys";
import { workspaceOf } from "../locations/workspace";
import { confirm } from "../ui/confirm";
import { OPEN_FOLDER, openSetting, PICK_FILES } from "../ui/notify";
import { ActionableError } from "../ui/errors";
import type { ReviewSubject } from "./subjects";
import { assertTrusted } from "./trust";

export const MASKING = "MiroPRISM masks the credentials that it recognises, but it may miss some.";

/** Takes the snapshot. Undefined when the user declines to send a secret file. Without `mayAsk`, such a file is an error. */
export async function readSubject(
  app: App,
  subject: ReviewSubject,
  mayAsk = true,
): Promise<Snapshot | undefined> {
  const { location, target, prose, intent, version } = subject;
  assertTrusted();
  await registerKeysForMasking(app);
  const workspace = workspaceOf(location, version);
  const take = async (confirmed: boolean): Promise<Snapshot> =>
    vscode.window.withProgress({ location: { viewId: "miroprism.runs" } }, () =>
      takeSnapshot(workspace, target, { prose, intent, confirmed }),
    );
  try {
    return await take(false);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { kind, message } = error;
    if (error instanceof ProjectFileError) {
      const file = vscode.Uri.joinPath(vscode.Uri.file(location.root), PROJECT_FILE);
      throw new ActionableError(message, [`Open ${PROJECT_FILE}`, "vscode.open", file]);
    }
    if (kind === "invalid")
      throw new ActionableError(message, PICK_FILES, ...(location.standalone ? [OPEN_FOLDER] : []));
    if (kind === "nothing-to-review" && workspace.exclude.length > 0) {
      throw Object.assign(new ActionableError(message, openSetting("exclude")), { kind });
    }
    if (kind !== "needs-confirmation") throw error;
    if (!mayAsk) throw new InputError(`${message} Only the user can approve that.`);
    return (await confirm(message, "Send File", MASKING)) ? await take(true) : undefined;
  }
}
