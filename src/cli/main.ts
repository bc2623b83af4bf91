#!/usr/bin/env node
import { runCommandLine } from "./program";

// `print` reports a result that could not be written. Nothing else is worth ending a paid review for.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

void runCommandLine(process.argv.slice(2)).then((code) => (process.exitCode = code));
