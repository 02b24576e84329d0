// Which platform a command is about, and what users' files and Intel's add to it.
import { existsSync, readdirSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type PerfHost, inspectHost, intelFunctions, readProcessor, socketsOf } from "@pmon-bench/hw-driver";
import {
  PLATFORMS,
  type Platform,
  type Pmu,
  type Processor,
  type Published,
  type Vocabulary,
  WIDEST_RULES,
  cannotRead,
  chooseName,
  elementAt,
  markLacked,
  matchPmus,
  standInPmus,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { perfmonFolders, readPerfmon } from "./perfmon.js";

export interface PlatformFlags {
  /** Files or folders of them, separated as in PATH. */
  platformFile?: string;
  perfmon?: string;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    throw cannotRead(folder, error);
  }
}

/** The files that a list of files and folders names. */
export function platformFilesIn(list: string): string[] {
  return list
    .split(delimiter)
    .filter(Boolean)
    .flatMap((path) =>
      existsSync(path) && statSync(path).isDirectory()
        ? namesIn(path)
            .filter((name) => /\.(ya?ml|json)$/i.test(name))
            .sort()
            .map((name) => join(path, name))
        : path,
    );
}

/** The user's platforms come first, and replace built-in ones of the same name. */
export async function knownPlatforms({ platformFile = "" }: PlatformFlags): Promise<Platform[]> {
  const paths = platformFilesIn(platformFile);
  const fromFiles = paths.length === 0 ? [] : paths.map((await import("./platform-file.js")).loadPlatformFile);
  return [...fromFiles, ...PLATFORMS.filter(({ name }) => !fromFiles.some((platform) => platform.name === name))];
}

export function choosePlatform(name: string, platforms: readonly Platform[]): Platform {
  const names = platforms.map((platform) => platform.name);
  return elementAt(platforms, names.indexOf(chooseName("platform", name, names)));
}

/** Where PCI shows more boxes of a kind than the kernel lists, the number that it lists becomes the fault's wrong one. */
function withFaultsOfPci(host: PerfHost): PerfHost {
  const { platform, files, pmus } = host;
  if (!platform?.kernelFaults?.some(({ boxDeviceId }) => boxDeviceId !== undefined)) return host;
  const functions = intelFunctions(files);
  const kernelFaults = platform.kernelFaults.map((fault) => {
    const boxes = matchPmus(fault.pmu, pmus).length;
    const present = functions.filter(({ deviceId }) => deviceId === fault.boxDeviceId).length;
    return present > boxes * Math.max(1, socketsOf(host).length) ? { ...fault, wrongBoxCount: boxes } : fault;
  });
  return { ...host, platform: { ...platform, kernelFaults } };
}

const marked = (published: Published, platform: Platform | undefined, pmus: readonly Pmu[]): Published => ({
  ...published,
  events: markLacked(published.events, platform, pmus),
});

export async function openHost(flags: PlatformFlags, root = "/"): Promise<PerfHost> {
  const host = withFaultsOfPci(inspectHost(root, await knownPlatforms(flags)));
  if (flags.perfmon === undefined) return host;
  const published = readPerfmon(flags.perfmon, readProcessor(host.files));
  return { ...host, published: marked(published, host.platform, host.pmus) };
}

/** The first processor that a platform covers. */
export function processorOf({ vendor, family, models = [], steppings }: Platform): Omit<Processor, "name"> {
  return { vendor, family: family ?? null, model: models.flat()[0] ?? null, stepping: steppings?.[0] ?? null };
}

/** The event and metric names of any platform. With --perfmon, each folder of the checkout also counts as a platform. */
export async function platformVocabulary(name: string, flags: PlatformFlags): Promise<Vocabulary> {
  const { perfmon } = flags;
  const platforms = await knownPlatforms(flags);
  const folders = (perfmon === undefined ? [] : perfmonFolders(perfmon))
    .filter((folder) => !platforms.some((known) => known.name === folder.toLowerCase()))
    .map((folder): Platform => ({
      name: folder.toLowerCase(),
      title: folder,
      vendor: "GenuineIntel",
      rules: WIDEST_RULES,
    }));
  const platform = choosePlatform(name, [...platforms, ...folders]);
  const published =
    perfmon === undefined
      ? undefined
      : marked(readPerfmon(perfmon, processorOf(platform), platform.name), platform, []);
  const named = [
    ...(published?.events ?? []).map(({ pmu }) => pmu),
    ...Object.values(platform.events ?? {}).map((event) => event.split("/")[0] ?? ""),
  ];
  return vocabularyOfServer({ platform, pmus: standInPmus(platform, named), published });
}
