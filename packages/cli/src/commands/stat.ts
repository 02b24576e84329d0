import { PerfCounters, inspectHost } from "@pmon-bench/hw-driver";
import { groupBy } from "@pmon-bench/pmon-core";
import { parseNumber } from "../numbers.js";
import { type Reading, takeReading, windowBetween } from "../runner/counted-window.js";
import { startChild } from "../stat/child.js";
import { chooseSubjects } from "../stat/subjects.js";
import { valuesOf } from "../stat/values.js";
import { csvWriter, jsonWriter, tableWriter } from "../stat/writers.js";
import { warn } from "../terminal/output.js";

export interface StatOptions {
  event?: string[];
  metric?: string[];
  interval?: string;
  allCpus?: boolean;
  perBox?: boolean;
  csv?: boolean;
  json?: boolean;
}

/** Calls `tick` at whole multiples of the period until `ended` settles, so that delays do not add up. */
async function every<Result>(periodMs: number | undefined, ended: Promise<Result>, tick: () => void): Promise<Result> {
  const start = performance.now();
  let timer: NodeJS.Timeout | undefined;
  const ticking = new Promise<never>((_, reject) => {
    const schedule = (period: number): void => {
      // Timers may fire a little early, which must not count as the same tick twice.
      const next = Math.floor((performance.now() - start) / period + 1.25) * period;
      timer = setTimeout(
        () => {
          try {
            tick();
            schedule(period);
          } catch (error) {
            reject(error instanceof Error ? error : new Error(String(error)));
          }
        },
        start + next - performance.now(),
      );
    };
    if (periodMs !== undefined) schedule(periodMs);
  });
  return Promise.race([ended, ticking]).finally(() => clearTimeout(timer));
}

/** Returns the command's own exit code, as perf and time do. */
export async function stat(command: readonly string[], options: StatOptions): Promise<number> {
  const periodMs =
    options.interval === undefined ? undefined : parseNumber("-I", options.interval, { least: 1, most: 86_400_000 });
  const host = inspectHost();
  const subjects = chooseSubjects(options.event ?? [], options.metric ?? [], host);
  const events = [
    ...groupBy(
      subjects.flatMap((subject) => subject.events),
      ({ name }) => name,
    ).values(),
  ].map(([first]) => first);
  const writer = options.json ? jsonWriter() : options.csv ? csvWriter() : tableWriter();
  const between = (before: Reading, after: Reading): { seconds: number; values: ReturnType<typeof valuesOf> } => {
    const { seconds, counts } = windowBetween(before, after);
    return { seconds, values: valuesOf(subjects, counts, options.perBox ?? false) };
  };

  const counters = new PerfCounters(host, events, { kind: options.allCpus ? "system" : "children" });
  try {
    const first = takeReading(counters);
    let last = first;
    const endInterval = (partial: boolean): void => {
      const now = takeReading(counters);
      if (periodMs !== undefined)
        writer.interval({ time: now.seconds - first.seconds, partial, ...between(last, now) });
      last = now;
    };
    const child = startChild(command, Boolean(options.json ?? options.csv));
    const exitCode = await every(periodMs, child.ended, () => endInterval(false)).finally(() => child.stop());
    endInterval(true);

    const warnings = [...counters.userOnly].map(
      (name) => `${name} counts user code only, as perf_event_paranoid hides the kernel.`,
    );
    if (exitCode !== 0) warnings.push(`The command ended with exit code ${exitCode}.`);
    writer.finish({ ...between(first, last), exitCode, warnings });
    warnings.forEach(warn);
    return exitCode;
  } finally {
    counters.close();
  }
}
