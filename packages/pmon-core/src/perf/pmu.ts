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
  /** The CPUs of a core PMU on a processor with several kinds of core. */
  cpus: number[] | null;
  /** Each field's bit layout, such as `config:0-7,21`. */
  formats: Record<string, string>;
  aliases: Record<string, EventAlias>;
  /** Made up from a platform's data, so it may lack fields that the real one has. */
  isStandIn?: boolean;
}

/** The name without its box number: `uncore_imc_2` is an `uncore_imc`, and `uncore_imc_free_running_0` is not. */
export function pmuFamily(name: string): string {
  // The single number of `uncore_type_6` is the kind of box.
  return /^uncore_type_\d+$/.test(name) ? name : name.replace(/_\d+$/, "");
}

/** The boxes that a name means: one by its full name, or all of a family. As in perf, `uncore_` is optional. */
export function matchPmus(name: string, pmus: readonly Pmu[]): Pmu[] {
  const wanted = name.toLowerCase().replace(/_?\*$/, "");
  for (const spelling of [wanted, `uncore_${wanted}`]) {
    const found = pmus.filter((pmu) =>
      [pmu.name, pmu.otherName]
        .map((pmuName) => pmuName?.toLowerCase())
        .some((pmuName) => pmuName !== undefined && (pmuName === spelling || pmuFamily(pmuName) === spelling)),
    );
    if (found.length > 0) return found;
  }
  return [];
}

export function isUncorePmu(name: string): boolean {
  return /^(uncore|amd_(df|l3|umc)|arm_cmn|nvidia|ali_drw|hisi)/.test(name);
}
