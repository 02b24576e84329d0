// Finds dead files, exports and dependencies. `npm run lint` runs it.
import { readFileSync } from "node:fs";

const { dependencies } = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));
const TESTS = "test/**/*.test.js";
/** scripts/build-addon.js finds the headers in these. */
const HEADERS = ["node-addon-api", "node-api-headers"];

export default {
  // The binaries are the host's programs, and subpaths are loaded through createRequire, which knip does not follow.
  exclude: ["binaries", "subpaths"],
  ignore: ["**/test/fixtures/**"],
  // Declaration files must be able to name the types that other exports are made of.
  ignoreExportsUsedInFile: { interface: true, type: true },
  workspaces: {
    ".": {
      entry: ["scripts/*.js", "bench/schedule-once.js", "system-tests/{typed-program.ts,resident.js}", `*/${TESTS}`],
      // The root lists the dependencies of the bundled workspaces, and install.test.js checks that list.
      ignoreDependencies: [...Object.keys(dependencies), "turbo", "@pmon-bench/.*"],
    },
    "packages/*": { entry: [TESTS], includeEntryExports: true },
    "packages/library": { entry: [TESTS] },
    "packages/hw-driver": { entry: [TESTS], includeEntryExports: true, ignoreDependencies: HEADERS },
    "packages/workloads": {
      entry: [TESTS, "src/workers/worker.ts"],
      includeEntryExports: true,
      ignoreDependencies: HEADERS,
    },
    "packages/report": { entry: [TESTS, "browser/{links,planner,tooltip}.ts"], includeEntryExports: true },
  },
  // piscina calls the worker's default export.
  ignoreIssues: { "packages/workloads/src/workers/worker.ts": ["exports"] },
};
