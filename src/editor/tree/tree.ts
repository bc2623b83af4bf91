import * as vscode from "vscode";

/** A row's commands get the row, and read the ids from it. */
export interface Row extends Omit<vscode.TreeItem, "label"> {
  label: string;
  runId?: string;
  findingId?: number;
  children?: () => Row[];
}

/**
 * The runs view. It redraws only the rows that changed. While VS Code redraws a row, a click on one of its
 * children runs the command with no argument.
 */
export class Tree implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<Row[] | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly root: Row = { label: "" };
  /** The children that the editor was last given for each row. */
  private readonly given = new WeakMap<Row, Row[]>();
  private readonly view = vscode.window.createTreeView<Row>("miroprism.runs", { treeDataProvider: this });

  getTreeItem(row: Row): vscode.TreeItem {
    return Object.assign(new vscode.TreeItem(row.label), row);
  }

  getChildren(row = this.root): Row[] {
    const children = row.children?.() ?? [];
    this.given.set(row, children);
    return children;
  }

  draw(rows: Row[], awaitingApproval: number): void {
    this.view.badge = {
      value: awaitingApproval,
      tooltip: awaitingApproval > 0 ? "Waiting for your approval" : "",
    };
    const stale = this.update(this.root, { label: "", children: () => rows });
    if (stale.length > 0) this.changed.fire(stale.includes(this.root) ? undefined : stale);
  }

  dispose(): void {
    this.view.dispose();
    this.changed.dispose();
  }

  /** Changes a row in place, since the editor knows it by its identity. Returns the rows to redraw. */
  private update(row: Row, next: Row): Row[] {
    const looksSame = JSON.stringify(row) === JSON.stringify(next);
    Object.assign(row, next);
    const old = this.given.get(row) ?? [];
    const fresh = this.given.has(row) ? (row.children?.() ?? []) : [];
    if (looksSame && orderOf(old) === orderOf(fresh))
      return old.flatMap((child, index) => this.update(child, fresh[index] ?? child));
    this.given.delete(row);
    return [row];
  }
}

function orderOf(rows: Row[]): string {
  return JSON.stringify(rows.map(({ id }) => id));
}
