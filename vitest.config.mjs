import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/browser/**"],
    setupFiles: ["scripts/clear-environment.ts"],
    // Loading the source anew for each file would take a third of the time.
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 30_000,
  },
});
