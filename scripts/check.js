// Runs `test`, `lint` or `typecheck` as cached Turborepo tasks. Further arguments go to turbo, such as --force.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { ROOT, runTasks } from "./turbo.js";

const byCpu = `--concurrency=${availableParallelism()}`;
const TASKS = {
  // Each vitest has a worker for every CPU. A second one uses the CPUs that the first leaves idle.
  test: ["test", "test:root", "--concurrency=2"],
  lint: ["lint", "lint:root", "lint:project", byCpu],
  typecheck: ["typecheck", "typecheck:root", byCpu],
};

const textOf = (path) => (existsSync(path) ? readFileSync(path, "utf8") : null);

function describeFiles(folder) {
  return (existsSync(folder) ? readdirSync(folder, { recursive: true }).sort() : []).map((name) => {
    const status = statSync(join(folder, name), { throwIfNoEntry: false });
    return [name, status?.size, status?.mtimeMs];
  });
}

/** What decides a test's outcome, or whether it is skipped, but is not a file of the project. */
function hashSurroundings() {
  const referenceData = resolve(ROOT, process.env.PMON_REFERENCE_DATA ?? "../shared");
  const facts = [
    process.version,
    process.getuid(),
    availableParallelism(),
    textOf("/proc/sys/kernel/random/boot_id"),
    textOf("/proc/sys/kernel/perf_event_paranoid"),
    // A folder's time changes when a program is installed in it.
    process.env.PATH.split(":")
      .filter((folder) => !folder.includes("node_modules"))
      .map((folder) => statSync(folder, { throwIfNoEntry: false })?.mtimeMs),
    referenceData,
    describeFiles(referenceData),
  ];
  return createHash("sha256").update(JSON.stringify(facts)).digest("hex");
}

const [check, ...turboArguments] = process.argv.slice(2);
const env = check === "test" ? { PMON_TEST_SURROUNDINGS: hashSurroundings() } : {};
runTasks([...TASKS[check], "--continue=dependencies-successful", "--log-order=grouped", ...turboArguments], { env });
