import { type DmaPoint, chooseName, elementAt } from "@pmon-bench/pmon-core";

interface Operation {
  description: string;
  /** The arrays that it loads. */
  reads: readonly ("a" | "b" | "c")[];
  /** How it writes the array `a`, if it does. */
  store: "store" | "partial store" | null;
  /** Adds the kernel NAME-nt. The native entry must have `Stores::kAlsoNonTemporal`. */
  alsoNonTemporal?: true;
  /** Only validation or a read:write mix runs it, so it is not listed as a kernel. */
  isInternal?: true;
}

/**
 * The streaming operations, each with an entry of the same name in native/operations.h. A kernel's arrays, program
 * bytes, variants, expected traffic and simulated addresses all follow from its entry here.
 */
const ENTRIES = {
  load: { description: "sum += a[i]", reads: ["a"], store: null },
  store: { description: "a[i] = s", reads: [], store: "store", alsoNonTemporal: true },
  copy: { description: "a[i] = b[i]", reads: ["b"], store: "store", alsoNonTemporal: true },
  scale: { description: "a[i] = s * b[i]", reads: ["b"], store: "store" },
  add: { description: "a[i] = b[i] + c[i]", reads: ["b", "c"], store: "store" },
  triad: { description: "a[i] = b[i] + s * c[i]", reads: ["b", "c"], store: "store", alsoNonTemporal: true },
  update: { description: "a[i] = a[i] + s", reads: ["a"], store: "store" },
  "store-word": { description: "a[8 * i] = s, one word per line", reads: [], store: "partial store", isInternal: true },
  accumulate: { description: "a[i] = a[i] + b[i]", reads: ["a", "b"], store: "store", isInternal: true },
  "accumulate-two": { description: "a[i] += b[i] + c[i]", reads: ["a", "b", "c"], store: "store", isInternal: true },
} satisfies Record<string, Operation>;

export type OperationName = keyof typeof ENTRIES;
export const OPERATIONS: Record<OperationName, Operation> = ENTRIES;

export interface StreamKernel {
  name: string;
  description: string;
  operation: OperationName;
  nonTemporal: boolean;
  arrays: number;
  /** Arrays read and arrays written per element. Together they are the program bytes, as STREAM counts them. */
  loads: number;
  stores: number;
}

export function streamKernel(operation: OperationName, nonTemporal = false): StreamKernel {
  const { description, reads, store } = OPERATIONS[operation];
  return {
    name: nonTemporal ? `${operation}-nt` : operation,
    description: nonTemporal ? `${description}, with non-temporal (streaming) stores` : description,
    operation,
    nonTemporal,
    arrays: new Set(["a", ...reads]).size,
    loads: reads.length,
    stores: store === null ? 0 : 1,
  };
}

export const STREAM_KERNELS: readonly StreamKernel[] = (Object.keys(OPERATIONS) as OperationName[]).flatMap((name) => {
  const { isInternal, alsoNonTemporal } = OPERATIONS[name];
  if (isInternal) return [];
  return alsoNonTemporal ? [streamKernel(name), streamKernel(name, true)] : [streamKernel(name)];
});

/**
 * The rest of each cache line must be preserved, so no processor can evade the write-allocate (RFO) read. Its work is
 * counted in the bytes of the whole lines that it stores to.
 */
export const STORE_WORD = streamKernel("store-word");

export interface DmaKernel {
  name: DmaPoint["kernel"];
  description: string;
  toHost: boolean;
}

export const DMA_KERNELS: readonly DmaKernel[] = [
  { name: "dma-to-host", description: "O_DIRECT reads, for which a drive writes to memory by DMA", toHost: true },
  {
    name: "dma-from-host",
    description: "O_DIRECT writes to a scratch file, for which a drive reads memory by DMA",
    toHost: false,
  },
];

export const KERNELS: readonly { name: string; description: string }[] = [
  ...STREAM_KERNELS,
  { name: "chase", description: "p = *p, a pointer chase through shuffled cache lines, for latency in ns per load" },
  {
    name: "pingpong",
    description: "two threads pass a modified cache line back and forth, for core-to-core (cache-to-cache) latency",
  },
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
