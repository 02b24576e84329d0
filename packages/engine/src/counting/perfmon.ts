import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import {
  HostError,
  InputError,
  MiB,
  type Processor,
  type Published,
  errorMessage,
  perfmonFolderOf,
  readPerfFormatMetrics,
  readPerfmonEvents,
  readPerfmonMetrics,
} from "@pmon-bench/pmon-core";
import { readTextFile } from "../files/text-files.js";

const LARGEST_BYTES = 64 * MiB;

function filesIn(folder: string, pattern: RegExp): string[] {
  try {
    // The experimental events come after the others, which win where a name is in both.
    const names = readdirSync(folder).filter((name) => pattern.test(name));
    return names.sort((a, b) => a.length - b.length).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

const eventFiles = (checkout: string, folder: string): string[] =>
  filesIn(join(checkout, folder, "events"), /_uncore(_experimental)?\.json$/i);

/** The checkout's folders that have uncore events. */
export function perfmonFolders(checkout: string): string[] {
  const folders = filesIn(checkout, /./)
    .map((path) => basename(path))
    .filter((folder) => eventFiles(checkout, folder).length > 0);
  if (folders.length > 0) return folders;
  throw new InputError(
    `${checkout} has no uncore event files in folders such as SPR/events. Give the top of a checkout of intel/perfmon.`,
  );
}

function readJson(path: string): unknown {
  const text = readTextFile(path, LARGEST_BYTES);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path} is not JSON: ${errorMessage(error)}. Check the file out again.`);
  }
}

/** A processor's folder, by the checkout's map file or else by the platform's `name`. */
export function perfmonFolderFor(
  checkout: string,
  processor: Omit<Processor, "name">,
  name?: string,
): string | undefined {
  const folders = perfmonFolders(checkout);
  const mapfile = join(checkout, "mapfile.csv");
  const mapped = existsSync(mapfile) ? perfmonFolderOf(readTextFile(mapfile, LARGEST_BYTES), processor) : undefined;
  return folders.find((folder) => folder === mapped) ?? folders.find((folder) => folder.toLowerCase() === name);
}

/** The events and metrics for a processor. */
export function readPerfmon(checkout: string, processor: Omit<Processor, "name">, name?: string): Published {
  const folder = perfmonFolderFor(checkout, processor, name);
  if (folder === undefined) {
    const message = `${checkout} has no uncore events for ${name ?? "this host's processor"}. It has them for: ${perfmonFolders(checkout).sort().join(", ").toLowerCase()}.`;
    throw name === undefined
      ? new HostError(`${message} To list or encode those, add --platform to \`pmon list\` or \`pmon encode\`.`)
      : new InputError(message);
  }
  const metrics = join(checkout, folder, "metrics");
  return {
    events: eventFiles(checkout, folder).flatMap((file) => readPerfmonEvents(readJson(file), file, folder)),
    metrics: [
      ...filesIn(metrics, /_metrics(_\w+_core)?\.json$/i)
        .slice(0, 1)
        .flatMap((file) => readPerfmonMetrics(readJson(file), file)),
      ...filesIn(join(metrics, "perf"), /_perf\.json$/i)
        .slice(0, 1)
        .flatMap((file) => readPerfFormatMetrics(readJson(file), file)),
    ],
  };
}
