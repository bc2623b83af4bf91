import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/browser/**"],
    setupFiles: ["scripts/clear-environment.ts"],
    // Loading the source anew for each file would take a third of the time.
    isolate: false,
    // Many tests wait for a child process or a retry.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 60_000,
    env: {
      // The tests reach only loopback, and reading extra certificates slows the start of every child process.
      NODE_EXTRA_CA_CERTS: "",
      // Starting git costs more the more memory glibc holds, and by default it keeps large blocks that were freed.
      MALLOC_MMAP_THRESHOLD_: "32768",
    },
  },
});
