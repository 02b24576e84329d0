import type { Fault } from "../faults.js";
import type { Tally } from "../hardware/tally.js";

/** A counter's setting, and what happened during a run. */
export interface Question {
  umask: number;
  control: number;
  /** The box's filter registers. */
  filters: readonly number[];
  index: number;
  socket: number;
  fault: Partial<Fault>;
  tally: Tally;
  /** The other socket's. */
  peer: Tally;
  cycles: number;
}

export interface Activity {
  /** The sum of what the event added in each cycle. */
  total: number;
  /** For an occupancy: how many entries came. */
  arrivals?: number;
}

/** A box's events by their codes, where 0x100 is the extension bit. Undefined means that the setting is not modelled. */
export type Events = Partial<Record<number, (question: Question) => Activity | undefined>>;

export const clock = ({ cycles }: Question): Activity => ({ total: cycles });

/** For an event whose unit mask adds one part for each bit. A bit beyond the parts, or none, is not modelled. */
export function byMask(umask: number, parts: readonly number[]): Activity | undefined {
  if (umask === 0 || umask >> parts.length !== 0) return undefined;
  return { total: parts.reduce((sum, part, bit) => sum + ((umask >> bit) & 1) * part, 0) };
}
