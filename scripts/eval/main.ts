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
import { parseOptions } from "./options";
import { evaluateSeeded } from "./seeded/evaluate";

main().then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
      return;
    }
    printStatus(messageOf(error));
    process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.noResult;
  },
);

async function main(): Promise<number> {
  const options = parseOptions();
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
