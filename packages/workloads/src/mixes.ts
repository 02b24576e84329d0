import { type Mix, chooseName, elementAt } from "@pmon-bench/pmon-core";
import { type StreamKernel, findStreamKernel, streamKernel } from "./kernels.js";

/**
 * Read:write ratios in cache lines, like those of MLC. Every line that is stored to is either loaded first or written
 * with non-temporal stores. So DRAM traffic equals the program bytes, whether or not the processor evades
 * write-allocate.
 */
const KERNEL_OF_MIX = new Map([
  ["reads", findStreamKernel("load")],
  ["3:1", streamKernel("accumulate-two")],
  ["2:1", streamKernel("accumulate")],
  ["1:1", findStreamKernel("update")],
  ["2:1-nt", findStreamKernel("triad-nt")],
  ["1:1-nt", findStreamKernel("copy-nt")],
]);

export const MIX_NAMES = [...KERNEL_OF_MIX.keys()];

export function findMix(wanted: string): { mix: Mix; kernel: StreamKernel } {
  const [name, kernel] = elementAt([...KERNEL_OF_MIX], MIX_NAMES.indexOf(chooseName("mix", wanted, MIX_NAMES)));
  const { loads, stores, nonTemporal } = kernel;
  return { mix: { name, readShare: loads / (loads + stores), nonTemporal }, kernel };
}
