// What one socket can carry. A server's headroom would hide one socket that is full beside another that is idle.
import { type Run, unique } from "@pmon-bench/pmon-core";
import { type Capacity, answerQuestion } from "./answer.js";
import { capacityCurvesOf } from "./curves.js";

/** A socket's DRAM traffic, as far as it is known. */
export interface SocketLoad {
  bytesPerSecond?: number | undefined;
  readShare?: number | undefined;
}

export interface SocketCapacity {
  /** The sockets whose memory the curves loaded. Each gets an equal part of their bandwidth. */
  sockets: number[];
  /** The read shares that were measured, lowest first. */
  readShares: number[];
  /** Which cores and memory the curves cover. */
  scope: string;
  /**
   * The usable bandwidth is that of the nearest read share within those measured, and for an unknown one the lowest of
   * any. A latency is given only for a load that lies within the curves.
   */
  at(load: SocketLoad): { usable: number; readShare: number; latencyNs: number | undefined };
}

/** Undefined if the run has no loaded-latency curve of a whole socket's own DRAM. */
export function socketCapacityOf(run: Run, latencyNs?: number): SocketCapacity | undefined {
  const { curves, scope, sockets = [] } = capacityCurvesOf(run);
  if (curves.length === 0 || sockets.length === 0) return undefined;
  const readShares = unique(curves.map(({ readShare }) => readShare)).sort((a, b) => a - b);
  const answer = (readShare: number, demand?: number): Capacity | undefined => {
    const answered = answerQuestion(curves, { readShare, latencyNs, demand });
    return "refusal" in answered ? undefined : answered;
  };
  const usableAt = (readShare: number): number => (answer(readShare)?.usable.value ?? NaN) / sockets.length;
  const worst = readShares.reduce((least, share) => (usableAt(share) < usableAt(least) ? share : least));
  return {
    sockets,
    readShares,
    scope,
    at({ bytesPerSecond, readShare }) {
      const nearest = Math.min(Math.max(readShare ?? worst, Math.min(...readShares)), Math.max(...readShares));
      const loaded =
        bytesPerSecond === undefined || readShare === undefined
          ? undefined
          : answer(readShare, bytesPerSecond * sockets.length);
      return { usable: usableAt(nearest), readShare: nearest, latencyNs: loaded?.latencyNsAtDemand ?? undefined };
    },
  };
}
