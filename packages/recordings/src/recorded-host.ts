import { type Host, type Platform, UNKNOWN_SETTINGS } from "@pmon-bench/pmon-core";

/**
 * Describes the host that a recording came from. Nearly all is unknown, and nothing is taken from the importing host.
 */
export function recordedHost(processor: string | null, platform: Platform | undefined): Host {
  return {
    name: null,
    kernel: null,
    processor: { name: processor, vendor: null, family: null, model: null, stepping: null },
    platform: platform?.name ?? null,
    virtual: false,
    memoryBytes: null,
    topology: { cpus: [], allowedCpus: [], nodes: [], allowedNodes: [], caches: [] },
    settings: UNKNOWN_SETTINGS,
    pmus: [],
    uncore: { name: "Recorded counters", available: true, detail: "Counted by another tool.", remedy: null },
  };
}
