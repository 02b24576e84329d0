import { HostError } from "@pmon-bench/pmon-core";
import type { Demand, Workbench } from "@pmon-bench/workloads";

/** One measurement, checked against the host and ready to run. */
export interface Measurement<Result> {
  label: string;
  /** An estimate of its time. */
  seconds: number;
  /** Time that it adds only while verdicts are inconclusive. */
  reserveSeconds?: number;
  demands: Demand[];
  /** Memory that it maps for itself, beside the workbench's buffers. */
  extraBytes?: number;
  /** A long measurement calls `announce` as it starts each of its parts. */
  run(bench: Workbench, announce?: (label: string, seconds: number) => void): Promise<Result>;
}

/** This host cannot run the step. An experiment records the reason and goes on. */
export class Skipped extends HostError {}
