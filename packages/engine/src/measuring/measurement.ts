import { type FailedPoint, type FormulaSamples, HostError } from "@pmon-bench/pmon-core";
import type { Demand, Workbench } from "@pmon-bench/workloads";
import type { Trial, VariantChoice } from "./trials.js";

/** What an experiment offers a measurement while it runs. */
export interface Services {
  /** A long measurement calls this as it starts each of its parts. */
  announce?: (label: string, seconds: number) => void;
  /** It calls this if a part fails and the others can do without it. That records the hole, or else throws the error. */
  lose?: (label: string, error: unknown) => void;
  /** A validation hands over its samples between kernels, and gets them back as `kept` when the run is resumed. */
  keep?: (unjudged: FormulaSamples[]) => void;
  kept?: readonly FormulaSamples[] | undefined;
  choice?: VariantChoice;
}

/** One measurement, checked against the host and ready to run. */
export interface Measurement<Result> {
  label: string;
  /** An estimate of its time, with its trial. */
  seconds: number;
  /** The trial of variants that it holds, unless it is given the winner of another. */
  trial?: Trial | undefined;
  /** Time that it adds only while verdicts are inconclusive. */
  reserveSeconds?: number;
  demands: Demand[];
  /** Memory that it maps for itself, beside the workbench's buffers. */
  extraBytes?: number;
  /** Its row and column, if the step measures a matrix. */
  cell?: FailedPoint["cell"];
  /** Why this host cannot do it, if planning has shown that. It is then never run. */
  refusal?: HostError;
  run(bench: Workbench, services?: Services): Promise<Result>;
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
