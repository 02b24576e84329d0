import type { Demand, Workbench } from "@pmon-bench/workloads";

/** One measurement, checked against the host and ready to run. */
export interface Measurement<Result> {
  label: string;
  /** A rough guess, which paces the progress bar. */
  seconds: number;
  demands: Demand[];
  /** Memory that it maps for itself, beside the workbench's buffers. */
  ownBytes?: number;
  run(bench: Workbench): Promise<Result>;
}
