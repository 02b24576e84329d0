import { Counting, pendingSignals, socketsOf } from "@pmon-bench/hw-driver";
import { type CountingPlan, InputError, valueReader } from "@pmon-bench/pmon-core";
import { ensureAddons } from "@pmon-bench/engine/addons";
import { orDefaults } from "@pmon-bench/engine/counting/offered";
import { type PlatformFlags, openHost } from "@pmon-bench/engine/counting/platforms";
import { type BackendFlags, type Target, planOn, targetOf } from "@pmon-bench/engine/counting/target";
import { parseNumber } from "@pmon-bench/engine/numbers";
import { takeReading, windowBetween } from "@pmon-bench/engine/runner/counted-window";
import { planCounters } from "@pmon-bench/library/dry-run";
import { startChild } from "../stat/child.js";
import { printDryRun } from "../stat/dry-run.js";
import { type Ticker, tickUntil } from "../stat/ticker.js";
import { csvWriter, jsonWriter, tableWriter } from "../stat/writers.js";
import { warn } from "../terminal/output.js";

export interface StatOptions extends BackendFlags, PlatformFlags {
  event?: string[];
  metric?: string[];
  interval?: string;
  allCpus?: boolean;
  perBox?: boolean;
  dryRun?: boolean;
  platform?: string;
  out?: string;
  overwrite?: boolean;
  csv?: boolean;
  json?: boolean;
}

const SHORTEST_TURN_MS = 10;
const LONGEST_TURN_MS = 50;

async function count(
  command: readonly string[],
  planned: CountingPlan,
  target: Target,
  periodMs: number | undefined,
  options: StatOptions,
): Promise<number> {
  const writer = options.json ? jsonWriter() : options.csv ? csvWriter() : tableWriter();
  const valuesIn = valueReader(planned.subjects, {
    perBox: options.perBox,
    isSteady: true,
    sockets: socketsOf(target.host),
  });
  const saved =
    options.out === undefined
      ? undefined
      : new (await import("../stat/run-writer.js")).RunWriter(options.out, options.overwrite ?? false);
  const counting = new Counting(target.host, planned, { kind: options.allCpus ? "system" : "children" }, target);
  try {
    counting.warnings.forEach(warn);
    // An interrupt during set-up must end the run now, as there is no command yet to pass it to.
    await pendingSignals();
    const first = takeReading(counting);
    let last = first;
    const endInterval = (partial: boolean): void => {
      const now = takeReading(counting);
      const window = windowBetween(last, now);
      if (periodMs !== undefined) {
        const [time, values] = [now.seconds - first.seconds, valuesIn(window)];
        writer.interval({ time, seconds: window.seconds, partial, values });
        saved?.interval(time, window.seconds, values);
      }
      last = now;
    };
    const { passCount } = planned;
    const tickers: Ticker[] = periodMs === undefined ? [] : [{ periodMs, tick: () => endInterval(false) }];
    if (passCount > 1) {
      // Turns are short enough, where they can be, for every pass to get one in every interval.
      const turnMs = Math.max(SHORTEST_TURN_MS, Math.min(LONGEST_TURN_MS, (periodMs ?? Infinity) / passCount));
      let turn = 0;
      tickers.push({ periodMs: turnMs, tick: () => counting.select(++turn) });
    }
    const child = startChild(command, Boolean(options.json ?? options.csv));
    const exitCode = await tickUntil(child.ended, tickers).finally(() => child.stop());
    endInterval(true);

    const total = windowBetween(first, last);
    const values = valuesIn(total);
    const unturned = passCount > 1 && values.some(({ runningShare }) => runningShare === 0);
    const closing = [
      ...(unturned ? [`Not all of the ${passCount} passes had a turn. Count for longer, or ask for less.`] : []),
      ...(exitCode === 0 ? [] : [`The command ended with exit code ${exitCode}.`]),
    ];
    const warnings = [...planned.warnings, ...counting.warnings, ...closing];
    writer.finish({ seconds: total.seconds, values, passes: passCount, exitCode, warnings });
    closing.forEach(warn);
    await saved?.save(command, planned, total, warnings, target);
    return exitCode;
  } finally {
    counting.close();
  }
}

/** Returns the command's own exit code, as perf and time do. */
export async function stat(command: readonly string[], options: StatOptions): Promise<number> {
  const periodMs =
    options.interval === undefined ? undefined : parseNumber("-I", options.interval, { least: 1, most: 86_400_000 });
  if (command.length === 0 && !options.dryRun)
    throw new InputError("Give a command to count after --, such as `pmon stat -- sleep 1`.");
  const { event: events = [], metric: metrics = [] } = options;
  if (options.dryRun) {
    printDryRun(await planCounters({ ...options, events, metrics }), options.json ?? false);
    return 0;
  }
  if (options.platform !== undefined)
    throw new InputError("--platform is for --dry-run. Real counting always uses this host's platform.");
  ensureAddons(warn);
  const target = targetOf(await openHost(options), options);
  const planned = planOn(target, orDefaults({ events, metrics, multiplex: true }, target));
  planned.warnings.forEach(warn);
  return count(command, planned, target, periodMs, options);
}
