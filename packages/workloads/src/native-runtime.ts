import { setTimeout as sleep } from "node:timers/promises";
import { HostError, errorMessage } from "@pmon-bench/pmon-core";
import { addon } from "./addon.js";
import type { KernelRuntime } from "./runtime.js";
import { hugeBytesIn, hugePageBytes, mapRegion } from "./memory/region.js";
import { readMovableNodes } from "./memory/zones.js";
import { candidateVariants } from "./stream/variants.js";
import { PinnedPool } from "./workers/pinned-pool.js";
import { LONGEST_QUIET_SECONDS } from "./workers/pool.js";

const NEVER_CHANGES = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

export function nativeRuntime(): KernelRuntime {
  try {
    addon();
  } catch (error) {
    throw new HostError(
      `Cannot load the kernels: ${errorMessage(error).split("\n")[0] ?? ""}. Run \`npm rebuild pmon-bench\`, or in a checkout \`npm run build\`.`,
    );
  }
  return {
    pageBytes: addon().pageBytes,
    hugePageBytes: hugePageBytes(),
    movableNodes: readMovableNodes(),
    hasMemoryPolicy: addon().hasMemoryPolicy,
    variants: candidateVariants,
    map: mapRegion,
    unmap: (region) => addon().unmap({ region }),
    bind: (region, nodes) => addon().bind({ region, nodes }),
    locate: (region, offsets) => addon().locate({ region, offsets }),
    hugeBytesIn,
    startPool: (cpus) => PinnedPool.start(cpus),
    async sleep(seconds) {
      if (seconds > LONGEST_QUIET_SECONDS) await sleep(1000 * seconds);
      else Atomics.wait(NEVER_CHANGES, 0, 0, 1000 * seconds);
    },
  };
}
