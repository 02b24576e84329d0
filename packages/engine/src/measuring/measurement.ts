import { type FailedPoint, HostError } from "@pmon-bench/pmon-core";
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
  /** Its row and column, if the step measures a matrix. */
  cell?: FailedPoint["cell"];
  /** Why this host cannot do it, if planning has shown that. It is then never run. */
  refusal?: HostError;
  /**
   * A long measurement calls `announce` as it starts each of its parts. If one fails and the others can do without it,
   * it calls `lose`, which records the hole or else throws the error.
   */
  run(
    bench: Workbench,
    announce?: (label: string, seconds: number) => void,
    lose?: (label: string, error: unknown) => void,
  ): Promise<Result>;
}

/** This host cannot run the step. An experiment records the reason and goes on. */
export class Skipped extends HostError {}

/** Plans one point of a step, so that what this host cannot do costs that point alone. */
export function planPoint<Result>(
  point: Pick<Measurement<Result>, "label" | "cell">,
  plan: () => Omit<Measurement<Result>, "label">,
): Measurement<Result> {
  try {
    return { ...plan(), ...point };
  } catch (error) {
    if (!(error instanceof HostError) || error instanceof Skipped) throw error;
    return { ...point, seconds: 0, demands: [], refusal: error, run: () => Promise.reject(error) };
  }
}
