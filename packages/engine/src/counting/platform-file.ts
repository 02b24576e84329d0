import {
  type Expression,
  InputError,
  MiB,
  type Platform,
  PmonError,
  compileFormula,
  leavesOf,
  parseFormula,
  standInPmus,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { PLATFORM_KEYS, platformFileSchema } from "@pmon-bench/pmon-core/platform-file";
import { parseYaml } from "../files/yaml.js";
import { readTextFile } from "../files/text-files.js";

/** Refuses misspelt names. They would otherwise look like events that the host lacks, and another metric would be used. */
function checkNames(platform: Platform, path: string): void {
  const { events = {}, metrics = {}, pmus = {} } = platform;
  const vocabulary = vocabularyOfServer({ platform, pmus: standInPmus(platform) });
  // Only the host knows the aliases, and the fields of a PMU that the file does not lay out.
  const canCheck = (text: string): boolean => {
    const [pmu = "", terms] = text.split("/");
    return (
      terms === undefined ||
      (Object.keys(pmus[pmu]?.formats ?? {}).length > 0 && terms.split(",").every((term) => term.includes("=")))
    );
  };
  const formulas = [
    ...Object.entries(events).map(([name, event]) => [name, `"${event}"`]),
    ...Object.entries(metrics).map(([name, { formula }]) => [name, formula]),
  ];
  for (const [name = "", formula = ""] of formulas) {
    try {
      for (const leaf of leavesOf<Exclude<Expression, { kind: "number" | "binary" }>>(parseFormula(formula))) {
        if (leaf.kind === "name" && canCheck(leaf.name) && canCheck(events[leaf.name] ?? ""))
          compileFormula(leaf.name, vocabulary, leaf);
      }
    } catch (error) {
      if (error instanceof InputError) throw new InputError(`${path}: ${name}: ${error.message}`);
      if (!(error instanceof PmonError)) throw error;
    }
  }
}

export function loadPlatformFile(path: string): Platform {
  const platform = parseYaml(readTextFile(path, MiB), path, platformFileSchema, {
    keysAt: ([first = "", , third]) =>
      PLATFORM_KEYS[String(third === "relations" ? third : first)] ?? ["bytesPerSecond", "basis"],
    explain: (at, value) =>
      at.length === 0 && (typeof value !== "object" || value === null)
        ? 'A platform needs "name:" and more. docs/platforms.md has an example.'
        : undefined,
  });
  checkNames(platform, path);
  return platform;
}
