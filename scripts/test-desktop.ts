import { join } from "node:path";
import { runTests } from "@vscode/test-electron";
import { writeSettings } from "./host/settings";
import { prepareSuite, SUITE_SETTINGS } from "./host/suite";
import { runScript } from "./programs";

runScript(async () => {
  const suite = await prepareSuite();
  const userData = join(suite.scratch, "data");
  await writeSettings(userData, SUITE_SETTINGS);
  await runTests({
    extensionDevelopmentPath: suite.extensions,
    extensionTestsPath: suite.module,
    launchArgs: [
      suite.workspace,
      `--user-data-dir=${userData}`,
      "--disable-extensions",
      "--use-inmemory-secretstorage",
      "--enable-proposed-api=miroprism.test-provider",
    ],
  });
});
