import * as vscode from "vscode";
import { isNotebook } from "../../protocol/notebook";
import type { Project } from "../../runner/project";
import { pathBelow } from "../../workspace/files/files";
import { cellsOf } from "../findings/notebook-cells";
import { excludePatterns, setting } from "../settings";
import { pathIn, scopeOf, type ReviewLocation } from "./location";

/** The runner's view of a location, with unsaved text. `version` replaces the file at its path. */
export function projectAt(location: ReviewLocation, version?: vscode.TextDocument): Project {
  const { root, folder, standalone } = location;
  const unsaved = vscode.workspace.textDocuments.filter(({ uri, isDirty }) =>
    standalone
      ? uri.toString() === standalone.toString() && (isDirty || uri.scheme !== "file")
      : isDirty && uri.scheme === "file" && pathBelow(root, uri.fsPath) !== undefined,
  );
  const buffers = new Map(unsaved.map((document) => [pathIn(location, document.uri), document.getText()]));
  for (const notebook of standalone ? [] : vscode.workspace.notebookDocuments) {
    const { uri, isDirty } = notebook;
    if (!isDirty || uri.scheme !== "file" || !isNotebook(uri.path)) continue;
    const cells = cellsOf(notebook).map(({ type, source }) => ({ cell_type: type, source }));
    buffers.set(uri.fsPath, JSON.stringify({ cells }));
  }
  if (version) buffers.set(version.uri.fsPath, version.getText());
  const scope = scopeOf(location);
  const top = vscode.workspace.getWorkspaceFolder(scope)?.uri ?? scope;
  const workspace = {
    root,
    exclude: excludePatterns(scope),
    excludePrefix: pathBelow(top.fsPath, scope.fsPath),
    outputFolder: standalone ? setting("outputFolder") : folder.name,
    readDependencies: setting("readDependencies"),
    buffers,
    standalone: standalone !== undefined,
  };
  return { workspace, folder };
}
