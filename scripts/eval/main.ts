import { runEvaluation } from "./program";

void runEvaluation(process.argv.slice(2)).then((code) => (process.exitCode = code));
