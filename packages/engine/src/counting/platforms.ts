// Which platform a command is about, and what users' files and Intel's add to it.
import { existsSync, readdirSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type PerfHost, inspectHost, readProcessor } from "@pmon-bench/hw-driver";
import {
  PLATFORMS,
  type Platform,
  type Vocabulary,
  WIDEST_RULES,
  chooseName,
  elementAt,
  standInPmus,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { perfmonFolders, readPerfmon } from "./perfmon.js";

export interface PlatformFlags {
  /** Files or folders of them, separated as in PATH. */
  platformFile?: string;
  perfmon?: string;
}

/** The user's platforms come first, and replace built-in ones of the same name. */
export async function knownPlatforms({ platformFile = "" }: PlatformFlags): Promise<Platform[]> {
  const paths = platformFile
    .split(delimiter)
    .filter(Boolean)
    .flatMap((path) =>
      existsSync(path) && statSync(path).isDirectory()
        ? readdirSync(path)
            .filter((name) => /\.(ya?ml|json)$/i.test(name))
            .sort()
            .map((name) => join(path, name))
        : path,
    );
  const fromFiles = paths.length === 0 ? [] : paths.map((await import("./platform-file.js")).loadPlatformFile);
  return [...fromFiles, ...PLATFORMS.filter(({ name }) => !fromFiles.some((platform) => platform.name === name))];
}

export function choosePlatform(name: string, platforms: readonly Platform[]): Platform {
  const names = platforms.map((platform) => platform.name);
  return elementAt(platforms, names.indexOf(chooseName("platform", name, names)));
}

export async function openHost(flags: PlatformFlags, root = "/"): Promise<PerfHost> {
  const host = inspectHost(root, await knownPlatforms(flags));
  return flags.perfmon === undefined
    ? host
    : { ...host, published: readPerfmon(flags.perfmon, readProcessor(host.files)) };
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
  const [model] = (platform.models ?? []).flat();
  const processor = {
    vendor: platform.vendor,
    family: platform.family ?? null,
    model: model ?? null,
    stepping: platform.steppings?.[0] ?? null,
  };
  const published = perfmon === undefined ? undefined : readPerfmon(perfmon, processor, platform.name);
  const named = [
    ...(published?.events ?? []).map(({ pmu }) => pmu),
    ...Object.values(platform.events ?? {}).map((event) => event.split("/")[0] ?? ""),
  ];
  return vocabularyOfServer({ platform, pmus: standInPmus(platform, named), published });
}
