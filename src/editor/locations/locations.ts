import { dirname, join } from "node:path";
import * as vscode from "vscode";
import { messageOf } from "../../util/input-error";
import type { Snapshot } from "../../protocol/snapshot";
import { OutputFolder } from "../../store/folder";

import { openSetting } from "../ui/notify";
import { ActionableError } from "../ui/errors";
import { setting } from "../settings";
import type { ReviewLocation } from "./location";

const STANDALONE_DOCUMENTS = "looseDocuments";
const INNER_REPOSITORIES = "innerRepositories";

/** Finds the location of a review from a folder, a document or a stored run. */
export class ReviewLocations {
  private readonly storage: string;

  constructor(private readonly context: vscode.ExtensionContext) {
    this.storage = (context.storageUri ?? context.globalStorageUri).fsPath;
  }

  get sample(): ReviewLocation {
    const root = join(this.storage, "sample", "shop");
    return { root, folder: new OutputFolder(root) };
  }

  /** Holds the reviews of all standalone documents. */
  get standaloneFolder(): OutputFolder {
    return new OutputFolder(this.storage, "loose");
  }

  /** The workspace folders, and the repositories inside them whose changes were reviewed. */
  roots(): vscode.Uri[] {
    const folders = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri);
    const inner = this.context.workspaceState
      .get<string[]>(INNER_REPOSITORIES, [])
      .map((root) => vscode.Uri.file(root));
    return [...folders, ...inner.filter((uri) => vscode.workspace.getWorkspaceFolder(uri))].filter(
      ({ scheme }) => scheme === "file",
    );
  }

  at(root: vscode.Uri): ReviewLocation {
    const name = setting("outputFolder", root);
    const keepArchive = setting("keepArchive", root);
    try {
      return { root: root.fsPath, folder: new OutputFolder(root.fsPath, name, keepArchive) };
    } catch (error) {
      throw new ActionableError(messageOf(error), openSetting("outputFolder"));
    }
  }

  containing(uri: vscode.Uri): ReviewLocation {
    const folder = uri.scheme === "file" ? vscode.workspace.getWorkspaceFolder(uri) : undefined;
    if (folder) return this.at(folder.uri);
    const root = uri.scheme === "file" ? dirname(uri.fsPath) : join(this.storage, "unsaved", uri.scheme);
    return { root, folder: this.standaloneFolder, standalone: uri };
  }

  /** The location of a run that is stored in the standalone folder. */
  ofStandalone({ subject }: Snapshot): ReviewLocation | undefined {
    const uri = this.standaloneDocuments()[subject];
    return uri === undefined
      ? undefined
      : { ...this.containing(vscode.Uri.parse(uri)), folder: this.standaloneFolder };
  }

  /** Saves what is needed to find this location after a reload. */
  async remember({ root, standalone }: ReviewLocation, { subject }: Snapshot): Promise<void> {
    const { workspaceState, globalState } = this.context;
    if (standalone) {
      await globalState.update(STANDALONE_DOCUMENTS, {
        ...this.standaloneDocuments(),
        [subject]: standalone.toString(),
      });
    } else if (root !== this.sample.root && !this.roots().some(({ fsPath }) => fsPath === root)) {
      await workspaceState.update(INNER_REPOSITORIES, [...workspaceState.get(INNER_REPOSITORIES, []), root]);
    }
  }

  private standaloneDocuments(): Record<string, string> {
    return this.context.globalState.get(STANDALONE_DOCUMENTS, {});
  }
}
