import { type DmaPoint, chooseName, elementAt } from "@pmon-bench/pmon-core";
import type { Operation } from "./addon.js";

export interface StreamKernel {
  name: string;
  description: string;
  operation: Operation;
  nonTemporal: boolean;
  arrays: number;
  /** Arrays read and arrays written for each element. Together they are the program bytes, as STREAM counts them. */
  loads: number;
  stores: number;
}

const OPERATIONS = {
  load: { description: "sum += a[i]", arrays: 1, loads: 1, stores: 0 },
  store: { description: "a[i] = s", arrays: 1, loads: 0, stores: 1 },
  copy: { description: "a[i] = b[i]", arrays: 2, loads: 1, stores: 1 },
  scale: { description: "a[i] = s * b[i]", arrays: 2, loads: 1, stores: 1 },
  add: { description: "a[i] = b[i] + c[i]", arrays: 3, loads: 2, stores: 1 },
  triad: { description: "a[i] = b[i] + s * c[i]", arrays: 3, loads: 2, stores: 1 },
  update: { description: "a[i] = a[i] + s", arrays: 1, loads: 1, stores: 1 },
};

function ordinary(operation: keyof typeof OPERATIONS): StreamKernel {
  return { name: operation, operation, nonTemporal: false, ...OPERATIONS[operation] };
}

function nonTemporal(operation: keyof typeof OPERATIONS): StreamKernel {
  const kernel = ordinary(operation);
  return {
    ...kernel,
    name: `${operation}-nt`,
    nonTemporal: true,
    description: `${kernel.description}, bypassing the caches`,
  };
}

export const STREAM_KERNELS: readonly StreamKernel[] = [
  ordinary("load"),
  ordinary("store"),
  nonTemporal("store"),
  ordinary("copy"),
  nonTemporal("copy"),
  ordinary("scale"),
  ordinary("add"),
  ordinary("triad"),
  nonTemporal("triad"),
  ordinary("update"),
];

/**
 * The rest of each line must be kept, so no processor can evade the write-allocate read. Its work is the bytes of the
 * lines that it stores to.
 */
export const STORE_WORD: StreamKernel = {
  name: "store-word",
  description: "a[8 * i] = s, one word of each line",
  operation: "store-word",
  nonTemporal: false,
  arrays: 1,
  loads: 0,
  stores: 1,
};

export interface DmaKernel {
  name: DmaPoint["kernel"];
  description: string;
  toHost: boolean;
}

export const DMA_KERNELS: readonly DmaKernel[] = [
  { name: "dma-to-host", description: "direct reads, for which a drive writes memory", toHost: true },
  {
    name: "dma-from-host",
    description: "direct writes to a scratch file, for which a drive reads memory",
    toHost: false,
  },
];

export const KERNELS: readonly { name: string; description: string }[] = [
  ...STREAM_KERNELS,
  { name: "chase", description: "p = *p around one shuffled cycle of lines, for latency" },
  { name: "pingpong", description: "two threads hand a line back and forth, for cache-to-cache latency" },
  ...DMA_KERNELS,
];

function findIn<Kernel extends { name: string }>(kernels: readonly Kernel[], name: string): Kernel {
  const names = kernels.map((kernel) => kernel.name);
  return elementAt(kernels, names.indexOf(chooseName("kernel", name, names)));
}

export function findStreamKernel(name: string): StreamKernel {
  return findIn(STREAM_KERNELS, name);
}

export function findDmaKernel(name: string): DmaKernel {
  return findIn(DMA_KERNELS, name);
}
