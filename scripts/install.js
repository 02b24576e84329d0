// Compiles the addons that an installed package lacks. Without them it still reports, imports, plans and runs the model,
// so a failure here does not fail the installation.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const isCheckout = existsSync(join(root, "packages", "cli"));
// npm installs a checkout's dependencies also just to pack it, which needs no addons.
const isWanted = !isCheckout || process.argv.includes("--now");

for (const name of isWanted ? ["hw-driver", "workloads"] : []) {
  const cwd = join(root, "packages", name);
  if (existsSync(join(cwd, "build", "addon.node"))) continue;
  if (
    spawnSync(process.execPath, [join(import.meta.dirname, "build-addon.js")], { cwd, stdio: ["ignore", 2, 2] })
      .status !== 0
  )
    break;
}
