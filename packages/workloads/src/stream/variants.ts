import { HostError, chooseName } from "@pmon-bench/pmon-core";
import { type Isa, type Prefetch, addon } from "../addon.js";
import { type StreamKernel, findStreamKernel } from "../kernels.js";

/** One way to run a kernel. All do the same work, and which is fastest depends on the processor, size and threads. */
export interface Variant {
  name: string;
  isa: Isa;
  /** How many parts of each array are walked side by side. Each part keeps another hardware prefetcher stream busy. */
  streams: number;
  prefetch: Prefetch;
}

const ISAS: readonly Isa[] = ["avx512", "avx2", "avx", "sse2", "neon"];

const USUAL_PREFETCHES = ["none", "l1", "l2", "page"] as const;
/** The loops that native/stream_loop_template.h compiles. */
const PREFETCHES_BY_STREAMS = new Map<number, readonly Prefetch[]>([
  [1, [...USUAL_PREFETCHES, "far"]],
  [2, [...USUAL_PREFETCHES, "nta", "far"]],
  [4, [...USUAL_PREFETCHES, "nta"]],
  [8, [...USUAL_PREFETCHES, "near"]],
]);

function variantsOn(kernel: StreamKernel, isas: readonly Isa[]): Variant[] {
  const readsNothing = kernel.nonTemporal && kernel.loads === 0;
  return isas.flatMap((isa) =>
    [...PREFETCHES_BY_STREAMS].flatMap(([streams, prefetches]) =>
      (readsNothing ? (["none"] as const) : prefetches).map((prefetch) => {
        const name = `${isa}-x${streams}${prefetch === "none" ? "" : `-prefetch-${prefetch}`}`;
        return { name, isa, streams, prefetch };
      }),
    ),
  );
}

/** The names of all instruction sets and variants, including those that this processor lacks. */
export const VARIANT_NAMES = [...ISAS, ...variantsOn(findStreamKernel("load"), ISAS).map(({ name }) => name)];

/** All variants that this processor can run. */
export function supportedVariants(kernel: StreamKernel): Variant[] {
  return variantsOn(kernel, addon().instructionSets());
}

/** The variants worth timing when tuning, or those that `wanted` names: one variant, or all of an instruction set. */
export function candidateVariants(kernel: StreamKernel, wanted?: string): Variant[] {
  if (wanted === undefined) {
    // Narrow vectors often win beyond the caches, but not with many streams. AVX is skipped where AVX2 exists.
    const isas = addon().instructionSets();
    const widths = isas.filter((isa) => isa !== "avx" || !isas.includes("avx2"));
    return widths.flatMap((isa, narrower) =>
      variantsOn(kernel, [isa]).filter(({ streams }) => streams <= 8 >> narrower),
    );
  }
  const name = chooseName("variant", wanted, [...ISAS, ...variantsOn(kernel, ISAS).map((variant) => variant.name)]);
  const found = supportedVariants(kernel).filter((variant) => variant.name === name || variant.isa === name);
  if (found.length > 0) return found;
  throw new HostError(`This processor cannot run ${name}. It has ${addon().instructionSets().join(", ")}.`);
}
