// How a run's options and an earlier release change the definition that the run file holds.
import type { Run } from "@pmon-bench/pmon-core";
import { editionsOf } from "./load.js";
import type { Experiment } from "./schema.js";

const TIMES = ["seconds", "tuneSeconds", "budget"];

/** Makes every `numa` step measure its whole matrix. */
export function withAllPairs(experiment: Experiment): Experiment {
  const steps = experiment.steps.map((step) => (step.measure === "numa" ? { ...step, allPairs: true } : step));
  return { ...experiment, steps };
}

/** Multiplies all measuring times by `share`. */
export function shortened(experiment: Experiment, share: number): Experiment {
  const steps = experiment.steps.map((step) => {
    const times = Object.entries(step).filter(([key]) => TIMES.includes(key));
    return { ...step, ...Object.fromEntries(times.map(([key, seconds]) => [key, share * Number(seconds)])) };
  });
  return { ...experiment, steps };
}

/** A share that was worked out from saved times is exact only to rounding. */
const textOf = (value: unknown): string =>
  JSON.stringify(value, (key, entry: unknown) => (TIMES.includes(key) ? Number(entry).toPrecision(12) : entry));

/** Whether a run file's definition is of this experiment. */
export function isDefinitionOf(definition: unknown, experiment: Experiment): boolean {
  return textOf(experiment) === textOf(definition);
}

/** The first measuring time in a definition. */
function firstTime(definition: unknown): number {
  return Number(new RegExp(`"(?:${TIMES.join("|")})":([^,}]+)`).exec(JSON.stringify(definition ?? null))?.[1]);
}

/**
 * The edition of each of these experiments that a run was begun with, and the share to which a budget cut its times.
 * Undefined if the run is of other experiments. The first release did not save the share, which `hadBudget` allows for.
 */
export function editionsIn(
  { experiments, timeShare }: Run,
  wanted: readonly Experiment[],
  hadBudget = false,
): { editions: Experiment[]; share: number } | undefined {
  const [first] = wanted;
  if (!first || experiments.length !== wanted.length) return undefined;
  const guesses = hadBudget
    ? editionsOf(first).map((whole) => firstTime(experiments[0]?.definition) / firstTime(whole))
    : [];
  for (const share of [timeShare ?? 1, ...guesses.filter((guess) => guess < 1)]) {
    const editions = wanted.flatMap(
      (experiment, index) =>
        editionsOf(experiment).find((whole) =>
          isDefinitionOf(experiments[index]?.definition, shortened(whole, share)),
        ) ?? [],
    );
    if (editions.length === wanted.length) return { editions, share };
  }
  return undefined;
}
