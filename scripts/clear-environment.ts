import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { SOURCES, TARGETS } from "../src/workspace/git/pull-request";

// Importing this module keeps the developer's own key and endpoint from this process and all that it starts.
for (const name of Object.keys(process.env)) {
  if (/^(ANTHROPIC|OPENAI|OPENROUTER|GEMINI|DEEPSEEK)_/i.test(name))
    Reflect.deleteProperty(process.env, name);
}

// A CI job's own branches would be taken for those of a test's repository.
for (const name of [...SOURCES, ...TARGETS, "MIROPRISM_FINGERPRINT_KEY"])
  Reflect.deleteProperty(process.env, name);

// The key for fingerprints of masked values is not written to the developer's home.
process.env.XDG_STATE_HOME = join(tmpdir(), `miroprism-tests-${userInfo().username}`);
