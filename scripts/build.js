// Installs the dependencies when the lock file has changed, then builds what is out of date.
// Everything goes to stderr, so that `npm start --silent -- --json` prints only its JSON.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, TURBO, runOrExit, runTasks } from "./turbo.js";

const STDERR = 2;
// A package gets its addons where it is installed, and npm has usually installed what building it needs.
const isPackage = process.argv.includes("--package");

function installDependencies() {
  const stamp = join(ROOT, "node_modules", ".installed-lock");
  const lock = createHash("sha256")
    .update(readFileSync(join(ROOT, "package-lock.json")))
    .digest("hex");
  const hasInstallation = existsSync(TURBO);
  if (hasInstallation && (isPackage || (existsSync(stamp) && readFileSync(stamp, "utf8") === lock))) return;
  // Both follow the lock file, but `npm ci` starts by deleting what is installed.
  const command = hasInstallation ? ["install", "--no-save", "--prefer-offline"] : ["ci"];
  const flags = ["--include=dev", "--ignore-scripts", "--global=false", "--dry-run=false", `--prefix=${ROOT}`];
  runOrExit("npm", [...command, ...flags], { output: STDERR });
  writeFileSync(stamp, lock);
}

/** Neither the compiler nor Turborepo's cache removes the output of a source that has been deleted. */
function removeStaleOutput(folder) {
  const dist = join(folder, "dist");
  for (const file of existsSync(dist) ? readdirSync(dist, { recursive: true }) : []) {
    const stem = /^(.*)\.js\.map$/.exec(file)?.[1];
    if (stem === undefined || existsSync(join(folder, "src", `${stem}.ts`))) continue;
    for (const ending of [".js", ".d.ts", ".js.map"]) rmSync(join(dist, stem + ending), { force: true });
  }
}

installDependencies();
for (const name of readdirSync(join(ROOT, "packages"))) removeStaleOutput(join(ROOT, "packages", name));
// The bundle's chunks are named for their content, so the cache would restore them beside older ones.
if (isPackage) rmSync(join(ROOT, "dist"), { recursive: true, force: true });

// Addons that a checkout already has must keep up with its JavaScript.
const withAddons = !isPackage || existsSync(join(ROOT, "packages", "workloads", "build", "addon.node"));
runTasks(["build", "bundle", ...(withAddons ? ["build:native"] : []), "--output-logs=errors-only"], { output: STDERR });
