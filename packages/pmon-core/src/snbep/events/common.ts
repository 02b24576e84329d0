import type { EventFamily, UnitMask } from "../../uncore/definitions.js";

export const INTEL_ONLY = { onlyIn: "Intel's event file" } as const;
export const TOOLS_ONLY = { onlyIn: "other tools" } as const;
export const CYCLES = { unit: "cycles" } as const;
export const OCCUPANCY = { unit: "occupancy" } as const;
export const LINE = { bytesEach: 64 } as const;

export type Masks = Record<string, UnitMask>;

/** One mask bit for each of `count` numbered things, such as RANK0 to RANK7. */
export function numbered(prefix: string, noun: string, count: number, first = 0): Masks {
  return Object.fromEntries(
    Array.from({ length: count }, (_, bit) => [`${prefix}${first + bit}`, [1 << bit, `${noun} ${first + bit}`]]),
  );
}

export const MESSAGES = {
  HOM: "home (HOM) messages",
  SNP: "snoops (SNP)",
  NDR: "non-data responses (NDR)",
  DRS: "data responses (DRS)",
  NCB: "non-coherent bypass (NCB) messages",
  NCS: "non-coherent standard (NCS) messages",
};

/** One mask bit for each message class, from `firstBit` up. */
export function byClass(order: readonly (keyof typeof MESSAGES)[], firstBit = 0, prefix = "", facts = {}): Masks {
  return Object.fromEntries(order.map((name, bit) => [prefix + name, [1 << (firstBit + bit), MESSAGES[name], facts]]));
}

export const IO_CLASSES = byClass(["DRS", "NCB", "NCS"], 3);

export const CLOCKWISE: Masks = {
  CW_EVEN: [0x01, "clockwise, even polarity"],
  CW_ODD: [0x02, "clockwise, odd polarity"],
  CCW_EVEN: [0x04, "counterclockwise, even polarity"],
  CCW_ODD: [0x08, "counterclockwise, odd polarity"],
};

/** Utilization of the address (AD), acknowledge (AK) and data (BL) rings, whose event codes are consecutive. */
export function ringsUsed(firstCode: number, rest: Partial<EventFamily>): EventFamily[] {
  return Object.entries({ AD: "address", AK: "acknowledge", BL: "data" }).map(([ring, role], index) => ({
    name: `RING_${ring}_USED`,
    code: firstCode + index,
    description: `Cycles with the ${role} (${ring}) ring in use at this ring stop, passing traffic included`,
    ...CYCLES,
    bytesEach: ring === "BL" ? 32 : null,
    ...rest,
  }));
}

export function invalidateRingUsed(code: number, rest: Partial<EventFamily> = {}): EventFamily {
  const description = "Cycles with the invalidate (IV) ring in use at this ring stop";
  return { name: "RING_IV_USED", code, description, ...CYCLES, masks: { ANY: [0x0f, "either direction"] }, ...rest };
}
