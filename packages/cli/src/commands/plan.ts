import { describeAnswer } from "@pmon-bench/analysis";
import { parseNumber } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { labelOfFile } from "@pmon-bench/library/files/load-runs";
import { formatNumber, formatRate, plural } from "@pmon-bench/pmon-core";
import { given, parseRate, parseShare } from "../flags.js";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface PlanFlags {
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

function optionsOf(flags: PlanFlags): library.PlanOptions {
  return {
    latencyNs: given(flags.latency, (text) =>
      parseNumber("--latency", text.replace(/\s*ns$/i, ""), { least: 1, most: 1e6 }),
    ),
    readShare: given(flags.readShare, (text) => parseShare("--read-share", text, 1)),
    demand: given(flags.demand, parseRate),
    workload: flags.workload,
    percentile: given(flags.percentile, (text) =>
      parseNumber("--percentile", text.replace(/^p|%$/gi, ""), { least: 1, most: 100 }),
    ),
    instances: given(flags.instances, (text) => parseNumber("--instances", text, { least: 1, most: 1e9, whole: true })),
    totalDemand: given(flags.total, parseRate),
    growth: given(flags.growth, (text) => parseShare("--growth", text, 100)),
  };
}

function describeQuestion({ question: { latencyNs, readShare }, workload }: library.CapacityPlans): string {
  const budget = latencyNs === undefined ? "no latency budget" : `a budget of ${formatNumber(latencyNs)} ns`;
  const asked = `At ${Math.round(100 * readShare)}% reads, with ${budget}.`;
  if (!workload) return asked;
  const sampled = workload.isSampled ? " chosen at random, which may miss rare peaks" : "";
  const unknown = workload.readShare === undefined ? " It does not tell reads from writes." : "";
  return `${asked} The workload stays within ${formatRate(workload.demand)} for ${workload.percentile}% of its time, over ${plural(workload.intervals, "interval")}${sampled}.${unknown}`;
}

function describePlan(answer: library.CapacityPlan): string {
  const { run, source, scope, cautions } = answer;
  return [`${labelOfFile(run)} (${source})`, formatTable(describeAnswer(answer)), scope, ...cautions]
    .filter(Boolean)
    .join("\n");
}

/** Gives 3 if any run cannot answer. */
export async function plan(paths: readonly string[], flags: PlanFlags): Promise<number> {
  const result = await library.plan(paths, optionsOf(flags));
  const { question, plans, absent } = result;
  for (const { label, reason } of absent) warn(`${label} has no run. ${reason}`);
  if (flags.json) printJson({ question, plans, absent });
  else print([describeQuestion(result), ...plans.map(describePlan)].join("\n\n"));
  return absent.length > 0 || plans.some((answer) => "refusal" in answer) ? 3 : 0;
}
