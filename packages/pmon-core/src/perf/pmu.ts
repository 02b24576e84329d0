import { groupBy, unique } from "../collections.js";

/** A named event of a PMU, from its `events` folder. */
export interface EventAlias {
  /** Such as `event=0x04,umask=0x03`. */
  terms: string;
  scale: number;
  unit: string | null;
}

/** An event that a platform or Intel's files name. */
export interface NamedEvent {
  name: string;
  /** Such as `uncore_cha`, and `event=0x35,umask=0x21`. */
  pmu: string;
  terms: string;
  description?: string | undefined;
  /** The counters that it is confined to. */
  counters?: readonly number[] | undefined;
  /** The filter that it depends on, as Intel's file names it. */
  filter?: string | undefined;
  unsupported?: string | undefined;
  /** From Intel's own files. */
  isPublished?: boolean | undefined;
}

/** One folder of /sys/bus/event_source/devices. */
export interface Pmu {
  name: string;
  /** The generic name that the kernel also gives a discovered box. */
  otherName: string | null;
  type: number;
  /** One CPU for each socket or die that has this box. Null where every CPU has its own counters. */
  cpumask: number[] | null;
  /** The CPU in `cpumask` only reads the box, which may lie on any socket. */
  isSocketUnknown?: boolean | undefined;
  /** The CPUs of a core PMU on a processor with several kinds of core. */
  cpus: number[] | null;
  /** Each field's bit layout, such as `config:0-7,21`. */
  formats: Record<string, string>;
  aliases: Record<string, EventAlias>;
  /** Made up from a platform's data, so it may lack fields that the real one has. */
  isStandIn?: boolean;
}

/** How Linux's drivers number their boxes, and what is left without the numbers. The first that fits applies. */
const NUMBERINGS: readonly [name: RegExp, family: string][] = [
  // The single number of `uncore_type_6` is the kind of box.
  [/^uncore_type_\d+$/, "$&"],
  [/^(hisi_s[ci]cl|hisi_pcie|arm_ni)_?\d+_(\w*?[a-z])_?\d+(_\d+)?$/, "$1_$2"],
  [/^(ali_drw|arm_dmc620|smmuv3_pmcg|mrvl_ddr_pmu|dwc_rootport)_[\da-f]+$/, "$1"],
  [/^(cxl_pmu_mem|imx\d_ddr|l3cache|l3c|iob_slow|iob|mcb|mc)[\d_.]+$/, "$1"],
  [/_\d+$/, ""],
];

/**
 * The name without its box number, die or address: `uncore_imc_2` is an `uncore_imc`, and `uncore_imc_free_running_0` is
 * not. `hisi_sccl3_ddrc1` is a `hisi_sccl_ddrc`.
 */
export function pmuFamily(name: string): string {
  const numbering = NUMBERINGS.find(([pattern]) => pattern.test(name));
  return numbering ? name.replace(...numbering) : name;
}

/** Tests names against a pattern such as `hisi_sccl3_ddrc*`, whose stars stand only for numbers and addresses. */
function wildcard(pattern: string): (name: string) => boolean {
  if (!/^\w+\*[\w*]*$/.test(pattern)) return () => false;
  const [family, fits] = [pmuFamily(pattern.replace(/\*+/g, "0")), new RegExp(`^${pattern.replace(/\*+/g, "\\w*")}$`)];
  return (name) => pmuFamily(name) === family && fits.test(name);
}

/** The boxes that a name means: one by its full name, all of a family, or some by a pattern. As in perf, `uncore_` is optional. */
export function matchPmus(name: string, pmus: readonly Pmu[]): Pmu[] {
  const wanted = name.toLowerCase().replace(/_?\*$/, "");
  const exactly = (spelling: string) => (pmuName: string) => pmuName === spelling || pmuFamily(pmuName) === spelling;
  for (const fits of [exactly(wanted), exactly(`uncore_${wanted}`), wildcard(name.toLowerCase())]) {
    const found = pmus.filter((pmu) => [pmu.name, pmu.otherName].some((own) => own && fits(own.toLowerCase())));
    if (found.length > 0) return found;
  }
  return [];
}

export function isUncorePmu(name: string): boolean {
  return /^(uncore|amd_(df|l3|umc)|arm_(cmn|dmc620|cspmu)|ampere_mcu|nvidia|ali_drw|hisi|mrvl_ddr)/.test(name);
}

/**
 * How a driver picks the CPU in a box's cpumask: one of the box's `socket`, one of its `die`, one of the NUMA node that
 * the `firmware` may or may not give it, or `any` that happened to run the driver's probe.
 */
type CpumaskChoice = "socket" | "die" | "firmware" | "any";

const CPUMASK_CHOICES: readonly [family: RegExp, choice: CpumaskChoice][] = [
  [/^hisi_sccl_/, "die"],
  [/^(arm_cmn|arm_ni_cd|hisi_pcie_core|dwc_rootport)$/, "firmware"],
  [/^(ali_drw|arm_dmc620|smmuv3_pmcg|mrvl_ddr_pmu|tad|ccn|cxl_pmu_mem|hisi_sicl_\w+|hns3_pmu_sicl)$/, "any"],
];

export function cpumaskChoiceOf(name: string): CpumaskChoice {
  const family = pmuFamily(name);
  return CPUMASK_CHOICES.find(([pattern]) => pattern.test(family))?.[1] ?? "socket";
}

/** Marks the boxes whose cpumask does not tell their socket, and mends the cpumasks that some Arm drivers leave out. */
export function placePmus(pmus: readonly Pmu[], cpus: readonly { id: number; socket: number | null }[]): Pmu[] {
  const socketOf = new Map(cpus.map(({ id, socket }) => [id, socket]));
  const socketCount = unique([...socketOf.values()]).length;
  const families = groupBy(pmus, ({ name }) => pmuFamily(name));
  // Boxes that the firmware gives no node all get the first CPU, so they then miss the other sockets.
  const spansSockets = (name: string): boolean => {
    const readers = (families.get(pmuFamily(name)) ?? []).flatMap(({ cpumask }) => cpumask ?? []);
    return unique(readers.map((cpu) => socketOf.get(cpu))).length === socketCount;
  };
  return pmus.map((pmu) => {
    const choice = cpumaskChoiceOf(pmu.name);
    if (choice === "socket") return pmu;
    // HiSilicon's driver writes -1 for a die without an online CPU.
    if (choice === "die") return { ...pmu, cpumask: pmu.cpumask ?? [] };
    // Linux 6.1's DMC-620 driver has no cpumask, and a counter opened on every CPU would count each event many times.
    const cpumask = pmu.cpumask ?? cpus.slice(0, 1).map(({ id }) => id);
    return { ...pmu, cpumask, isSocketUnknown: socketCount > 1 && !(choice === "firmware" && spansSockets(pmu.name)) };
  });
}
