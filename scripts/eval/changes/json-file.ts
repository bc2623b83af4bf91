import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import * as z from "zod";
import { InputError, messageOf } from "../../../src/util/input-error";

/** The file's checked content, or undefined when there is no such file. */
export async function readJson<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
  if (!existsSync(path)) return undefined;
  try {
    return schema.parse(JSON.parse((await readFile(path, "utf8")).trim()));
  } catch (error) {
    throw new InputError(
      `${path}: ${error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error)}`,
    );
  }
}
