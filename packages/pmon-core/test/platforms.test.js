import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { referenceData } from "../../../test-support/files.js";
import { platformFileSchema } from "../src/platforms/file-schema.ts";
import { PLATFORMS, detectPlatform, perfmonFolderOf } from "../src/index.ts";

const mapfile = referenceData("perfmon/mapfile.csv");

it.skipIf(!mapfile)("names Intel's servers as Intel's map file does", () => {
  const rows = [
    ...readFileSync(mapfile, "utf8").matchAll(
      /^GenuineIntel-6-(\w+)(?:-\[(\w+)\])?,[^,]*,\/(\w+)\/events\/[^,]*,uncore,/gm,
    ),
  ];
  const seen = new Set();
  for (const [, model, steppings = "0", folder] of rows) {
    const name = folder === "JKT" ? "snbep" : folder.toLowerCase();
    if (!PLATFORMS.some((platform) => platform.name === name)) continue;
    for (const stepping of steppings) {
      const processor = {
        vendor: "GenuineIntel",
        family: 6,
        model: parseInt(model, 16),
        stepping: parseInt(stepping, 16),
      };
      expect(detectPlatform(processor, [])?.name).toBe(name);
    }
    seen.add(name);
  }
  expect(seen.size).toBe(11);
});

it("tells AMD's generations apart, and finds Grace by its PMU", () => {
  const amd = (family, model) => detectPlatform({ vendor: "AuthenticAMD", family, model, stepping: 0 }, [])?.name;
  expect([amd(25, 1), amd(25, 17), amd(25, 160), amd(26, 17), amd(25, 97)]).toEqual([
    "zen3",
    "zen4",
    "zen4",
    "zen5",
    undefined,
  ]);
  expect(detectPlatform({ vendor: "0x41" }, ["nvidia_scf_pmu_0"]).name).toBe("grace");
  expect(detectPlatform({ vendor: "0x41" }, ["armv8_pmuv3_0"])).toBeUndefined();
});

const intel = (model, stepping = 0) => ({ vendor: "GenuineIntel", family: 6, model, stepping });

it.each([
  ["snbep", 0x2d],
  ["ivt", 0x3e],
  ["hsx", 0x3f],
  ["bdx", 0x4f],
  ["skx", 0x55, 4],
  ["clx", 0x55, 5],
  ["icx", 0x6a],
  ["spr", 0x8f],
  ["emr", 0xcf],
  ["gnr", 0xad],
  ["srf", 0xaf],
  [undefined, 0x2a],
])("detects %s by CPUID model %d", (name, model, stepping = 0) => {
  expect(detectPlatform(intel(model, stepping), [])?.name).toBe(name);
});

it("finds a processor's folder in a map file by model and stepping", () => {
  const rows = [
    "GenuineIntel-6-F1-[012],V1,/CORE/events/a_core.json,core,,,",
    "GenuineIntel-6-F1-[012],V1,/OLD/events/a_uncore.json,uncore,,,",
    "GenuineIntel-6-F1-[3AB],V1,/NEW/events/b_uncore.json,uncore,,,",
  ].join("\n");
  const folders = [intel(0xf1, 1), intel(0xf1, 10), intel(0xf2)].map((processor) => perfmonFolderOf(rows, processor));
  expect(folders).toEqual(["OLD", "NEW", undefined]);
});

it("gives register definitions to no platform file for another processor", () => {
  const hasRegisters = (file) => platformFileSchema.parse({ extends: "snbep", ...file }).catalogue !== undefined;
  expect([{ name: "mine", models: [0x3e] }, { name: "mine" }, { name: "snbep" }].map(hasRegisters)).toEqual([
    false,
    false,
    true,
  ]);
});
