import type { Transfers } from "@pmon-bench/analysis";
import type { DmaPoint, Drive, LatencyPoint, Pages } from "@pmon-bench/pmon-core";

interface KernelResult {
  kernel: string;
  /** Every sample, in the unit of the headline figure, which is their median. */
  samples: number[];
  threads: number;
  cpus: number[];
  source: "measured";
}

export interface StreamResult extends KernelResult {
  /** In program bytes, as STREAM counts them. */
  bytesPerSecond: number;
  sizeBytes: number;
  variant: string;
  pages: Pages;
}

export interface ChaseResult extends KernelResult, Pick<LatencyPoint, "sizeBytes" | "mode" | "seed" | "pages"> {
  nsPerLoad: number;
  chains: number;
}

export interface PingpongResult extends KernelResult {
  /** One way. */
  nsPerLoad: number;
  nsPerRoundTrip: number;
}

export interface DmaResult
  extends
    KernelResult,
    Pick<Transfers, "iops" | "latencyNs" | "bytes">,
    Pick<DmaPoint, "blockLayerBytes" | "engine" | "pinning" | "pattern" | "blockBytes" | "queueDepth" | "pages"> {
  bytesPerSecond: number;
  sizeBytes: number;
  drive: Drive;
  warnings: string[];
}

export type BenchResult<Kernel extends string = string> = string extends Kernel
  ? StreamResult | ChaseResult | PingpongResult | DmaResult
  : Lowercase<Kernel> extends "chase"
    ? ChaseResult
    : Lowercase<Kernel> extends "pingpong"
      ? PingpongResult
      : Lowercase<Kernel> extends DmaPoint["kernel"]
        ? DmaResult
        : StreamResult;
