/** Rows of cells as lines of text, with the columns lined up. */
export function table(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((cells) => cells[column]?.length ?? 0));
  const line = (cells: readonly string[]): string =>
    cells.map((cell, column) => cell.padEnd(width(column))).join("  ");
  return rows.map((cells) => line(cells).trimEnd()).join("\n");
}
