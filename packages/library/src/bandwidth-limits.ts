import type { SocketLoad } from "@pmon-bench/analysis";
import type { HostOptions } from "@pmon-bench/engine";
import { openHost } from "@pmon-bench/engine/counting";
import { describeHost, socketsOf } from "@pmon-bench/hw-driver";
import { type KnownHost, formatNumber } from "@pmon-bench/pmon-core";
import type { CharacterizationOptions } from "./characterization.js";

/** How much DRAM traffic each of this host's sockets can carry. */
export interface BandwidthLimits {
  host: KnownHost;
  /** What the limits are, such as "the DIMMs' peak", and the same in a word. */
  basis: readonly [long: string, short: string];
  /** Undefined if the socket's limit is unknown. The latency is what the run's curves give for the load. */
  of(socket: number | null, load: SocketLoad): { bytesPerSecond: number; latencyNs?: number | undefined } | undefined;
  warnings: string[];
}

/** The usable bandwidth by a run of this server, or else the DIMMs' peak, which only root can read. */
export async function bandwidthLimits(options: HostOptions & CharacterizationOptions = {}): Promise<BandwidthLimits> {
  const perfHost = await openHost(options);
  const host = describeHost(perfHost);
  const { run, latencyNs } = options;
  // Reading a run file takes longer to load than all the rest of `pmon stat`.
  const characterizing = (run ?? latencyNs) === undefined ? undefined : await import("./characterization.js");
  const found = characterizing?.characterizationOf(perfHost, options);
  const warnings = found && characterizing ? [...found.warnings, ...characterizing.failedDramWarnings(found.run)] : [];
  const capacity = found?.capacity;
  if (capacity) {
    const budget = latencyNs === undefined ? "" : ` within ${formatNumber(latencyNs)} ns`;
    return {
      host,
      basis: [`the usable bandwidth${budget}`, "usable"],
      of(socket, load) {
        if (socket === null || !capacity.sockets.includes(socket)) return undefined;
        const { usable, ...rest } = capacity.at(load);
        return { bytesPerSecond: usable, latencyNs: rest.latencyNs };
      },
      warnings,
    };
  }
  const peak = host.dimmPeak?.bytesPerSecond;
  const sockets = Math.max(1, socketsOf(perfHost).length);
  return {
    host,
    basis: ["the DIMMs' peak", "DIMM peak"],
    of: (socket) => (peak === undefined ? undefined : { bytesPerSecond: peak / (socket === null ? 1 : sockets) }),
    warnings,
  };
}
