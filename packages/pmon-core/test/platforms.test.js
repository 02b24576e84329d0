import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { referenceData } from "../../../test-support/files.js";
import { PLATFORMS, detectPlatform } from "../src/index.ts";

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
  expect(detectPlatform({ vendor: "0x41" }, ["arm_cmn_0"])).toBeUndefined();
});
