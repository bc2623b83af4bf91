import { fstatSync, ftruncateSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { terminalLine } from "../report/formats/text";
import { codeOf, messageOf } from "../util/input-error";

/** Writes a result to stdout. It rejects if that fails, and then leaves no part of the result in a file. */
export async function print(text: string | Buffer): Promise<void> {
  const { stdout } = process;
  const before = fstatSync(stdout.fd);
  try {
    // Node's stream for a file takes a short write for a whole one.
    if (before.isFile()) writeFileSync(stdout.fd, text);
    else await promisify<string | Buffer>(stdout.write.bind(stdout))(text);
  } catch (error) {
    // A reader such as `head` has closed the pipe, since it has all that it wants.
    if (codeOf(error) === "EPIPE") return;
    if (before.isFile() && fstatSync(stdout.fd).size > before.size) ftruncateSync(stdout.fd, before.size);
    throw new Error(
      `The output could not be written (${messageOf(error)}). Free some space, or write it elsewhere.`,
      { cause: error },
    );
  }
}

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
