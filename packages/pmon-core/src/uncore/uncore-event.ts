import { hex } from "../perf/bit-layout.js";
import { fieldsOf, getBits, maskOf, setBits } from "./bits.js";
import type { EventDefinition } from "./definitions.js";

/** Stands for each socket's own node, or for all the others, until the socket is known. */
export type NodeChoice = "my_node" | "other_nodes";

/** The bits of a shared filter register that an event depends on, and their values. */
export interface FilterClaim {
  mask: bigint;
  value: bigint;
}

/** An event with all its settings, ready for a counter. */
export interface UncoreEvent {
  /** Its name and settings. Equal events have equal keys. */
  key: string;
  definition: EventDefinition;
  /** Whether the catalogue has this very unit mask, and not just its parts. */
  listed: boolean;
  /** The control register, without the enable bit. */
  control: bigint;
  /** By the register's short name. */
  filters: Record<string, FilterClaim>;
  nodes: NodeChoice | null;
  /** The event that this one repeats. */
  counter0: UncoreEvent | null;
}

/** The hardware's node id of each socket. */
export type NodeIds = ReadonlyMap<number, number>;

/** The control bits that select an event. */
export function selectionOf({ code, umask }: Pick<EventDefinition, "code" | "umask">): bigint {
  return BigInt((code & 0xff) | (umask << 8) | ((code >> 8) << 21));
}

export function withKey(event: Omit<UncoreEvent, "key">): UncoreEvent {
  const { definition, control, filters, nodes, counter0 } = event;
  const { box, presets } = definition;
  const changed = Object.entries(box.controlFields).filter(
    ([, bits]) => getBits(control, bits) !== getBits(selectionOf(definition), bits),
  );
  const settings = [
    ...changed.map(([name, bits]) => `${name}=${hex(getBits(control, bits))}`),
    ...box.filterRegisters.flatMap(({ shortName, fields }) => {
      const claim = filters[shortName];
      if (!claim || (presets && BigInt(presets[shortName] ?? 0) === claim.value)) return [];
      if (box.filterRegisters.length > 1) return `${shortName}=${hex(claim.value)}`;
      return fieldsOf(claim.mask, fields).map(
        ([name]) => `${name}=${(name === "nid" && nodes) || hex(getBits(claim.value, fields[name] ?? [0, 0]))}`,
      );
    }),
  ];
  const own = definition.fullName + (settings.length > 0 ? ` with:{${settings.join(",")}}` : "");
  return { ...event, key: counter0 ? `${own} of ${counter0.key}` : own };
}

export function isUntied({ definition, counter0 }: UncoreEvent): boolean {
  return definition.followsCounter0 === true && counter0 === null;
}

export function canLeadCounter0({ definition: { box, unit, followsCounter0 } }: UncoreEvent): boolean {
  return box.repeatsCounter0 === true && unit === "occupancy" && !followsCounter0;
}

export function tieToCounter0(event: UncoreEvent, counter0: UncoreEvent): UncoreEvent {
  return withKey({ ...event, counter0 });
}

/** Whether two events could not share their box's filter registers on every socket. */
export function filtersClash(a: UncoreEvent, b: UncoreEvent): boolean {
  if (a.definition.box !== b.definition.box) return false;
  const nid = a.definition.box.filters.nid?.parts[0];
  return Object.entries(a.filters).some(([register, claim]) => {
    const other = b.filters[register];
    const shared = claim.mask & (other?.mask ?? 0n);
    const sharesNodes = nid !== undefined && (shared & maskOf(nid.bits)) !== 0n;
    return ((claim.value ^ (other?.value ?? 0n)) & shared) !== 0n || (sharesNodes && a.nodes !== b.nodes);
  });
}

/** The filter registers that an event needs on one socket. */
export function filterValues(
  { definition, filters, nodes }: UncoreEvent,
  socket: number,
  nodeIds: NodeIds,
): Map<string, bigint> {
  const values = new Map(Object.entries(filters).map(([register, { value }]) => [register, value]));
  const nid = definition.box.filters.nid?.parts[0];
  if (nodes && nid) {
    const chosen = [...nodeIds].filter(([other]) => (other === socket) === (nodes === "my_node"));
    const mask = chosen.reduce((bits, [, node]) => bits | (1n << BigInt(node)), 0n);
    values.set(nid.register, setBits(values.get(nid.register) ?? 0n, nid.bits, mask));
  }
  return values;
}
