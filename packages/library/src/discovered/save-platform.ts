// Saves a discovered formula in a platform file.
import { existsSync, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { FoundFormula } from "@pmon-bench/analysis";
import { discoveredMetricName, withDiscoveredMetric } from "@pmon-bench/engine";
import { knownPlatforms } from "@pmon-bench/engine/counting";
import { readTextFile, writeTextFile } from "@pmon-bench/engine/files";
import { InputError, MiB, QUANTITIES, type Quantity, elementAt } from "@pmon-bench/pmon-core";
import { checkReplaceable } from "../files/output-folder.js";
import type { PlatformTarget } from "./platform-target.js";

export interface SavedPlatform {
  file: string;
  /** The name of the metric that holds the formula. The quantity's name stands for it too. */
  metric: string;
}

async function checkEarlier(file: string, metric: string, target: PlatformTarget, overwrite: boolean): Promise<void> {
  const platforms = await knownPlatforms({ platformFile: file }).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${file} exists, and is no platform file that pmon can add to. Give --save another name.\n${error.message}`,
    );
  });
  const earlier = elementAt(platforms, 0);
  if (!target.isDescribedBy(earlier))
    throw new InputError(`${file} describes another processor, ${earlier.title}. Give --save another name.`);
  if (earlier.metrics?.[metric] && !overwrite)
    throw new InputError(
      `${file} has ${metric} already. Give --save another name, or add --overwrite to replace that metric.`,
    );
}

/** Proves that a formula can be saved, so that no search is made in vain, and gives the function that saves it. */
export async function preparePlatformFile(
  wanted: string,
  quantity: Quantity,
  target: PlatformTarget,
  overwrite = false,
): Promise<(found: FoundFormula) => SavedPlatform> {
  const file = resolve(wanted);
  if (file.includes(delimiter))
    throw new InputError(
      `--platform-file could not read "${wanted}", since "${delimiter}" separates its paths. Give --save another name.`,
    );
  const metric = discoveredMetricName(quantity);
  checkReplaceable(file, () => true, "--save");
  const readEarlier = (): string | undefined =>
    existsSync(file) && statSync(file).size > 0 ? readTextFile(file, MiB) : undefined;
  const isNew = readEarlier() === undefined;
  if (!isNew) await checkEarlier(file, metric, target, overwrite);
  const identity = isNew ? target.identity() : {};
  return (found) => {
    const { formula, source, notes } = found;
    const description = `${QUANTITIES[quantity].title}, by a formula that pmon discover found and validated on ${source} counts`;
    const definition = {
      formula,
      measures: quantity,
      description,
      ...(notes.length > 0 && { caveat: notes.join(" ") }),
    };
    writeTextFile(
      file,
      withDiscoveredMetric(readEarlier(), { identity, events: target.eventsOf(found), metric: definition }),
    );
    return { file, metric };
  };
}
