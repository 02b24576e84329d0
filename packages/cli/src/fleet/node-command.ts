// The `pmon run` that each node is given.
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { builtInExperiments } from "@pmon-bench/engine";
import { cannotRead } from "@pmon-bench/pmon-core";
import { flagOf, given } from "../flags.js";
import type { MachineFlags } from "../machine-flags.js";

/** The flags of `pmon run` that `pmon fleet` passes on. */
export interface NodeFlags extends Pick<MachineFlags, "backend" | "force" | "perfmon" | "platformFile" | "dimmPeak"> {
  budget?: string;
  allPairs?: boolean;
  pmon?: string;
}

/** Jobs start in another folder. */
function sharedPath(path: string): string {
  try {
    realpathSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
  return resolve(path);
}

/** The command up to its `--out`. */
export function nodeCommand(names: readonly string[], flags: NodeFlags): string[] {
  const { pmon, budget, allPairs, dimmPeak, backend, force } = flags;
  const passed = {
    budget,
    allPairs,
    dimmPeak,
    backend: backend === "auto" ? undefined : backend,
    force,
    perfmon: given(flags.perfmon, sharedPath),
    platformFile: given(flags.platformFile, sharedPath),
  };
  return [
    ...(pmon === undefined
      ? [process.execPath, realpathSync(process.argv[1] ?? "")]
      : [pmon.includes("/") ? resolve(pmon) : pmon]),
    "run",
    ...names.map((name) => (builtInExperiments().includes(name.toLowerCase()) ? name : resolve(name))),
    ...Object.entries(passed).flatMap(([key, value]) =>
      typeof value === "string" ? [flagOf(key), value] : value ? [flagOf(key)] : [],
    ),
    "--resume",
    "--out",
  ];
}
