import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { HostError } from "@pmon-bench/pmon-core";
import { INSTALLATION } from "./installation.js";
import type { Control } from "./progress.js";

const isBuilt = (): boolean => INSTALLATION.addons.every((path) => existsSync(path));

/** Compiles the addons if they are missing, because there was no compiler or npm was not allowed to run scripts. */
export function ensureAddons(onNotice?: Control["onNotice"]): void {
  if (isBuilt()) return;
  onNotice?.("Compiling pmon's native code, once. This takes about a minute.");
  const { stderr, error } = spawnSync(process.execPath, [INSTALLATION.installScript, "--now"], {
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  const output = error?.message ?? stderr.trim();
  if (!isBuilt())
    throw new HostError(
      `${output}\npmon's native code is not compiled. With a C++ compiler installed, run \`npm rebuild pmon-bench\` as the user who installed it, or \`npm run build\` in a checkout. Reports, imports, plans and the model need none.`,
    );
  if (output !== "") onNotice?.(output);
}
