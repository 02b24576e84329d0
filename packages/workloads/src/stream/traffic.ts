import { type Expectation, type Quantity, type ThreadSpan, elementAt, groupBy, sumOf } from "@pmon-bench/pmon-core";
import type { StreamKernel } from "../kernels.js";
import type { StreamLayout } from "./layout.js";

type Term = Omit<Expectation, "socket">;

/** Lines whose write-combining buffer closes early are merged in the controller, which reads them. */
const MOST_PARTIAL_LINES = 0.1;

/** In arrays moved for each element. `missShare` is the least part of the data that the caches cannot hold. */
function termsOf({ arrays, loads, stores, nonTemporal }: StreamKernel, quantity: Quantity, missShare: number): Term[] {
  const cached = (term: string, count: number): Term => ({ term, low: count * missShare, nominal: count, high: count });
  if (quantity === "dram.write") {
    return [
      nonTemporal
        ? { term: "non-temporal stores", low: stores, nominal: stores, high: stores }
        : cached("stores", stores),
    ];
  }
  if (quantity !== "dram.read") return [];
  const unread = arrays - loads;
  return [
    cached("loads", loads),
    nonTemporal
      ? { term: "partly written lines", low: 0, nominal: 0, high: stores * MOST_PARTIAL_LINES }
      : // An ordinary store first reads its line, unless the processor sees that all of it will be replaced.
        { term: "write-allocate", low: 0, nominal: unread, high: unread },
  ];
}

/** The range of a quantity that one sample should cause on each socket, term by term. */
export function expectedStreamTraffic(
  layout: StreamLayout,
  cacheBytes: number,
  quantity: Quantity,
  threads: readonly ThreadSpan[],
): Expectation[] {
  const { kernel, cpus, sizeBytes } = layout;
  const terms = termsOf(kernel, quantity, Math.max(0, 1 - cacheBytes / sizeBytes)).filter(({ high }) => high > 0);
  const placed = threads.map(({ work }, index) => ({ work, socket: elementAt(cpus, index).socket }));
  return [...groupBy(placed, ({ socket }) => socket)].flatMap(([socket, local]) => {
    const bytes = sumOf(local, ({ work }) => work) / (kernel.loads + kernel.stores);
    return terms.map(({ term, low, nominal, high }) => ({
      socket,
      term,
      low: low * bytes,
      nominal: nominal * bytes,
      high: high * bytes,
    }));
  });
}
