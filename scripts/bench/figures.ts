interface Row {
  name: string;
  values: string[];
  target?: { text: string; met: boolean };
}

export interface Table {
  header: string[];
  rows: Row[];
}

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
export const milliseconds = (ms: number): string => `${ms.toFixed(0)} ms`;
export const megabytes = (bytes: number): string => `${Number((bytes / 1e6).toPrecision(3))} MB`;

export function under(value: number, limit: number, format: (value: number) => string): Row["target"] {
  return { text: `Under ${format(limit).replace(".00", "")}`, met: value < limit };
}

/** Laid out as Prettier would, so that it can be pasted into docs/performance.md. */
export function markdownTable({ header, rows }: Table): string {
  const head = [...header, "Target"];
  const body = rows.map(({ name, values, target }) => [
    name,
    ...header.slice(1).map((_, column) => values[column] ?? ""),
    target ? target.text + (target.met ? "" : " (missed)") : "",
  ]);
  const widths = head.map((_, column) =>
    Math.max(3, ...[head, ...body].map((row) => row[column]?.length ?? 0)),
  );
  const rule = widths.map((width) => "-".repeat(width));
  return [head, rule, ...body]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(" | ")} |`)
    .join("\n");
}
