import { createInterface } from "node:readline";
import { terminalLine } from "../report/formats/text";

/** Prints one line to stderr. It is escaped, since it may hold a path or a model's words. */
export function printStatus(text: string): void {
  process.stderr.write(`${terminalLine(text)}\n`);
}

/** Yields each answer and repeats the question, until the caller stops, input ends or the signal fires. */
export async function* answers(question: string, signal?: AbortSignal): AsyncGenerator<string> {
  // Without line editing, Ctrl-C stays a signal.
  const input = createInterface({ input: process.stdin, terminal: false, signal });
  try {
    printStatus(question);
    for await (const line of input) {
      yield line.trim();
      printStatus(question);
    }
  } finally {
    input.close();
  }
}

/** Fires on Ctrl-C or a request to end. A second Ctrl-C finds no listener, and ends the process at once. */
export function interruptSignal(): AbortSignal {
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => interrupt.abort());
  return interrupt.signal;
}

/** Asks a yes-or-no question. Returns false if stdin is not a terminal. */
export async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  for await (const answer of answers(`${question} [y/N]`)) return /^y(es)?$/i.test(answer);
  return false;
}

/** Rows of cells as lines of text, with the columns lined up. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    Math.max(...rows.map((cells) => cells[column]?.length ?? 0)),
  );
  return rows.map((cells) =>
    cells
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}
