import {
  type Absentee,
  type Capacity,
  type Question,
  type Workload,
  answerQuestion,
  capacityCurvesOf,
  cautionsOf,
  describeFailures,
  failuresOf,
  whyNoImportedCurve,
  workloadOf,
} from "@pmon-bench/analysis";
import type { Control } from "@pmon-bench/engine";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { type RunSource, findRuns, isSingleRun, loadRun, mapRuns } from "./files/load-runs.js";

/** Rates are in bytes per second, and shares go from 0 to 1. */
export interface PlanOptions extends Control {
  /** The longest that a load may take. Without it, only the peak bandwidth is a limit. */
  latencyNs?: number | undefined;
  /** Reads among all DRAM traffic. The default is the workload's, or 1. */
  readShare?: number | undefined;
  /** One instance's DRAM traffic. */
  demand?: number | undefined;
  /** A recording to take the demand from, at `percentile` of its time. The default is 95. */
  workload?: RunSource | undefined;
  percentile?: number | undefined;
  /** What the servers must hold, as a number of instances or as traffic in all. */
  instances?: number | undefined;
  totalDemand?: number | undefined;
  /** How much one instance's traffic grows in a year, such as 0.3. */
  growth?: number | undefined;
}

export type CapacityPlan = (Capacity | { refusal: string }) & {
  /** The run's file, or its place in the list if it was given as an object. */
  run: string;
  source: Run["source"];
  /** Which CPUs and memory the answer holds for. */
  scope: string | null;
  cautions: string[];
};

export interface CapacityPlans {
  question: Question;
  workload?: Workload & { percentile: number };
  plans: CapacityPlan[];
  /** The servers that left no run, and among several runs those whose file cannot be read. */
  absent: Absentee[];
}

const NO_CURVES =
  "This run has no loaded-latency curve that reaches memory. The characterize experiment measures them.";
const CURVES_FAILED =
  "This run's loaded-latency curves failed. Remove the cause, and run it again with `pmon run --resume`.";
const LIMITS = {
  latencyNs: Infinity,
  readShare: 1,
  demand: Infinity,
  percentile: 100,
  instances: Infinity,
  totalDemand: Infinity,
  growth: Infinity,
};

function checkNumbers(options: PlanOptions): void {
  for (const [key, most] of Object.entries(LIMITS)) {
    const value = options[key as keyof typeof LIMITS];
    if (value !== undefined && !(Number.isFinite(value) && value > 0 && value <= most))
      throw new InputError(
        `${key} cannot be ${value}. Give a number above 0${most < Infinity ? ` and up to ${most}` : ""}.`,
      );
  }
}

function recordedWorkload(source: RunSource, percentile = 95): CapacityPlans["workload"] {
  const [name, run] = typeof source === "string" ? [source, loadRun(source)] : ["The workload", source];
  const recording = run.steps.find((step) => step.type === "recording");
  if (!recording)
    throw new InputError(
      `${name} holds no recording. Make one with \`pmon import\`, or with \`pmon stat -I 1000 --out DIR\`.`,
    );
  return { ...workloadOf(recording, percentile), percentile };
}

/** Works out from loaded-latency curves how much traffic each server can carry within a latency budget. */
export async function plan(runs: RunSource | readonly RunSource[], options: PlanOptions = {}): Promise<CapacityPlans> {
  checkNumbers(options);
  const { latencyNs, percentile, instances, growth } = options;
  if (percentile !== undefined && options.workload === undefined)
    throw new InputError("--percentile is of a recording. Give --workload.");
  const workload = options.workload === undefined ? undefined : recordedWorkload(options.workload, percentile);
  const readShare = options.readShare ?? (workload ? workload.readShare : 1);
  if (readShare === undefined)
    throw new InputError("The workload's recording does not tell reads from writes. Give --read-share.");
  const demand = options.demand ?? workload?.demand;
  if (demand === undefined && (instances ?? growth) !== undefined)
    throw new InputError("--instances and --growth need one instance's traffic. Give --demand or --workload.");
  const totalDemand = options.totalDemand ?? (instances && demand && instances * demand);
  const question = { readShare, latencyNs, demand, totalDemand, growth };

  const sources = [runs].flat();
  const { runs: found, absent } = findRuns(sources);
  const goesOn = found.length > 1 || sources.some((source) => typeof source === "string" && !isSingleRun(source));
  const plans = await mapRuns(found, options, goesOn ? absent : undefined, (run, file, index): CapacityPlan => {
    const { curves, scope } = capacityCurvesOf(run);
    const failed = describeFailures(failuresOf(run, "loaded-latency"));
    return {
      run: file ?? `run ${index + 1}`,
      source: run.source,
      scope: curves.length > 0 ? scope : null,
      cautions: [...failed, ...cautionsOf(run)],
      ...(curves.length > 0
        ? answerQuestion(curves, question)
        : { refusal: failed.length > 0 ? CURVES_FAILED : (whyNoImportedCurve(run) ?? NO_CURVES) }),
    };
  });
  return { question, workload, plans, absent };
}
