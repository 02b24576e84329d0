// What the PMUs of a family are, in the field's words.
import { pmuFamily } from "@pmon-bench/pmon-core";
import type { PerfHost } from "./perf-host.js";

/** A PMU's family. One that an old kernel calls `uncore_type_6_0` is an `uncore_imc`. */
export function familyOf(pmu: string, { pmus }: PerfHost): string {
  const realName = pmu.startsWith("uncore_type_") ? pmus.find(({ name }) => name === pmu)?.otherName : pmu;
  return pmuFamily(realName ?? pmu);
}

const TITLES: Partial<Record<string, string>> = { uncore_imc: "iMC", uncore_cbox: "CBo" };

/** Such as iMC or UPI. */
export function titleOf(family: string, { platform }: PerfHost): string {
  const defined = platform?.catalogue?.boxes.find(({ pmu }) => pmu === family)?.name;
  return defined ?? TITLES[family] ?? /^(?:uncore|amd)_([a-z\d]+)$/.exec(family)?.[1]?.toUpperCase() ?? family;
}

export const isChannel = (family: string): boolean => /(imc|umc|ddrc|hbm)$|^ali_drw/.test(family);
export const isCacheSlice = (family: string): boolean => /(cha|cbox|l3c?)$/.test(family);
export const isLink = (family: string): boolean => /[qu]pi$/.test(family);

export const UNHIDE =
  "Look in the BIOS setup for an option that unhides the uncore's performance-monitoring devices, or update the BIOS.";
