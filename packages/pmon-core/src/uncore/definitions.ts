import type { MissScope, Quantity } from "../quantities.js";
import type { Testing } from "../relations.js";

/** Bits `high` down to `low`, as the guide writes them. */
export type Bits = readonly [high: number, low: number];

/** A piece of a filter. A value's bits from `from` upward go there, or `fill` does. */
export interface FilterPart {
  register: string;
  bits: Bits;
  from?: number;
  fill?: boolean;
}

export interface FilterRegister {
  /** The guide's name. */
  name: string;
  shortName: string;
  address: number;
  fields: Record<string, Bits>;
  /** Where perf_event takes it, and the format field that proves that the kernel does. Null if it cannot. */
  perf: { word: "config1" | "config2"; shift: number; formats: Record<string, Bits> } | null;
}

/** A filter as users think of it, which may span registers. */
export interface FilterField {
  parts: readonly FilterPart[];
  /** Values that have names. `|` joins several where the field is a mask. */
  names?: Record<string, number>;
  /** A mask, so 0 selects nothing. */
  isMask?: boolean;
  /** A setting to suggest. */
  example: string;
}

export type Access =
  | { kind: "msr"; /** From one box's registers to the next one's. */ stride: number }
  | {
      kind: "pci";
      deviceIds: readonly number[];
      /** Where the filters are, if in another function. */ filterDeviceIds?: readonly number[];
    };

export interface BoxType {
  name: string;
  /** Linux's name, without the box number. */
  pmu: string;
  /** As in UNC_M_CAS_COUNT. */
  intelPrefix: string;
  mostPerSocket: number;
  /** Every socket has that many, so any that are absent are hidden. */
  alwaysAll?: boolean;
  /** Its other counters can repeat an occupancy that counter 0 counts. */
  repeatsCounter0?: boolean;
  /** Linux's driver leaves the ninth event bit out. */
  linuxDropsExtension?: boolean;
  clock: string;
  access: Access;
  counters: { count: number; bits: number; control: number; value: number };
  fixedCounter?: { bits: number; control: number; value: number };
  /** `resets` tells whether it can zero the box's counters. */
  boxControl?: { address: number; resets: boolean };
  controlFields: Record<string, Bits>;
  filterRegisters: readonly FilterRegister[];
  filters: Record<string, FilterField>;
}

/** An occupancy adds a queue's length in every cycle. */
export type EventUnit = "events" | "cycles" | "occupancy";

interface EventFacts {
  /** The filters without which it counts nothing, or nothing meaningful. */
  needs: readonly string[];
  /** Filters that it obeys if they are set. */
  obeys: readonly string[];
  /** Set where only one kind of source lists the event, which makes it less certain. */
  onlyIn: "guide" | "Intel's event file" | "other tools" | null;
  /** What one count moves. */
  bytesEach: number | null;
  caveat: string | null;
  /** Its unit mask cannot be combined with others. */
  exclusive: boolean;
}

export type UnitMask = readonly [umask: number, description: string, facts?: Partial<EventFacts>];

/** An event with all its unit masks, as the catalogue's files write it. */
export interface EventFamily extends Partial<EventFacts> {
  name: string;
  /** 0x100 stands for the extension bit. */
  code: number;
  description: string;
  unit?: EventUnit;
  counters?: readonly number[];
  /** Null where no source gives it. The default is 1, or null for an event that only Intel's file lists. */
  maxIncrement?: number | null;
  masks?: Record<string, UnitMask>;
  /** Counted by the box's fixed counter, or by this MSR of each core. */
  counter?: "fixed" | { coreMsr: number; perf: string };
  otherName?: string;
  /** Filter registers that the event's name implies. */
  presets?: Record<string, number>;
  /** It repeats what counter 0 counts. */
  followsCounter0?: boolean;
  /** Why no backend will program it. */
  unprogrammable?: string;
  refusesFallingEdges?: boolean;
}

/** One event and unit mask. */
export interface EventDefinition extends EventFacts, Omit<EventFamily, keyof EventFacts | "masks"> {
  box: BoxType;
  /** With its box: `iMC.CAS_COUNT.RD`. */
  fullName: string;
  intelName: string | null;
  umask: number;
  unit: EventUnit;
  counters: readonly number[];
  maxIncrement: number | null;
}

export interface MetricDefinition extends Testing {
  name: string;
  formula: string;
  unit: string;
  description: string;
  measures?: Quantity;
  /** For a latency: whose misses it covers, if not all. */
  misses?: MissScope;
  /** Defined by pmon, not by the vendor. */
  own?: boolean;
  caveat?: string;
  /** Where `formula` corrects the published one. */
  published?: { formula: string; fault: string };
  /** The event that no source defines, which makes the metric unsupported. */
  missingEvent?: string;
}

/** Two metrics of different boxes that count the same lines. */
export interface Identity {
  /** Chooses the kernels that test it. */
  quantity: Quantity;
  metric: string;
  equals: string;
  /** Whether one socket's `metric` meets the other sockets' `equals`. */
  onOtherSockets: boolean;
}

/** The facts about a platform's uncore that belong to no one box. */
export interface UncoreFacts {
  identities: readonly Identity[];
  /** The event that counts each clock once per socket, by which a latency in its cycles is converted to ns. */
  clockEvents: Partial<Record<string, string>>;
  /** The size of one LLC slice. */
  sliceBytes: number;
  /** The PCI function that tells which socket its bus belongs to, and the offsets of its two registers. */
  nodeMap: { deviceId: number; nodeId: number; packages: number };
  /** The PCI function of each QPI port that has the link's rate, and the register's offset. */
  linkRate: { deviceIds: readonly number[]; address: number };
}
