import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // Tests pin threads and read system-wide counters, so two files at once would disturb each other.
    fileParallelism: false,
    projects: [
      { test: { name: "unit", include: ["{packages/*,bench}/test/**/*.test.js"], testTimeout: 300_000 } },
      { test: { name: "system", include: ["system-tests/*.test.js"], testTimeout: 900_000, hookTimeout: 900_000 } },
      { test: { name: "long", include: ["system-tests/long/*.test.js"], testTimeout: 3_600_000 } },
    ],
  },
});
