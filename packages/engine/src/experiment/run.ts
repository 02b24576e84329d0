import { type Run, type Step, errorMessage, sumOf } from "@pmon-bench/pmon-core";
import { Workbench } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { workbenchSeconds } from "../measuring/estimates.js";
import { type Control, ProgressTracker } from "../progress.js";
import { runPreamble } from "../run-preamble.js";
import type { Plan } from "./plan.js";

interface RunHooks extends Pick<Control, "onProgress"> {
  /** Receives the run so far after each step. */
  onStep?: (run: Run) => void;
  /** Receives the finished steps if a later one fails or the call is aborted. */
  onFailure?: (run: Run) => Promise<void>;
  /** A run to resume. Its steps are not run again. */
  earlier?: Run | undefined;
}

export async function runPlans(
  plans: readonly Plan[],
  machine: Machine,
  { onProgress, onStep, onFailure, earlier }: RunHooks = {},
): Promise<Run> {
  const done = plans
    .flatMap(({ steps }) => steps)
    .slice(0, earlier?.steps.length ?? 0)
    .flatMap(({ measurements }) => measurements);
  const seconds = sumOf(plans, (plan) => plan.seconds) - sumOf(done, (measurement) => measurement.seconds);
  const progress = new ProgressTracker(seconds, onProgress);
  const startedAt = new Date();
  const described = machine.describe();
  const host = { ...described, dimmPeak: earlier?.host.dimmPeak ?? described.dimmPeak };
  const results: Step[] = [...(earlier?.steps ?? [])];
  let [bufferBytes, planned] = [earlier?.memory.bufferBytes ?? 0, 0];
  const soFar = (): Run => ({
    ...runPreamble(earlier ? new Date(earlier.startedAt) : startedAt, bufferBytes),
    ...(earlier && { command: earlier.command }),
    source: machine.source,
    backend: machine.target.model ? "model" : machine.target.backend,
    seconds: (earlier?.seconds ?? 0) + (Date.now() - startedAt.getTime()) / 1000,
    host,
    simulation: machine.simulation,
    experiments: plans.map(({ experiment }) => ({ name: experiment.name, definition: experiment })),
    steps: results,
  });
  try {
    for (const { experiment, steps, demands } of plans) {
      const left = steps.slice(results.length - planned);
      planned += steps.length;
      if (left.length === 0) continue;
      progress.begin("touching the buffers", workbenchSeconds(demands));
      const bench = await Workbench.open(machine.topology, demands, experiment.hugePages, machine.runtime);
      try {
        bufferBytes = Math.max(bufferBytes, bench.bufferBytes);
        for (const step of left) {
          results.push(await step.run(bench, progress, experiment.name));
          onStep?.({ ...soFar(), unfinished: "It was interrupted, or is still running." });
        }
      } finally {
        await bench.close();
      }
    }
  } catch (error) {
    if (results.length > 0) await onFailure?.({ ...soFar(), unfinished: errorMessage(error) });
    throw error;
  }
  return soFar();
}
