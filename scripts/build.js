// Installs the dependencies when the lock file has changed, then builds what is out of date.
// Everything goes to stderr, so that `npm start --silent -- --json` prints only its JSON.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: ["ignore", 2, 2],
    env: { ...process.env, ...env },
  });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const stamp = join(root, "node_modules", ".installed-lock");
const lock = createHash("sha256")
  .update(readFileSync(join(root, "package-lock.json")))
  .digest("hex");
const turbo = join(root, "node_modules", ".bin", "turbo");
// A package gets its addons where it is installed, and npm has usually installed what building it needs.
const isPackage = process.argv.includes("--package");
if (isPackage ? !existsSync(turbo) : !existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--global=false", "--dry-run=false", `--prefix=${root}`]);
  writeFileSync(stamp, lock);
}

// Addons that a checkout already has must keep up with its JavaScript.
const withAddons = !isPackage || existsSync(join(root, "packages", "workloads", "build", "addon.node"));
run(
  turbo,
  ["run", "build", ...(withAddons ? ["build:native"] : []), "--output-logs=errors-only", "--ui=stream"],
  // The architecture is part of the cache key, because servers of two kinds can share one home folder.
  { TURBO_TELEMETRY_DISABLED: "1", PMON_BUILD_ARCH: process.arch },
);
