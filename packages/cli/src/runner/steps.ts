import { type Quantity, type Step, type StepOf, elementAt } from "@pmon-bench/pmon-core";
import type { Workbench } from "@pmon-bench/workloads";
import { orDefaults } from "../counting/offered.js";
import { planOn } from "../counting/target.js";
import type { StepSettings } from "../experiment/schema.js";
import type { Progress } from "../terminal/progress.js";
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
import type { Resources } from "./resources.js";
import { Witness } from "./witness.js";

/** A step's result, but for the experiment that it belongs to. */
export type Outcome = { [Type in Step["type"]]: Omit<StepOf<Type>, "experiment"> }[Step["type"]];

export interface PlannedStep {
  measure: string;
  measurements: Measurement<unknown>[];
  /** The names of what it counts and reports. */
  reports: string[];
  /** Why it measures nothing. */
  skipped?: string;
  run(bench: Workbench, progress: Progress): Promise<Outcome>;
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

function plan(settings: StepSettings, resources: Resources): PlannedStep[] {
  const { target } = resources;
  const step = <Result>(
    measurements: Measurement<Result>[],
    gather: (results: Result[]) => Outcome,
    { subjects }: Pick<Witness, "subjects"> = { subjects: [] },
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
      return [step(planBandwidth(settings, resources), (points) => ({ type: "bandwidth", points }))];
    case "latency":
      return [step(planLatency(settings, resources), (points) => ({ type: "latency", points: points.flat() }))];
    case "parallelism":
      return [
        step([planParallelism(settings, resources)], (points) => ({ type: "parallelism", points: points.flat() })),
      ];
    case "core-to-core":
      return [step([planCoreToCore(settings, resources)], (pairs) => ({ type: "core-to-core", pairs: pairs.flat() }))];
    case "numa": {
      const witness = new Witness(target, [...DRAM, "remote.read", "link.data"]);
      const { subjects } = witness;
      const reason = whyNoRemote(resources);
      return [
        step(planNuma(settings, resources, witness), (pairs) => ({ type: "numa", subjects, pairs }), witness),
        ...(reason === undefined ? [] : [skip("numa", reason)]),
      ];
    }
    case "mixes": {
      const witness = new Witness(target, DRAM);
      return [
        step(
          planMixes(settings, resources, witness),
          (points) => ({ type: "mixes", subjects: witness.subjects, points }),
          witness,
        ),
      ];
    }
    case "loaded-latency": {
      const witness = new Witness(target, DRAM);
      const { subjects } = witness;
      return [
        step(
          planLoadedLatency(settings, resources, witness),
          (curves) => ({ type: "loaded-latency", subjects, curves }),
          witness,
        ),
      ];
    }
    case "dma": {
      const witness = new Witness(target, ["dma.toHost", "dma.fromHost", ...DRAM, "link.data"]);
      const { subjects } = witness;
      return [
        step(
          [planDma(settings, resources, witness)],
          (results) => ({ type: "dma", subjects, ...elementAt(results, 0) }),
          witness,
        ),
      ];
    }
    case "counters": {
      const { events, metrics } = settings;
      const counting = planOn(target, orDefaults({ events, metrics }, target));
      const { subjects, warnings } = counting;
      return [
        step(
          planCounters(settings, counting, resources),
          (points) => ({ type: "counters", subjects, warnings, points }),
          counting,
        ),
      ];
    }
    case "validation":
    case "command": {
      const checking =
        settings.measure === "command" ? planCommand(settings, resources) : planValidation(settings, resources);
      return [step([checking], (checks) => ({ type: "validation", checks: checks.flat() }))];
    }
  }
}

export function planStep(settings: StepSettings, resources: Resources): PlannedStep[] {
  try {
    return plan(settings, resources);
  } catch (error) {
    if (error instanceof Skipped) return [skip(settings.measure, error.message)];
    throw error;
  }
}
