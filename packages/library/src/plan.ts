import { resolve } from "node:path";
import {
  type Absentee,
  type Capacity,
  type Outlook,
  type Question,
  USUAL_PERCENTILE,
  type Workload,
  answerQuestion,
  capacityCurvesOf,
  cautionsOf,
  describeFailures,
  failuresOf,
  outlookOf,
  whyNoImportedCurve,
  workloadOf,
} from "@pmon-bench/analysis";
import type { Control } from "@pmon-bench/engine";
import { writeTextFile } from "@pmon-bench/engine/files";
import { InputError, type Run, plural } from "@pmon-bench/pmon-core";
import { type RunSource, findRuns, isSingleRun, labelOfFile, mapRuns } from "./files/load-runs.js";
import { loadWorkload } from "./files/load-workload.js";
import { checkReportTarget } from "./render.js";

/** Rates are in bytes per second, and shares go from 0 to 1. */
export interface PlanOptions extends Control {
  /** The longest that a load may take. Without it, only the peak bandwidth is a limit. */
  latencyNs?: number | undefined;
  /** Reads among all DRAM traffic. The default is the workload's, or 1. */
  readShare?: number | undefined;
  /** One instance's DRAM traffic. */
  demand?: number | undefined;
  /**
   * A recording to take the demand from, at `percentile` of its time. The default is 95. A path may also name the JSON of a
   * Prometheus range query, and "-" is standard input.
   */
  workload?: RunSource | undefined;
  percentile?: number | undefined;
  /** The server to take from a Prometheus history of several, by its `instance` label. */
  instance?: string | undefined;
  /** What the servers must hold, as a number of instances or as traffic in all. */
  instances?: number | undefined;
  totalDemand?: number | undefined;
  /** How much one instance's traffic grows in a year, such as 0.3. */
  growth?: number | undefined;
  /** An HTML file for the answers, with a chart of a history's demand against the usable bandwidth. */
  out?: string | undefined;
}

export type CapacityPlan = (Capacity | { refusal: string }) & {
  /** The run's file, or its place in the list if it was given as an object. */
  run: string;
  source: Run["source"];
  /** Which CPUs and memory the answer holds for. */
  scope: string | null;
  cautions: string[];
  /** When headroom runs out, if the workload is a history. */
  outlook?: Outlook;
};

export interface CapacityPlans {
  question: Question;
  workload?: Workload & { percentile: number };
  plans: CapacityPlan[];
  /** The servers that left no run, and among several runs those whose file cannot be read. */
  absent: Absentee[];
  /** What a history lacks, such as its gaps and resets. */
  warnings: string[];
  reportFile?: string;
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

/** A query that selects some sockets, or curves of only some, would give a wrong headroom without a sign. */
function socketCautions(loaded: readonly number[] = [], workload: Workload | undefined): string[] {
  const recorded = workload?.history?.sockets ?? 0;
  if (recorded === 0 || loaded.length === 0 || recorded === loaded.length) return [];
  return [
    `The history has ${plural(recorded, "socket")}, and the curves loaded ${loaded.length}, so the headroom is wrong. Query and characterise the whole server.`,
  ];
}

/** Works out from loaded-latency curves how much traffic each server can carry within a latency budget. */
export async function plan(runs: RunSource | readonly RunSource[], options: PlanOptions = {}): Promise<CapacityPlans> {
  checkNumbers(options);
  const { latencyNs, percentile = USUAL_PERCENTILE, instances, growth, out } = options;
  if (options.percentile !== undefined && options.workload === undefined)
    throw new InputError("--percentile is of a recording. Give --workload.");
  if (options.instance !== undefined && options.workload === undefined)
    throw new InputError(
      "--instance chooses a server in a history. Give --workload, or --instances for a number of them.",
    );
  // Reading a long history takes a while, so a bad target is refused first.
  if (out !== undefined) await checkReportTarget(out);
  const recording = options.workload === undefined ? undefined : await loadWorkload(options.workload, options);
  const workload = recording && { ...workloadOf(recording, percentile), percentile };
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
    const { curves, scope, sockets } = capacityCurvesOf(run);
    const failed = describeFailures(failuresOf(run, "loaded-latency"));
    const answer =
      curves.length > 0
        ? answerQuestion(curves, question)
        : { refusal: failed.length > 0 ? CURVES_FAILED : (whyNoImportedCurve(run) ?? NO_CURVES) };
    return {
      run: file ?? `run ${index + 1}`,
      source: run.source,
      scope: curves.length > 0 ? scope : null,
      cautions: [...failed, ...cautionsOf(run), ...socketCautions(sockets, workload)],
      ...answer,
      ...(workload?.history &&
        "usable" in answer && { outlook: outlookOf(workload.history, workload.demand, answer.usable) }),
    };
  });
  const result = { question, workload, plans, absent, warnings: recording?.history ? recording.warnings : [] };
  if (out === undefined) return result;
  const { drawPlan } = await import("@pmon-bench/report");
  const page = await drawPlan({
    ...result,
    recording,
    plans: plans.map((each) => ({ ...each, label: labelOfFile(each.run) })),
  });
  const reportFile = resolve(out);
  writeTextFile(reportFile, page.html);
  return { ...result, reportFile };
}
