import type { Fault } from "../faults.js";
import type { Tally } from "../hardware/tally.js";

/** What an event's count is computed from: the counter's setting, and the tallies of one run. */
export interface EventQuery {
  umask: number;
  control: number;
  /** The box's filter registers. */
  filters: readonly number[];
  index: number;
  socket: number;
  fault: Partial<Fault>;
  tally: Tally;
  /** The other socket's tally. */
  peer: Tally;
  cycles: number;
}

export interface Activity {
  /** The sum of what the event added in each cycle. */
  total: number;
  /** For an occupancy event, the number of entries that were inserted. */
  arrivals?: number;
}

/** A box's events by their codes, where 0x100 is the extension bit. Undefined means that the setting is not modelled. */
export type Events = Partial<Record<number, (query: EventQuery) => Activity | undefined>>;

export const clock = ({ cycles }: EventQuery): Activity => ({ total: cycles });

/** Sums the parts that the unit mask selects, one per bit. An empty mask, or a bit with no part, is not modelled. */
export function byMask(umask: number, parts: readonly number[]): Activity | undefined {
  if (umask === 0 || umask >> parts.length !== 0) return undefined;
  return { total: parts.reduce((sum, part, bit) => sum + ((umask >> bit) & 1) * part, 0) };
}
