// `pmon stat` loads this file, so it must not import zod, yaml or piscina, which would add to its start-up time.
import { Counting, pendingSignals, socketsOf } from "@pmon-bench/hw-driver";
import {
  type Figure,
  InputError,
  type PendingValue,
  type Run,
  type Template,
  type Value,
  pendingValues,
  valueReader,
} from "@pmon-bench/pmon-core";
import { ensureAddons } from "../addons.js";
import { openCountable } from "../counting/countable.js";
import { openHost } from "../counting/platforms.js";
import { targetOf } from "../counting/target.js";
import type { HostOptions } from "../host-options.js";
import { type Reading, takeReading, windowBetween } from "../measuring/counted-window.js";
import type { Control } from "../progress.js";
import { silentSocketWarnings } from "./silent-sockets.js";
import { type Ticker, tickUntil } from "./ticker.js";

export interface Interval {
  /** Seconds from the start of counting to the end of this interval. */
  time: number;
  seconds: number;
  /** True for the last interval, which the end of the action cut short. */
  partial: boolean;
  values: Value[];
  /** Only with `withBoxes`: the same counts, with one value for each box. */
  boxes?: Value[];
}

/** An interval whose figures may be pending. Every `Interval` is one. */
export interface PendingInterval {
  time: Figure;
  seconds: Figure;
  partial: boolean;
  values: PendingValue[];
}

/** Lets the sampling thread write ordinary intervals itself. `onInterval` gets the first, the last and any unusual ones. */
export interface IntervalOutput {
  fd: number;
  /** Whether all that was written so far has reached the descriptor. */
  isClear: () => boolean;
  /** What `onInterval` would write for an interval after the first. */
  layOut: (interval: PendingInterval) => Template;
  /** Takes the part of an interval's text that the descriptor did not. */
  writeRest: (bytes: Buffer) => void;
}

/** With neither events nor metrics, it counts DRAM traffic and page faults, as far as the host can. An event or metric that the host cannot count gets a null value with a reason, unless none can be counted. */
export interface CountOptions extends HostOptions, Omit<Control, "onProgress"> {
  events?: readonly string[] | undefined;
  /** Metrics, quantities such as "dram.read", or formulas. */
  metrics?: readonly string[] | undefined;
  /** Whom core and software events count. The default is the calling thread. Uncore events always count the whole system. */
  scope?: "this thread" | "children" | "system" | undefined;
  /** Gives one value for each box, such as each iMC channel, in place of the socket's sum. */
  perBox?: boolean | undefined;
  /** Gives each interval those values as well, under `boxes`. */
  withBoxes?: boolean | undefined;
  /** `onInterval` receives the counts of each interval this long. Intervals that end while the action blocks the event loop come when it is free again. */
  intervalMs?: number | undefined;
  onInterval?: ((interval: Interval) => void) | undefined;
  /** Also gives the counts as a run, which has this title and a timeline of the intervals. */
  recordAs?: string | undefined;
  /** Is called when the counters are open, just before counting starts. */
  onStart?: (() => void) | undefined;
}

export interface Counted<Result> {
  result: Result;
  seconds: number;
  values: Value[];
  warnings: string[];
}

export interface CountResult<Result> extends Counted<Result> {
  /** With more than 1, pmon multiplexed the events and scaled their counts. */
  passes: number;
  /** Only with `recordAs`. */
  run?: Run;
}

const SHORTEST_TURN_MS = 10;
const LONGEST_TURN_MS = 50;

/** Gives the passes the counters in turn. Where possible, the turns are short enough for every pass to get one in every interval. */
function multiplexer(counting: Counting, passCount: number, intervalMs = Infinity): Ticker {
  let turn = 0;
  return {
    periodMs: Math.max(SHORTEST_TURN_MS, Math.min(LONGEST_TURN_MS, intervalMs / passCount)),
    tick: () => counting.select(++turn),
  };
}

/** Counts events and metrics while a function runs. An abort closes the counters, but cannot stop the function. */
export function count<Result>(
  action: () => Result | Promise<Result>,
  options: CountOptions = {},
): Promise<CountResult<Result>> {
  return countWithOutput(action, options);
}

/** `count` for a caller that only prints its intervals, and so need not be woken for each. */
export async function countWithOutput<Result>(
  action: () => Result | Promise<Result>,
  options: CountOptions,
  output?: IntervalOutput,
): Promise<CountResult<Result>> {
  const {
    events = [],
    metrics = [],
    backend = "auto",
    force,
    scope = "this thread",
    intervalMs,
    recordAs,
    onNotice,
    signal,
  } = options;
  if (intervalMs !== undefined && !(intervalMs >= 1 && intervalMs < 2 ** 30))
    throw new InputError(`An interval cannot be ${intervalMs} ms. Give 1 ms or more, and less than 12 days.`);
  if (backend !== "model") ensureAddons(onNotice);
  const target = targetOf(await openHost(options), { backend, force });
  const recorder = recordAs === undefined ? undefined : new (await import("./recorder.js")).CountRecorder();
  const countable = openCountable(target, { events, metrics, multiplex: true }, (part) => {
    if (part.passCount > 1 && scope === "this thread")
      throw new InputError(`These take ${part.passCount} passes, and the function runs once. Ask for fewer at a time.`);
    return new Counting(target.host, part, { kind: scope }, target);
  });
  const { plan, opened: counting, leftOut } = countable;
  const { passCount } = plan;
  try {
    const breakdown = { perBox: options.perBox, isSteady: true, sockets: socketsOf(target.host) };
    const countedIn = valueReader(plan.subjects, breakdown);
    const boxesIn = options.withBoxes ? valueReader(plan.subjects, { ...breakdown, perBox: true }) : undefined;
    const missing = leftOut.map(({ name, reason }): Value => ({
      name,
      socket: null,
      value: null,
      unit: "",
      runningShare: 0,
      reason,
    }));
    const valuesIn: typeof countedIn = (window) => [...countedIn(window), ...missing];
    const warnings = [...countable.warnings, ...plan.warnings, ...counting.warnings];
    for (const warning of warnings) onNotice?.(warning);
    options.onStart?.();
    // An interrupt during set-up must end the program now, as there is no command yet to pass it to.
    await pendingSignals();
    signal?.throwIfAborted();
    let hasIntervals = false;
    const endInterval = (now: Reading, partial: boolean, unwritten: Buffer | null = null): void => {
      const window = windowBetween(last, now);
      const [time, values] = [now.seconds - first.seconds, valuesIn(window)];
      const boxes = boxesIn && { boxes: boxesIn(window) };
      if (unwritten === null) options.onInterval?.({ time, seconds: window.seconds, partial, values, ...boxes });
      else if (unwritten.length > 0) output?.writeRest(unwritten);
      recorder?.interval(time, window.seconds, values);
      last = now;
      hasIntervals = true;
    };
    const templateOf = ({ layOut }: IntervalOutput): Template => {
      const values = [...pendingValues(plan.subjects, breakdown, counting.read()), ...missing];
      return layOut({ time: ["time"], seconds: ["seconds"], partial: false, values });
    };
    const sampler =
      intervalMs === undefined
        ? undefined
        : counting.startSampler({
            intervalMs,
            output: output && {
              fd: output.fd,
              template: templateOf(output),
              mayWrite: () => hasIntervals && output.isClear(),
              keepsWritten: recorder !== undefined,
            },
            onSample(sample) {
              signal?.throwIfAborted();
              endInterval(sample, false, sample.unwritten);
            },
          });
    const first = sampler?.first ?? takeReading(counting);
    let last: Reading = first;
    const tick = (): void => endInterval(takeReading(counting), false);
    const tickers = [
      ...(intervalMs === undefined || sampler ? [] : [{ periodMs: intervalMs, tick }]),
      ...(passCount > 1 ? [multiplexer(counting, passCount, intervalMs)] : []),
    ];
    const result = await tickUntil(Promise.race([action(), ...(sampler ? [sampler.failed] : [])]), tickers, signal);
    // The time that the waiting intervals take to deliver is no part of the window.
    sampler?.stop();
    const end = takeReading(counting);
    sampler?.deliver();
    if (intervalMs !== undefined) endInterval(end, true);

    const total = windowBetween(first, end);
    const values = valuesIn(total);
    if (passCount > 1 && values.some(({ runningShare, reason }) => runningShare === 0 && reason === undefined))
      warnings.push(`Not all of the ${passCount} passes had a turn. Count for longer, or ask for less.`);
    warnings.push(...silentSocketWarnings(values));
    const run = recorder?.toRun(
      { file: recordAs ?? "", subjects: plan.subjects, ...total, warnings: [...warnings] },
      target,
    );
    return { result, seconds: total.seconds, values, warnings, passes: passCount, ...(run && { run }) };
  } finally {
    counting.close();
  }
}
