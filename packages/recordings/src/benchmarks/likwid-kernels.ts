interface LikwidKernel {
  /** pmon's kernel with the same loads and stores, and the one for the variant with "_mem". */
  kernel?: string;
  nonTemporal?: string;
  onlyLoads?: true;
  restriction?: string;
}

const ARITHMETIC = "limited by arithmetic";

/** likwid-bench's "triad" has four arrays and its "daxpy" stores to an array that it loads, so pmon has neither. */
const KERNELS = new Map<string, LikwidKernel>([
  ["load", { kernel: "load", onlyLoads: true }],
  ["sum", { kernel: "load", onlyLoads: true }],
  ["ddot", { onlyLoads: true }],
  ["clload", { onlyLoads: true }],
  ["store", { kernel: "store", nonTemporal: "store-nt" }],
  ["copy", { kernel: "copy", nonTemporal: "copy-nt" }],
  ["stream", { kernel: "triad", nonTemporal: "triad-nt" }],
  ["update", { kernel: "update" }],
  ["divide", { restriction: ARITHMETIC }],
  ["peakflops", { onlyLoads: true, restriction: ARITHMETIC }],
]);

/** Precision and instruction set leave the loads and stores as they are. Any other suffix is of a user's own test. */
const VARIANT = /^(?:mem|sp|fma|scalar|sse\d*|avx\d*|neon|sve\d*|vsx)$/;

/** What the name of a test, such as "stream_sp_mem_avx512", says about it. */
export function describeTest(test: string): Omit<LikwidKernel, "nonTemporal"> {
  const [base = "", ...variants] = test.split("_");
  const known = variants.every((variant) => VARIANT.test(variant)) ? KERNELS.get(base) : undefined;
  const { kernel, nonTemporal, ...rest } = known ?? {};
  return { ...rest, kernel: variants.includes("mem") ? nonTemporal : kernel };
}
