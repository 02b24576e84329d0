import { InputError, MiB, type Platform, PmonError, parseFormula } from "@pmon-bench/pmon-core";
import { PLATFORM_KEYS, platformFileSchema } from "@pmon-bench/pmon-core/platform-file";
import { parseYaml } from "../files/yaml.js";
import { readTextFile } from "../files/text-files.js";

/** A formula that cannot be parsed would otherwise look like one that the host cannot count. */
function checkFormulas({ metrics = {} }: Platform, path: string): void {
  for (const [name, { formula }] of Object.entries(metrics)) {
    try {
      parseFormula(formula);
    } catch (error) {
      throw error instanceof PmonError ? new InputError(`${path}: ${name}: ${error.message}`) : error;
    }
  }
}

export function loadPlatformFile(path: string): Platform {
  const platform = parseYaml(readTextFile(path, MiB), path, platformFileSchema, {
    keysAt: ([first = ""]) => PLATFORM_KEYS[String(first)] ?? ["bytesPerSecond", "basis"],
    explain: (at, value) =>
      at.length === 0 && (typeof value !== "object" || value === null)
        ? 'A platform needs "name:" and more. docs/platforms.md has an example.'
        : undefined,
  });
  checkFormulas(platform, path);
  return platform;
}
