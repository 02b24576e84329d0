import {
  type Control,
  type Discovery as Search,
  type LiveSearchOptions,
  type MachineOptions,
  type SearchOptions,
  checkSearchOptions,
  openMachine,
  planSearch,
  searchLive,
} from "@pmon-bench/engine";
import { choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting";
import type { Quantity } from "@pmon-bench/pmon-core";
import { type PlatformTarget, hostAsTarget, recordedAsTarget } from "./discovered/platform-target.js";
import { type SavedPlatform, preparePlatformFile } from "./discovered/save-platform.js";
import { type OutputOptions, prepareOutputFolder } from "./files/output-folder.js";
import { writeRun } from "./files/save-run.js";
import { readKnownRuns } from "./recorded-runs/known-runs.js";
import { searchRecorded } from "./recorded-runs/search.js";

export interface SaveOptions extends OutputOptions {
  /** A platform file to make, or to add to, with the best formula. `overwrite` lets it replace an earlier one for the quantity. */
  save?: string | undefined;
}

export interface DiscoverOptions extends LiveSearchOptions, MachineOptions, SaveOptions, Control {}

export interface DiscoverRunsOptions extends SearchOptions, Pick<MachineOptions, "platformFile">, SaveOptions {
  /** Where the runs were recorded, if the files do not say. */
  platform?: string | undefined;
}

export interface Discovery extends Search {
  /** Null unless `save` was given and a formula passed. */
  saved: SavedPlatform | null;
}

async function withFiles(
  quantity: Quantity,
  { save, out, overwrite }: SaveOptions,
  targetOf: () => PlatformTarget,
  search: () => Promise<Search>,
): Promise<Discovery> {
  const saveFormula = save === undefined ? undefined : await preparePlatformFile(save, quantity, targetOf(), overwrite);
  const paths = out === undefined ? undefined : prepareOutputFolder(out, overwrite);
  const found = await search();
  const best = found.formulas.find(({ verdict }) => verdict === "pass");
  const saved = best && saveFormula?.(best);
  if (paths && found.run) await writeRun(found.run, paths);
  return { ...found, saved: saved ?? null };
}

/** Finds the simplest formulas that measure a quantity such as "dram.read", and validates each. */
export async function discover(quantity: string, options: DiscoverOptions = {}): Promise<Discovery> {
  const settings = checkSearchOptions(quantity, options);
  const machine = await openMachine(options);
  const plan = planSearch(settings, machine);
  return withFiles(
    settings.quantity,
    options,
    () => hostAsTarget(machine),
    () => searchLive(plan, settings, machine, options.onProgress),
  );
}

/** The same, among the events of runs that were recorded elsewhere. */
export async function discoverRuns(
  quantity: string,
  files: readonly string[],
  options: DiscoverRunsOptions = {},
): Promise<Discovery> {
  const { events, exclude, limit, tolerance, platform } = options;
  const settings = checkSearchOptions(quantity, { events, exclude, limit, tolerance });
  const known = readKnownRuns(
    files,
    platform === undefined ? undefined : choosePlatform(platform, await knownPlatforms(options)),
  );
  return withFiles(
    settings.quantity,
    options,
    () => recordedAsTarget(known.platform),
    () => searchRecorded(known, settings),
  );
}
