// The cache lines that the native loops access, for the uncore model. They are derived from the requests that those
// loops get, and not from the expected traffic, so that the model tests the expectation.
import { type Access, type AccessStream, LINE_BYTES } from "@pmon-bench/pmon-core";
import type { Cycle, StreamState, Transfer } from "./addon.js";
import { OPERATIONS } from "./kernels.js";

function sweep(accesses: readonly [Access, start: number][], bytes: number): AccessStream {
  const starts = accesses.map(([, start]) => start);
  let index = 0;
  let within = 0;
  return {
    pattern: accesses.map(([access]) => access),
    next() {
      const offset = (starts[index] ?? 0) + within;
      if (++index < starts.length) return offset;
      index = 0;
      within = within + LINE_BYTES === bytes ? 0 : within + LINE_BYTES;
      return offset;
    },
  };
}

/** Each step accesses one cache line of each array. */
export function streamAccesses(state: StreamState): AccessStream {
  const { reads, store } = OPERATIONS[state.operation];
  const accesses = reads.map((array): [Access, number] => ["load", state[array]]);
  if (store !== null) accesses.push([state.nonTemporal ? "non-temporal store" : store, state.a]);
  return sweep(accesses, state.arrayBytes);
}

/** The device's accesses: reading a file makes the device store to memory. */
export function transferAccesses({ offset, blockBytes, queueDepth, toHost }: Transfer): AccessStream {
  return sweep([[toHost ? "store" : "load", offset]], blockBytes * queueDepth);
}

/** A keyed permutation of 0..size-1, in 32 bits. */
function shuffle(index: number, size: number, key: number): number {
  const bits = 32 - Math.clz32(size - 1);
  const mask = (1 << bits) - 1;
  let value = index;
  do {
    for (let round = 0; round < 3; round++) {
      value = (Math.imul(value, 0x9e3779b1) + (key >>> (8 * round))) & mask;
      value ^= value >>> ((bits + 2) >> 1);
    }
  } while (value >= size);
  return value;
}

/** The same windows and laps as native/chase.cc, with a different shuffle of the same kind. */
export function chaseAccesses({ offset, lines, windowLines, laps, seed }: Cycle, toOwn = false): AccessStream {
  const [groups, windowGroups] = [lines / laps, windowLines / laps];
  const wholeWindows = Math.floor(groups / windowGroups);
  let [step, lap] = [0, 0];
  return {
    pattern: [toOwn ? "partial store" : "load"],
    next() {
      const turn = Math.floor(step / windowGroups);
      const first = (turn < wholeWindows ? shuffle(turn, wholeWindows, seed) : turn) * windowGroups;
      const group =
        first +
        shuffle(step % windowGroups, Math.min(windowGroups, groups - first), Math.imul(seed + turn, 0x85ebca6b));
      const line = group * laps + ((lap + (Math.imul(group, 0x9e3779b1) >>> 16)) % laps);
      if (++step === groups) [step, lap] = [0, lap + 1];
      return offset + line * LINE_BYTES;
    },
  };
}
