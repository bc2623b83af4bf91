#!/usr/bin/env node
import { CommanderError } from "commander";
import { InputError, messageOf } from "../util/input-error";
import { registerSecret } from "../workspace/privacy/secrets";
import { apiKeys } from "./environment";
import { EXIT } from "./exit";
import { createProgram } from "./program";
import { printStatus } from "./terminal";

// Ignore a closed pipe, as when the output goes to `head`.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

for (const key of apiKeys()) registerSecret(key);

createProgram((code) => (process.exitCode = code))
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
      return;
    }
    printStatus(`miroprism: ${messageOf(error)}`);
    process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.noResult;
  });
