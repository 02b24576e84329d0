import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** Starts the files that boot a guest first. They take minutes, and one that started last would leave a core idle. */
class GuestsFirst extends BaseSequencer {
  async sort(files) {
    const boots = ({ moduleId }) => Number(/guest\.test\.js$|\/servers\/[^/]+$/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => boots(b) - boots(a));
  }
}

/**
 * Two projects for one set of files. Most files run in parallel. Those named *.exclusive.test.js need the host to
 * themselves, so they run afterwards, one at a time.
 */
function suite(name, folder, order, options, others = []) {
  const exclusive = `${folder}/*.exclusive.test.js`;
  return [
    { name, include: [`${folder}/*.test.js`, ...others], exclude: [exclusive], maxWorkers: availableParallelism() },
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
    sequence: { sequencer: GuestsFirst },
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
      ...suite("system", "system-tests", 1, { testTimeout: 900_000, hookTimeout: 900_000 }, [
        "system-tests/servers/uneven-skx.test.js",
      ]),
      ...suite("long", "system-tests/long", 2, { testTimeout: 3_600_000, hookTimeout: 3_600_000 }),
      ...suite("servers", "system-tests/servers", 3, { testTimeout: 3_600_000, hookTimeout: 3_600_000 }),
    ],
  },
});
