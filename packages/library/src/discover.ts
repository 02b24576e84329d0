import { resolve } from "node:path";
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
import { InputError, PmonError, type Quantity, formatNumber } from "@pmon-bench/pmon-core";
import { type PlatformTarget, hostAsTarget, recordedAsTarget } from "./discovered/platform-target.js";
import { type SavedPlatform, preparePlatformFile } from "./discovered/save-platform.js";
import { type OutputOptions, pathsIn, prepareOutputFolder } from "./files/output-folder.js";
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
  { save, out, overwrite, tolerance }: SaveOptions & Pick<SearchOptions, "tolerance">,
  targetOf: () => PlatformTarget,
  search: () => Promise<Search>,
): Promise<Discovery> {
  if (save !== undefined && out !== undefined && Object.values(pathsIn(resolve(out))).includes(resolve(save)))
    throw new InputError(`The run would replace ${save}. Give --save another name.`);
  const saveFormula = save === undefined ? undefined : await preparePlatformFile(save, quantity, targetOf(), overwrite);
  const paths = out === undefined ? undefined : prepareOutputFolder(out, overwrite);
  const found = await search();
  const best = found.formulas.find(({ verdict }) => verdict === "pass");
  if (paths && found.run) await writeRun(found.run, paths);
  const unwritten =
    paths && !found.run ? [`No formula was worth validating, so nothing was written to ${out ?? ""}.`] : [];
  const result = { ...found, warnings: [...found.warnings, ...unwritten] };
  if (!best || !saveFormula) return { ...result, saved: null };
  const loosened =
    tolerance === undefined ? [] : [`It was validated with a tolerance of ${formatNumber(100 * tolerance)}%.`];
  try {
    return { ...result, saved: saveFormula({ ...best, notes: [...best.notes, ...loosened] }) };
  } catch (error) {
    // The search may have taken minutes, so its result must not go with the error.
    if (error instanceof PmonError)
      error.message = `${best.formula} passed for ${quantity}, and could not be saved. ${error.message}`;
    throw error;
  }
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
