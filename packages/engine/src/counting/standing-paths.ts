// Paths that are set once for all commands and hosts, and so must not stop a command that can do without them.
import { delimiter, resolve } from "node:path";
import { SystemFiles, readProcessor } from "@pmon-bench/hw-driver";
import { PmonError } from "@pmon-bench/pmon-core";
import { perfmonFolderFor, readPerfmon } from "./perfmon.js";
import { type PlatformFlags, knownPlatforms, platformFilesIn, processorOf } from "./platforms.js";

export interface UsablePath {
  /** What remains of it, if anything. */
  path: string | undefined;
  /** Why each part was left out. */
  faults: string[];
}

/** Undefined if `read` fails for a reason that the user can mend, which is then added to `faults`. */
async function attempt<Value>(read: () => Value | Promise<Value>, faults: string[]): Promise<Value | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof PmonError)) throw error;
    faults.push(error.message);
    return undefined;
  }
}

/** The platform files of a list that can be loaded. */
export async function usablePlatformFiles(list: string): Promise<UsablePath> {
  const [usable, faults]: [string[], string[]] = [[], []];
  for (const entry of list.split(delimiter)) {
    for (const platformFile of (await attempt(() => platformFilesIn(entry), faults)) ?? [])
      if (await attempt(() => knownPlatforms({ platformFile }), faults)) usable.push(platformFile);
  }
  return { path: usable.join(delimiter) || undefined, faults };
}

/**
 * A checkout of intel/perfmon, if it has readable files for `platform` or else for the host at `root`. It is no fault that it has
 * none, as on an AMD host.
 */
export async function usablePerfmon(
  checkout: string,
  options: Pick<PlatformFlags, "platformFile"> & { platform?: string | undefined; root?: string | undefined } = {},
): Promise<UsablePath> {
  const faults: string[] = [];
  if (checkout === "") return { path: undefined, faults };
  const name = options.platform?.trim().toLowerCase();
  const platform = (await knownPlatforms(options)).find((known) => known.name.toLowerCase() === name);
  const unknown = { vendor: null, family: null, model: null, stepping: null };
  const processor =
    name === undefined
      ? readProcessor(new SystemFiles(resolve(options.root ?? "/")))
      : platform
        ? processorOf(platform)
        : unknown;
  const published = await attempt(
    () => perfmonFolderFor(checkout, processor, name) !== undefined && readPerfmon(checkout, processor, name),
    faults,
  );
  return { path: published ? checkout : undefined, faults };
}
