// The processor that a discovered formula is saved for, and how a platform file names it and its events.
import type { FoundFormula } from "@pmon-bench/analysis";
import type { Machine, PlatformAddition } from "@pmon-bench/engine";
import { readProcessor } from "@pmon-bench/hw-driver";
import {
  HostError,
  InputError,
  type Platform,
  type Processor,
  detectPlatform,
  findPlatform,
  hex,
  isUncorePmu,
  pmuFamily,
  unique,
} from "@pmon-bench/pmon-core";
import { plainName } from "@pmon-bench/recordings";

export interface PlatformTarget {
  /** Whether an earlier file describes this processor. */
  isDescribedBy(platform: Platform): boolean;
  /** The keys of a new file. */
  identity(): PlatformAddition["identity"];
  /** The encodings that the file must add for the formula's events. */
  eventsOf(formula: FoundFormula): PlatformAddition["events"];
}

/** A file of the same name replaces a built-in platform, and keeps all that it extends. */
function extending(platform: Platform): PlatformAddition["identity"] {
  const { name, title } = platform;
  if (findPlatform(name) === platform) return { name, title, extends: name };
  throw new InputError(
    `The platform "${name}" comes from a file of yours, and a second file would hide it. Give --save that file.`,
  );
}

/** Arm's vendors share core designs, so there the name of a PMU tells the server. */
function identityOfUnknown(
  { name, vendor, family, model }: Processor,
  pmus: readonly string[],
): PlatformAddition["identity"] {
  const uncore = pmus.find(isUncorePmu);
  const title = name ?? undefined;
  if (uncore !== undefined && (vendor === null || vendor.startsWith("0x"))) {
    const pmuPrefix = /^[a-z_]+/.exec(uncore)?.[0] ?? uncore;
    return { name: pmuFamily(uncore).replace(/\W/g, "_"), title, pmuPrefix };
  }
  if (vendor === null || family === null || model === null)
    throw new HostError(
      "/proc/cpuinfo has no CPU id, so a platform file could not recognise this host. Leave out --save.",
    );
  return { name: `cpu_${family}_${hex(model)}`, title, vendor, family, models: [model] };
}

export function hostAsTarget({ source, target: { host } }: Machine): PlatformTarget {
  if (source === "simulated")
    throw new InputError(
      "A formula that passes on the model says nothing of a real server, so it is not saved as a platform. Leave out --save.",
    );
  const processor = readProcessor(host.files);
  const pmus = host.pmus.map(({ name }) => name);
  return {
    isDescribedBy: (platform) => detectPlatform(processor, pmus, [platform]) !== undefined,
    identity: () => (host.platform ? extending(host.platform) : identityOfUnknown(processor, pmus)),
    // Intel's files may not be at hand where the platform file is used.
    eventsOf: ({ terms }) =>
      Object.fromEntries(
        (host.published?.events ?? [])
          .filter(({ name }) => terms.some(({ event }) => event === name))
          .map(({ name, pmu, terms: fields }) => [name, `${pmu}/${fields}/`]),
      ),
  };
}

/** Other tools leave out the prefix of Intel's names, and write _ for a dot. */
function encodingOfRecorded(event: string, { name: platform, events = {} }: Platform): string {
  const found = Object.entries(events).filter(([name]) =>
    [name, name.replace(/^UNC_[A-Z\d]+_/, "")].some((spelling) => plainName(spelling) === plainName(event)),
  );
  // An earlier save may have added the same event under its recorded name.
  if (found[0] && unique(found.map(([, encoding]) => encoding)).length === 1) return found[0][1];
  throw new InputError(
    `Recorded runs do not say how ${event} is encoded, and the platform ${platform} has no one event of that name. Leave out --save, and add the event and the formula to a platform file yourself.`,
  );
}

export function recordedAsTarget(platform: Platform | undefined): PlatformTarget {
  if (!platform)
    throw new InputError("The runs do not name their processor, so --save has no platform to extend. Give --platform.");
  return {
    isDescribedBy: ({ name }) => name === platform.name,
    identity: () => extending(platform),
    eventsOf: ({ terms }) => Object.fromEntries(terms.map(({ event }) => [event, encodingOfRecorded(event, platform)])),
  };
}
