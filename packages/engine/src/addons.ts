import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { HostError } from "@pmon-bench/pmon-core";
import type { Control } from "./progress.js";

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const isBuilt = (): boolean =>
  ["hw-driver", "workloads"].every((name) => existsSync(at(`../../${name}/build/addon.node`)));

/** An installation may have had no compiler, or no leave to run scripts. */
export function ensureAddons(onNotice?: Control["onNotice"]): void {
  if (isBuilt()) return;
  onNotice?.("Compiling pmon's native code, once. This takes about a minute.");
  spawnSync(process.execPath, [at("../../../scripts/install.js"), "--now"], { stdio: ["ignore", 2, 2] });
  if (!isBuilt())
    throw new HostError(
      "pmon's native code is not compiled. With a C++ compiler installed, run `npm rebuild pmon-bench` as the user who installed it, or `npm run build` in a checkout. Reports, imports, plans and the model need none.",
    );
}
