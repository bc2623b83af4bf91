import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/browser/**"],
    setupFiles: ["scripts/clear-environment.ts"],
    maxWorkers: "100%",
    testTimeout: 30_000,
  },
});
