import { HostError } from "@pmon-bench/pmon-core";
import type { Demand, Workbench } from "@pmon-bench/workloads";

/** One measurement, checked against the host and ready to run. */
export interface Measurement<Result> {
  label: string;
  /** An estimate of its time. */
  seconds: number;
  /** Further time that it takes only if it has to. */
  reserveSeconds?: number;
  demands: Demand[];
  /** Memory that it maps for itself, beside the workbench's buffers. */
  ownBytes?: number;
  /** One that has many parts can tell which it is at. */
  run(bench: Workbench, announce?: (label: string, seconds: number) => void): Promise<Result>;
}

/** Something that this host has no means for. An experiment notes it and goes on. */
export class Skipped extends HostError {}
