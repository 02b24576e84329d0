import { InputError, formatNumber, formatRate, plural } from "@pmon-bench/pmon-core";
import {
  type Question,
  answerQuestion,
  capacityCurvesOf,
  cautionsOf,
  describeAnswer,
  workloadOf,
} from "@pmon-bench/analysis";
import { findRuns, labelOfFile, loadRun } from "@pmon-bench/library/files/load-runs";
import { parseNumber, parseRate, parseShare } from "@pmon-bench/engine/numbers";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface PlanOptions {
  latency?: string;
  readShare?: string;
  demand?: string;
  workload?: string;
  percentile?: string;
  instances?: string;
  total?: string;
  growth?: string;
  json?: boolean;
}

function recordedDemand(path: string, percentile: string): ReturnType<typeof workloadOf> & { note: string } {
  const percent = parseNumber("--percentile", percentile.replace(/^p|%$/gi, ""), { least: 1, most: 100 });
  const recording = loadRun(path).steps.find((step) => step.type === "recording");
  if (!recording)
    throw new InputError(
      `${path} holds no recording. Make one with \`pmon import\`, or with \`pmon stat -I 1000 --out DIR\`.`,
    );
  const workload = workloadOf(recording, percent);
  const unknown = workload.readShare === undefined ? " It does not tell reads from writes." : "";
  return {
    ...workload,
    note: `The workload stays within ${formatRate(workload.demand)} for ${percent}% of its time, over ${plural(workload.intervals, "interval")}${workload.isSampled ? " chosen at random, which may miss rare peaks" : ""}.${unknown}`,
  };
}

function questionOf(options: PlanOptions): Question & { note: string | undefined } {
  const { latency, readShare, workload, percentile, instances, total, growth } = options;
  if (percentile !== undefined && workload === undefined)
    throw new InputError("--percentile is of a recording. Give --workload.");
  const recorded = workload === undefined ? undefined : recordedDemand(workload, percentile ?? "95");
  if (recorded && (readShare ?? recorded.readShare) === undefined)
    throw new InputError(`${recorded.note} Give --read-share.`);
  const demand = options.demand === undefined ? recorded?.demand : parseRate(options.demand);
  if (demand === undefined && (instances ?? growth) !== undefined)
    throw new InputError("--instances and --growth need one instance's traffic. Give --demand or --workload.");
  const count =
    instances === undefined ? undefined : parseNumber("--instances", instances, { least: 1, most: 1e9, whole: true });
  return {
    readShare: readShare === undefined ? (recorded?.readShare ?? 1) : parseShare("--read-share", readShare, 1),
    latencyNs:
      latency === undefined
        ? undefined
        : parseNumber("--latency", latency.replace(/\s*ns$/i, ""), { least: 1, most: 1e6 }),
    demand,
    totalDemand: total === undefined ? count && demand && count * demand : parseRate(total),
    growth: growth === undefined ? undefined : parseShare("--growth", growth, 100),
    note: recorded?.note,
  };
}

/** Gives 3 if any run cannot answer. */
export function plan(paths: readonly string[], options: PlanOptions): number {
  const { note, ...question } = questionOf(options);
  const { files, absent } = findRuns(paths);
  for (const { label, reason } of absent) warn(`${label} has no run. ${reason}`);
  const plans = files.map((file) => {
    const run = loadRun(file);
    const { curves, scope } = capacityCurvesOf(run);
    const none = {
      refusal: "This run has no loaded-latency curve that reaches memory. The characterize experiment measures them.",
    };
    return {
      run: file,
      source: run.source,
      scope: curves.length > 0 ? scope : null,
      cautions: cautionsOf(run),
      ...(curves.length > 0 ? answerQuestion(curves, question) : none),
    };
  });
  if (options.json) printJson({ question, plans, absent });
  else {
    const budget =
      question.latencyNs === undefined ? "no latency budget" : `a budget of ${formatNumber(question.latencyNs)} ns`;
    const answers = plans.map((one) =>
      [`${labelOfFile(one.run)} (${one.source})`, formatTable(describeAnswer(one)), one.scope, ...one.cautions]
        .filter(Boolean)
        .join("\n"),
    );
    print(
      [
        [`At ${Math.round(100 * question.readShare)}% reads, with ${budget}.`, note].filter(Boolean).join(" "),
        ...answers,
      ].join("\n\n"),
    );
  }
  return absent.length > 0 || plans.some((one) => "refusal" in one) ? 3 : 0;
}
