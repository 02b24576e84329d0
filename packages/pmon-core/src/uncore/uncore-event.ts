import { hex } from "../perf/bit-layout.js";
import type { Constraints, FilterBits, Schedulable } from "../schedule/counters.js";
import { fieldsOf, getBits, maskOf, setBits } from "./bits.js";
import type { EventDefinition } from "./definitions.js";

/** Stands for each socket's own node, or for all the others, until the socket is known. */
export type NodeChoice = "my_node" | "other_nodes";

/** An event with all its settings, ready for a counter. */
export interface UncoreEvent extends Schedulable {
  definition: EventDefinition;
  /** Whether the catalogue has this very unit mask, and not just its parts. */
  listed: boolean;
  /** The control register, without the enable bit. */
  control: bigint;
  /** By the register's short name. */
  filters: Record<string, FilterBits>;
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

type Settings = Omit<UncoreEvent, keyof Schedulable>;

/** The values of my_node and other_nodes differ by socket, so each is a filter that clashes with every other node mask. */
function constraintsOf({ definition: { box, counters }, filters, nodes }: Settings): Constraints {
  const nid = box.filters.nid?.parts[0];
  const mask = nid ? (filters[nid.register]?.mask ?? 0n) & maskOf(nid.bits) : 0n;
  if (mask === 0n) return { counters, filters };
  const bitsOf = (choice: NodeChoice): FilterBits => ({ mask, value: nodes === choice ? mask : 0n });
  return { counters, filters: { ...filters, my_node: bitsOf("my_node"), other_nodes: bitsOf("other_nodes") } };
}

/** The event's key is its name with its settings. */
export function uncoreEvent(event: Settings): UncoreEvent {
  const { definition, control, filters, nodes, counter0 } = event;
  const { box, presets } = definition;
  const changed = Object.entries(box.controlFields).filter(
    ([, bits]) => getBits(control, bits) !== getBits(selectionOf(definition), bits),
  );
  const settings = [
    ...changed.map(([name, bits]) => `${name}=${hex(getBits(control, bits))}`),
    ...box.filterRegisters.flatMap(({ shortName, fields }) => {
      const wanted = filters[shortName];
      if (!wanted || (presets && BigInt(presets[shortName] ?? 0) === wanted.value)) return [];
      if (box.filterRegisters.length > 1) return `${shortName}=${hex(wanted.value)}`;
      return fieldsOf(wanted.mask, fields).map(
        ([name]) => `${name}=${(name === "nid" && nodes) || hex(getBits(wanted.value, fields[name] ?? [0, 0]))}`,
      );
    }),
  ];
  const name = definition.fullName + (settings.length > 0 ? ` with:{${settings.join(",")}}` : "");
  const key = counter0 ? `${name} of ${counter0.key}` : name;
  return { ...event, key, pmu: box.pmu, constraints: constraintsOf(event) };
}

export function isUntied({ definition, counter0 }: UncoreEvent): boolean {
  return definition.followsCounter0 === true && counter0 === null;
}

export function canLeadCounter0({ definition: { box, unit, followsCounter0 } }: UncoreEvent): boolean {
  return box.repeatsCounter0 === true && unit === "occupancy" && !followsCounter0;
}

export function tieToCounter0(event: UncoreEvent, counter0: UncoreEvent): UncoreEvent {
  return uncoreEvent({ ...event, counter0 });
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
