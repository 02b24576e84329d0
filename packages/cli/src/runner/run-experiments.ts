import { describeHost, readMemoryLimits } from "@pmon-bench/hw-driver";
import { type Run, type Step, sumOf } from "@pmon-bench/pmon-core";
import { FORMAT_VERSION } from "@pmon-bench/pmon-core/run-file";
import { Workbench } from "@pmon-bench/workloads";
import { type Target, countableQuantities, planOn } from "../counting/target.js";
import type { Experiment } from "../experiment/schema.js";
import type { Progress } from "../terminal/progress.js";
import { VERSION } from "../version.js";
import { planBandwidth } from "./bandwidth.js";
import { planCounters } from "./counters.js";
import { planLatency } from "./latency.js";
import type { Measurement } from "./measurement.js";
import { type Resources, checkMemory } from "./sizing.js";
import { planValidation } from "./validation.js";

interface PlannedStep {
  measurements: Measurement<unknown>[];
  run(bench: Workbench, progress: Progress): Promise<Step>;
}

export interface Plan {
  experiment: Experiment;
  steps: PlannedStep[];
  seconds: number;
}

function stepOf<Result>(measurements: Measurement<Result>[], gather: (results: Result[]) => Step): PlannedStep {
  return {
    measurements,
    async run(bench, progress) {
      const results = [];
      for (const measurement of measurements) {
        progress.begin(measurement.label, measurement.seconds);
        results.push(await measurement.run(bench));
      }
      return gather(results);
    },
  };
}

/** Checks all of an experiment against the host, so that nothing long starts unless it can finish. */
export function planExperiment(experiment: Experiment, target: Target): Plan {
  const { host } = target;
  const resources: Resources = { topology: host.topology, limits: readMemoryLimits(host.files) };
  const origin = { experiment: experiment.name };
  const steps = experiment.steps.map((settings) => {
    switch (settings.measure) {
      case "bandwidth":
        return stepOf(planBandwidth(settings, resources), (points) => ({ type: "bandwidth", ...origin, points }));
      case "latency":
        return stepOf(planLatency(settings, resources), (points) => ({ type: "latency", ...origin, points }));
      case "counters": {
        const { events, metrics } = settings;
        const plan = planOn(target, {
          events,
          metrics: events.length + metrics.length > 0 ? metrics : countableQuantities(target),
        });
        const { subjects, warnings } = plan;
        return stepOf(planCounters(settings, plan, target, resources), (points) => ({
          type: "counters",
          ...origin,
          subjects,
          warnings,
          points,
        }));
      }
      case "validation":
        return stepOf(planValidation(settings, target, resources), (checks) => ({
          type: "validation",
          ...origin,
          checks,
        }));
    }
  });
  const measurements = steps.flatMap((step) => step.measurements);
  const ownBytes = measurements.reduce((most, measurement) => Math.max(most, measurement.ownBytes ?? 0), 0);
  checkMemory(
    measurements.flatMap(({ demands }) => demands),
    ownBytes,
    resources,
  );
  return { experiment, steps, seconds: sumOf(measurements, ({ seconds }) => seconds) };
}

export async function runPlans(plans: readonly Plan[], { host, backend }: Target, progress: Progress): Promise<Run> {
  const startedAt = new Date();
  const description = describeHost(host, backend);
  const results: Step[] = [];
  let bufferBytes = 0;
  for (const { experiment, steps } of plans) {
    progress.begin("touching the buffers", 0);
    const demands = steps.flatMap(({ measurements }) => measurements.flatMap((measurement) => measurement.demands));
    const bench = await Workbench.open(host.topology, demands, experiment.hugePages);
    try {
      bufferBytes = Math.max(bufferBytes, bench.bufferBytes);
      for (const step of steps) results.push(await step.run(bench, progress));
    } finally {
      await bench.close();
    }
  }
  return {
    formatVersion: FORMAT_VERSION,
    toolVersion: VERSION,
    source: "measured",
    backend,
    startedAt: startedAt.toISOString(),
    seconds: (Date.now() - startedAt.getTime()) / 1000,
    command: ["pmon", ...process.argv.slice(2)],
    host: description,
    memory: { bufferBytes, peakResidentBytes: process.resourceUsage().maxRSS * 1024 },
    experiments: plans.map(({ experiment }) => ({ name: experiment.name, definition: experiment })),
    steps: results,
  };
}
