import { describeAnswer, describeHistory, describeOutlook, describeQuestion } from "@pmon-bench/analysis";
import { parseNumber } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { labelOfFile } from "@pmon-bench/library/files/load-runs";
import { given, parseLatency, parseRate, parseShare } from "../flags.js";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface PlanFlags {
  latency?: string;
  readShare?: string;
  demand?: string;
  workload?: string;
  instance?: string;
  percentile?: string;
  instances?: string;
  total?: string;
  growth?: string;
  out?: string;
  json?: boolean;
}

function optionsOf(flags: PlanFlags): library.PlanOptions {
  return {
    latencyNs: given(flags.latency, parseLatency),
    readShare: given(flags.readShare, (text) => parseShare("--read-share", text, 1)),
    demand: given(flags.demand, parseRate),
    workload: flags.workload,
    instance: flags.instance,
    percentile: given(flags.percentile, (text) =>
      parseNumber("--percentile", text.replace(/^p|%$/gi, ""), { least: 1, most: 100 }),
    ),
    instances: given(flags.instances, (text) => parseNumber("--instances", text, { least: 1, most: 1e9, whole: true })),
    totalDemand: given(flags.total, parseRate),
    growth: given(flags.growth, (text) => parseShare("--growth", text, 100)),
    out: flags.out,
  };
}

function describePlan(answer: library.CapacityPlan): string {
  const { run, source, scope, cautions, outlook } = answer;
  const rows = [...describeAnswer(answer), ...(outlook ? describeOutlook(outlook) : [])];
  return [`${labelOfFile(run)} (${source})`, formatTable(rows), scope, ...cautions].filter(Boolean).join("\n");
}

/** Gives 3 if any run cannot answer. */
export async function plan(paths: readonly string[], flags: PlanFlags): Promise<number> {
  const result = await library.plan(paths, optionsOf(flags));
  const { question, workload, plans, absent, warnings, reportFile } = result;
  warnings.forEach(warn);
  for (const { label, reason } of absent) warn(`${label} has no run. ${reason}`);
  if (flags.json) printJson(result);
  else {
    const history = workload?.history && formatTable(describeHistory(workload.history));
    const parts = [
      describeQuestion(question, workload),
      history,
      ...plans.map(describePlan),
      reportFile && `Report: ${reportFile}`,
    ];
    print(parts.filter(Boolean).join("\n\n"));
  }
  return absent.length > 0 || plans.some((answer) => "refusal" in answer) ? 3 : 0;
}
