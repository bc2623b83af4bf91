import { mkdtemp, realpath, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CommanderError } from "commander";
import { apiKeys } from "../../src/cli/connection/environment";
import { EXIT } from "../../src/cli/exit";
import { printStatus } from "../../src/cli/terminal";
import { InputError, messageOf } from "../../src/util/input-error";
import { registerSecret } from "../../src/workspace/privacy/secrets";
import { evaluateChanges } from "./changes/evaluate";
import { parseOptions, type Options } from "./options";
import { evaluateSeeded } from "./seeded/evaluate";

/** Runs an evaluation, and gives its exit code. */
export async function runEvaluation(args: readonly string[]): Promise<number> {
  try {
    return await evaluate(parseOptions(args));
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
    printStatus(messageOf(error));
    return error instanceof InputError ? EXIT.badInput : EXIT.noResult;
  }
}

async function evaluate(options: Options): Promise<number> {
  for (const key of apiKeys()) registerSecret(key);
  const scratch = await realpath(await mkdtemp(join(tmpdir(), "miroprism-eval-")));
  try {
    return await (options.changes === undefined
      ? evaluateSeeded(options, scratch)
      : evaluateChanges(options.changes, options, scratch));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
