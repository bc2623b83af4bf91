import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/browser/*.test.ts"],
    globalSetup: ["scripts/host/global-setup.ts"],
    setupFiles: ["scripts/clear-environment.ts"],
    // Each file starts a whole editor and a browser.
    fileParallelism: false,
    // Each test goes on from the last, so those after a failure would only wait in vain.
    bail: 1,
    reporters: ["verbose"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
