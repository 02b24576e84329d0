// Where the project's files are. They have the same places under the root in a checkout and in the npm package.
// The "imports" of each package.json give the places of the addons and of the worker.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

const INSTALL_SCRIPT = "scripts/install.js";

/** This module is three folders below the root in a checkout, and one below it in the bundle. */
function rootAbove(folder: string): string {
  if (existsSync(join(folder, INSTALL_SCRIPT))) return folder;
  if (dirname(folder) === folder) throw new Error(`pmon's ${INSTALL_SCRIPT} is missing. Install pmon again.`);
  return rootAbove(dirname(folder));
}

const root = rootAbove(import.meta.dirname);

export const INSTALLATION = {
  manifest: join(root, "package.json"),
  experiments: join(root, "experiments"),
  installScript: join(root, INSTALL_SCRIPT),
  addons: ["hw-driver", "workloads"].map((name) => join(root, "packages", name, "build", "addon.node")),
};
