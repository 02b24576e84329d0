import type { PlatformMetric } from "../metrics.js";
import type { Quantity } from "../quantities.js";
import type { TrafficRules } from "../traffic-rules.js";
import type { Catalogue } from "../uncore/catalogue.js";

export type Range = readonly [first: number, last: number];

/** Filter fields that Linux writes only for some events. For any other event it drops them without a word. */
export interface FilterRule {
  fields: readonly string[];
  /** The events' config words, under `mask`. Its default is 0xffff: the unit mask and the code. */
  events: readonly number[];
  mask?: number;
  /** Events that depend on the fields, and for which Linux still does not write them. */
  overlooked?: readonly number[];
  /** Terms to advise where these events need one of the fields set, and what the terms select. */
  example?: readonly [terms: string, selects: string];
}

/** A kind of box, as its Linux driver presents it. */
export interface PmuDesign {
  /** For encoding where the platform is not at hand. On the host itself, sysfs decides. */
  formats: Record<string, string>;
  /** The terms of the kernel's aliases that the metrics use, for encoding where the platform is not at hand. */
  aliases?: Record<string, string> | undefined;
  /** How many general counters a box has. The default is 4. */
  counters?: number | undefined;
  /** The counters that the driver confines some event codes to. */
  onlyOn?: Record<string, readonly number[]> | undefined;
  /** The counters that can count some other codes, which the driver does not know. */
  unenforcedOn?: Record<string, readonly number[]> | undefined;
  /** The bits that the driver's event mask clears, laid out as in `formats`. The format files may still offer them. */
  drops?: string | undefined;
  /** The driver accepts bits 32 to 63 of an event, but writes only the control register's lower half. */
  writesLowHalf?: boolean | undefined;
  filterRules?: readonly FilterRule[] | undefined;
  /** How many free-running counters it has of each kind. Their unit masks start at 0x10, 0x20 and so on. */
  freeRunning?: readonly number[] | undefined;
  /** All of a box's counters share the filter in config1. */
  sharesFilter?: boolean | undefined;
  /** The driver runs events with different filters at once, and the last one's filter then holds for all. */
  overwritesFilter?: boolean | undefined;
  /** The N of `uncore_type_N`, its name under a kernel that is older than the processor. */
  discoveredAs?: number | undefined;
  /** The first mainline Linux that has this box, where that is later than the platform's. */
  sinceLinux?: string | undefined;
}

/** A known flaw in what Linux counts. It shows in an alias whose bits or scale differ, or in which boxes there are. */
export interface KernelFault {
  pmu: string;
  /** The alias's name, without a port's number. */
  alias?: string | undefined;
  rightConfig?: number | undefined;
  rightScale?: number | undefined;
  wrongBoxCount?: number | undefined;
  /** It holds where the host has more PCI functions with this device id than boxes. */
  boxDeviceId?: number | undefined;
  /** It holds where the host also has this kind of box. */
  besidePmu?: string | undefined;
  text: string;
}

/** A driver that lists more iMC PMUs than the processor has channels. The PMUs without a channel always read 0. */
export interface ChannelSlots {
  /** It holds only for these models, or only for processors whose name has this text. */
  models?: readonly number[];
  nameIncludes?: string;
  /** The most PMUs that the driver lists. They fall into groups of `perGroup`, of which `channels` are channels. */
  listed: number;
  perGroup: number;
  channels: number;
  /** The place in a group that is unused on most parts. */
  usuallyUnused?: number;
  /** Whether a part may lack whole groups. */
  lacksGroups?: boolean;
}

export interface Platform {
  name: string;
  title: string;
  /** The code name, as other tools print it. */
  codeName?: string | undefined;
  vendor: string;
  family?: number | undefined;
  models?: readonly (number | Range)[] | undefined;
  steppings?: Range | undefined;
  /** Arm vendors share core designs, so only a PMU's name tells their servers apart. */
  pmuPrefix?: string | undefined;
  /** The first mainline Linux whose uncore driver supports it, such as "6.8". Distributions backport to older ones. */
  sinceLinux?: string | undefined;
  rules: TrafficRules;
  /** The traffic rules that no primary source confirms. */
  unconfirmedRules?: readonly (keyof TrafficRules)[] | undefined;
  /** The most that one socket of the best model can move. */
  peaks?: Partial<Record<Quantity, { bytesPerSecond: number; basis: string }>> | undefined;
  /** Register definitions, with their events and metrics. They let the direct backend count on this platform. */
  catalogue?: Catalogue | undefined;
  pmus?: Record<string, PmuDesign> | undefined;
  /** Boxes that Intel's files have events for, and that Linux has no PMU for. */
  lackedPmus?: readonly string[] | undefined;
  /** Each event's codes in perf's notation. Intel's events are named as in Intel's perfmon files. */
  events?: Record<string, string> | undefined;
  /** A quantity's name stands for its first metric that the host can count. */
  metrics?: Record<string, PlatformMetric> | undefined;
  kernelFaults?: readonly KernelFault[] | undefined;
  /** The first that fits the processor holds. */
  channelSlots?: readonly ChannelSlots[] | undefined;
}

export function dramPeak(gigabytesPerSecond: number, basis: string): Platform["peaks"] {
  const peak = { bytesPerSecond: 1e9 * gigabytesPerSecond, basis };
  return { "dram.read": peak, "dram.write": peak, "dram.total": peak };
}

/** A box's DRAM metrics, from the bytes that it reads and writes. */
export function dramMetrics(
  box: string,
  reads: string,
  writes: string,
  rest: Partial<PlatformMetric> = {},
): Record<string, PlatformMetric> {
  const share = (part: string, measures: Quantity, kind: string): PlatformMetric => ({
    ...rest,
    formula: `(${part}) / (${reads} + ${writes})`,
    measures,
    description: `Fraction of DRAM traffic that is ${kind}`,
  });
  return {
    [`${box}.MEM_BW_READS`]: { ...rest, formula: reads, measures: "dram.read", description: "Bytes read from DRAM" },
    [`${box}.MEM_BW_WRITES`]: {
      ...rest,
      formula: writes,
      measures: "dram.write",
      description: "Bytes written to DRAM",
      caveat: null,
    },
    [`${box}.MEM_BW_TOTAL`]: {
      ...rest,
      formula: `${reads} + ${writes}`,
      measures: "dram.total",
      description: "Bytes read from and written to DRAM",
    },
    [`${box}.READ_SHARE`]: share(reads, "dram.readShare", "reads"),
    [`${box}.WRITE_SHARE`]: share(writes, "dram.writeShare", "writes"),
  };
}
