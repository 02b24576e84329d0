import { type Quantity, type Step, type StepOf, elementAt } from "@pmon-bench/pmon-core";
import type { Workbench } from "@pmon-bench/workloads";
import { orDefaults } from "../counting/offered.js";
import { planOn } from "../counting/target.js";
import type { StepSettings } from "../experiment/schema.js";
import type { ProgressTracker } from "../progress.js";
import { planCommand } from "../validation/command.js";
import { planValidation } from "../validation/validation.js";
import { planBandwidth, planMixes } from "./bandwidth.js";
import { planCoreToCore } from "./core-to-core.js";
import { planCounters } from "./counters.js";
import { planDma } from "./dma.js";
import { planLatency, planParallelism } from "./latency.js";
import { planLoadedLatency } from "./loaded-latency.js";
import { type Measurement, Skipped } from "./measurement.js";
import { planNuma, whyNoRemote } from "./numa.js";
import type { Machine } from "../machine.js";
import { KernelCounters } from "./kernel-counters.js";

/** A step's result, but for the experiment that it belongs to. */
export type Outcome = { [Type in Step["type"]]: Omit<StepOf<Type>, "experiment"> }[Step["type"]];

export interface PlannedStep {
  measure: string;
  measurements: Measurement<unknown>[];
  /** The names of what it counts and reports. */
  reports: string[];
  /** Why it measures nothing. */
  skipped?: string;
  run(bench: Workbench, progress: ProgressTracker): Promise<Outcome>;
}

const DRAM: Quantity[] = ["dram.read", "dram.write"];

function skip(measure: string, reason: string): PlannedStep {
  return {
    measure,
    measurements: [],
    reports: [],
    skipped: reason,
    run: () => Promise.resolve({ type: "skipped", measure, reason }),
  };
}

function plan(settings: StepSettings, machine: Machine): PlannedStep[] {
  const { target } = machine;
  const step = <Result>(
    measurements: Measurement<Result>[],
    gather: (results: Result[]) => Outcome,
    { subjects }: Pick<KernelCounters, "subjects"> = { subjects: [] },
  ): PlannedStep => ({
    measure: settings.measure,
    measurements,
    reports: subjects.map(({ name }) => name),
    async run(bench, progress) {
      const results = [];
      for (const measurement of measurements) {
        progress.begin(measurement.label, measurement.seconds);
        results.push(await measurement.run(bench, (label, seconds) => progress.beginPart(label, seconds)));
      }
      return gather(results);
    },
  });
  switch (settings.measure) {
    case "bandwidth":
      return [step(planBandwidth(settings, machine), (points) => ({ type: "bandwidth", points }))];
    case "latency":
      return [step(planLatency(settings, machine), (points) => ({ type: "latency", points: points.flat() }))];
    case "parallelism":
      return [step([planParallelism(settings, machine)], (points) => ({ type: "parallelism", points: points.flat() }))];
    case "core-to-core":
      return [step([planCoreToCore(settings, machine)], (pairs) => ({ type: "core-to-core", pairs: pairs.flat() }))];
    case "numa": {
      const kernelCounters = new KernelCounters(target, [...DRAM, "remote.read", "link.data"]);
      const { subjects } = kernelCounters;
      const reason = whyNoRemote(machine);
      return [
        step(
          planNuma(settings, machine, kernelCounters),
          (pairs) => ({ type: "numa", subjects, pairs }),
          kernelCounters,
        ),
        ...(reason === undefined ? [] : [skip("numa", reason)]),
      ];
    }
    case "mixes": {
      const kernelCounters = new KernelCounters(target, DRAM);
      return [
        step(
          planMixes(settings, machine, kernelCounters),
          (points) => ({ type: "mixes", subjects: kernelCounters.subjects, points }),
          kernelCounters,
        ),
      ];
    }
    case "loaded-latency": {
      const kernelCounters = new KernelCounters(target, DRAM);
      const { subjects } = kernelCounters;
      return [
        step(
          planLoadedLatency(settings, machine, kernelCounters),
          (curves) => ({ type: "loaded-latency", subjects, curves }),
          kernelCounters,
        ),
      ];
    }
    case "dma": {
      const kernelCounters = new KernelCounters(target, ["dma.toHost", "dma.fromHost", ...DRAM, "link.data"]);
      const { subjects } = kernelCounters;
      return [
        step(
          [planDma(settings, machine, kernelCounters)],
          (results) => ({ type: "dma", subjects, ...elementAt(results, 0) }),
          kernelCounters,
        ),
      ];
    }
    case "counters": {
      const { events, metrics } = settings;
      const counting = planOn(target, orDefaults({ events, metrics }, target));
      const { subjects, warnings } = counting;
      return [
        step(
          planCounters(settings, counting, machine),
          (points) => ({ type: "counters", subjects, warnings, points }),
          counting,
        ),
      ];
    }
    case "validation":
    case "command": {
      const checking =
        settings.measure === "command" ? planCommand(settings, machine) : planValidation(settings, machine);
      return [step([checking], (checks) => ({ type: "validation", checks: checks.flat() }))];
    }
  }
}

export function planStep(settings: StepSettings, machine: Machine): PlannedStep[] {
  try {
    return plan(settings, machine);
  } catch (error) {
    if (error instanceof Skipped) return [skip(settings.measure, error.message)];
    throw error;
  }
}
