import type { Quantity } from "./quantities.js";
import type { Processor } from "./run-file/index.js";
import { type TrafficRules, WIDEST_RULES } from "./traffic-rules.js";

type Range = readonly [first: number, last: number];

export interface Platform {
  name: string;
  title: string;
  vendor: string;
  family?: number;
  models?: readonly (number | Range)[];
  steppings?: Range;
  /** Arm vendors share core designs, so only a PMU's name tells their servers apart. */
  pmuPrefix?: string;
  rules: TrafficRules;
  /** The most that one socket of the best model can move. */
  peaks?: Partial<Record<Quantity, { bytesPerSecond: number; basis: string }>>;
}

const intel = { vendor: "GenuineIntel", family: 6, rules: { ...WIDEST_RULES, writeAllocate: "always" } } as const;
/** From Ice Lake on, SpecI2M can spare a store its read. */
const newerIntel = { ...intel, rules: WIDEST_RULES };
const amd = {
  vendor: "AuthenticAMD",
  rules: { writeAllocate: "always", adjacentLine: true, directoryWrites: false, ddio: false },
} as const;

const DDR3 = { bytesPerSecond: 51.2e9, basis: "four DDR3-1600 channels" };
const QPI = { bytesPerSecond: 32e9, basis: "two QPI links at 8 GT/s" };
const PCIE = { bytesPerSecond: 41.4e9, basis: "40 PCIe 3.0 lanes and DMI" };

export const PLATFORMS: readonly Platform[] = [
  {
    name: "snbep",
    title: "Xeon E5-2600 (Sandy Bridge-EP)",
    ...intel,
    models: [0x2d],
    rules: { ...intel.rules, directoryWrites: false },
    peaks: {
      "dram.read": DDR3,
      "dram.write": DDR3,
      "dram.total": DDR3,
      "remote.read": QPI,
      "link.data": QPI,
      "dma.toHost": PCIE,
      "dma.fromHost": PCIE,
    },
  },
  { name: "ivt", title: "Xeon E5-2600 v2 (Ivy Bridge-EP)", ...intel, models: [0x3e] },
  { name: "hsx", title: "Xeon E5-2600 v3 (Haswell-EP)", ...intel, models: [0x3f] },
  { name: "bdx", title: "Xeon E5-2600 v4 (Broadwell-EP)", ...intel, models: [0x4f] },
  { name: "skx", title: "Xeon Scalable (Skylake-SP)", ...intel, models: [0x55], steppings: [0, 4] },
  { name: "clx", title: "Xeon Scalable (Cascade Lake)", ...intel, models: [0x55], steppings: [5, 15] },
  { name: "icx", title: "Xeon Scalable (Ice Lake-SP)", ...newerIntel, models: [0x6a, 0x6c] },
  { name: "spr", title: "Xeon Scalable (Sapphire Rapids)", ...newerIntel, models: [0x8f] },
  { name: "emr", title: "Xeon Scalable (Emerald Rapids)", ...newerIntel, models: [0xcf] },
  { name: "gnr", title: "Xeon 6 (Granite Rapids)", ...newerIntel, models: [0xad, 0xae] },
  { name: "srf", title: "Xeon 6 (Sierra Forest)", ...newerIntel, models: [0xaf] },
  { name: "zen2", title: "EPYC 7002 (Zen 2)", ...amd, family: 0x17, models: [0x31] },
  { name: "zen3", title: "EPYC 7003 (Zen 3)", ...amd, family: 0x19, models: [0x01] },
  {
    name: "zen4",
    title: "EPYC 9004 (Zen 4)",
    ...amd,
    family: 0x19,
    models: [
      [0x10, 0x1f],
      [0xa0, 0xaf],
    ],
  },
  { name: "zen5", title: "EPYC 9005 (Zen 5)", ...amd, family: 0x1a, models: [0x02, 0x11] },
  {
    name: "grace",
    title: "NVIDIA Grace",
    vendor: "0x41",
    pmuPrefix: "nvidia_scf_pmu",
    rules: { ...WIDEST_RULES, writeAllocate: "seldom" },
  },
];

export function findPlatform(name: string | null): Platform | undefined {
  return PLATFORMS.find((platform) => platform.name === name);
}

function within(value: number | null, range: number | Range): boolean {
  const [first, last] = typeof range === "number" ? [range, range] : range;
  return value !== null && value >= first && value <= last;
}

export function detectPlatform(processor: Processor, pmuNames: readonly string[]): Platform | undefined {
  return PLATFORMS.find(({ vendor, family, models = [], steppings, pmuPrefix }) =>
    pmuPrefix === undefined
      ? vendor === processor.vendor &&
        family === processor.family &&
        models.some((model) => within(processor.model, model)) &&
        (steppings === undefined || within(processor.stepping, steppings))
      : pmuNames.some((name) => name.startsWith(pmuPrefix)),
  );
}
