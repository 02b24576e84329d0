import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/**
 * Two projects for one set of files. Most files run in parallel. Those named *.exclusive.test.js need the host to
 * themselves, so they run afterwards, one at a time.
 */
function suite(name, folder, order, options) {
  const exclusive = `${folder}/*.exclusive.test.js`;
  return [
    { name, include: [`${folder}/*.test.js`], exclude: [exclusive], maxWorkers: availableParallelism() },
    { name: `${name}-exclusive`, include: [exclusive], maxWorkers: 1 },
  ].map((files, index) => ({
    extends: true,
    test: { ...files, ...options, sequence: { groupOrder: 2 * order + index } },
  }));
}

export default defineConfig({
  test: {
    // Node loads built packages itself, which is faster than transforming them, and so is the code that results.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["{packages/*,bench}/test/**/*.test.js"],
          maxWorkers: availableParallelism(),
          testTimeout: 300_000,
          hookTimeout: 300_000,
          // A worker keeps the built packages and their dependencies loaded from one file to the next.
          isolate: false,
          setupFiles: ["test-support/fresh-modules.js"],
        },
      },
      ...suite("system", "system-tests", 1, { testTimeout: 900_000, hookTimeout: 900_000 }),
      ...suite("long", "system-tests/long", 2, { testTimeout: 3_600_000, hookTimeout: 3_600_000 }),
    ],
  },
});
