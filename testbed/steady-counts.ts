import type { CountSource } from "./registers.js";

const EXTENSION = 1 << 21;

/**
 * Counts per second for an enabled counter. No traffic is involved: the rate only tells which event was selected, on
 * which socket and in which box.
 */
export function emulatedRate(control: number, socket: number, boxIndex: number): number {
  const selection = (control & 0xffff) + (control & EXTENSION ? 0x10000 : 0);
  return (selection + 1) * 1000 * (socket + 1) * (1 + boxIndex / 4);
}

/** Counts that rise with time, at `emulatedRate`. A dead channel counts nothing. */
export const steadyCounts: CountSource = (socket, box) => {
  const ms = box.share > 0 ? performance.now() : 0;
  return (control) => Math.floor((emulatedRate(Number(BigInt.asUintN(32, control)), socket, box.index) * ms) / 1000);
};
