import * as z from "zod";
import { cellLines } from "../../protocol/notebook";
import { fromJson } from "../../protocol/rounds/lenient";
import type { Decoded } from "./decode";

const Notebook = z.object({
  cells: z.array(
    z.object({
      cell_type: z.enum(["code", "markdown", "raw"]).catch("raw"),
      source: z.union([z.string(), z.array(z.string())]),
    }),
  ),
});

/** The text of a notebook's cells. Undefined if the JSON is not a notebook of format 4. */
export function readNotebook(json: string): Decoded | undefined {
  const cells = Notebook.safeParse(fromJson(json)).data?.cells;
  if (!cells) return undefined;
  const keys = sourceKeys(json);
  const text: string[] = [];
  const fileLines: number[] = [];
  for (const [index, { cell_type: type, source }] of cells.entries()) {
    const pieces = [source].flat();
    const key = keys.length === cells.length ? keys[index] : undefined;
    for (const [offset, line] of cellLines({ type, source: pieces.join("") }).entries()) {
      text.push(`${line}\n`);
      fileLines.push((key?.line ?? 1) + (key?.opensList ? Math.min(offset, pieces.length) : 0));
    }
  }
  return { text: text.join(""), fileLines };
}

/** Where each cell's "source" key is. Jupyter writes one key, or one line of source, on each line of the file. */
function sourceKeys(json: string): { line: number; opensList: boolean }[] {
  const indent = /^([ \t]*)"cell_type"/m.exec(json)?.[1] ?? "";
  return json
    .split("\n")
    .flatMap((text, index) =>
      text.startsWith(`${indent}"source"`) ? [{ line: index + 1, opensList: text.endsWith("[") }] : [],
    );
}
