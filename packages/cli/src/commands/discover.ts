import { resolve } from "node:path";
import { parseNumber, parseTolerance } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { InputError, parseDuration } from "@pmon-bench/pmon-core";
import { flagOf, given, parseSeconds, parseSizeOrAuto } from "../flags.js";
import { MEASURING_FLAGS, type MachineFlags, machineOptionsOf } from "../machine-flags.js";
import { rethrowForFlags } from "../option-errors.js";
import { describeDiscovery } from "../terminal/discovery-summary.js";
import { print, printJson, warn } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

export interface DiscoverFlags extends MachineFlags, library.SaveOptions {
  events?: string[];
  exclude?: string[];
  scan?: string[];
  runs?: string[];
  platform?: string;
  budget?: string;
  limit?: string;
  tolerance?: string;
  seconds?: string;
  size?: string;
  path?: string;
  json?: boolean;
}

const LIVE_FLAGS = ["scan", ...MEASURING_FLAGS] as const;

function search(quantity: string, flags: DiscoverFlags): Promise<library.Discovery> {
  const { events, exclude, save, out, overwrite, runs, platform, platformFile } = flags;
  const common = {
    ...{ events, exclude, save, out, overwrite },
    limit: given(flags.limit, (text) => parseNumber("--limit", text, { least: 1, most: 1000, whole: true })),
    tolerance: given(flags.tolerance, parseTolerance),
  };
  if (runs) {
    const live = flags.backend === "auto" ? LIVE_FLAGS.find((flag) => flags[flag] !== undefined) : "backend";
    if (live !== undefined)
      throw new InputError(
        `--runs searches counts that were taken elsewhere, so ${flagOf(live)} has no effect. Leave it out.`,
      );
    return library.discoverRuns(quantity, runs, { ...common, platform, platformFile });
  }
  if (platform !== undefined)
    throw new InputError("--platform says where --runs were recorded. Leave it out to search on this host.");
  const options = {
    ...common,
    ...machineOptionsOf(flags),
    scan: flags.scan,
    budget: given(flags.budget, parseDuration),
    seconds: given(flags.seconds, parseSeconds),
    size: given(flags.size, parseSizeOrAuto),
    path: flags.path,
  };
  return withProgress((control) => library.discover(quantity, { ...options, ...control }));
}

/** Gives 1 if no formula passes. */
export async function discover(quantity: string, flags: DiscoverFlags): Promise<number> {
  const discovery = await search(quantity, flags).catch(rethrowForFlags);
  const { run, ...found } = discovery;
  const paths = run ? given(flags.out, (out) => library.pathsIn(resolve(out))) : undefined;
  const warnings = [...(run?.host.uncore.warnings ?? []), ...found.warnings];
  warnings.forEach(warn);
  if (flags.json) printJson({ ...found, warnings, ...paths });
  else print([describeDiscovery(discovery), paths && `Report: ${paths.reportFile}`].filter(Boolean).join("\n\n"));
  return found.formulas.some(({ verdict }) => verdict === "pass") ? 0 : 1;
}
