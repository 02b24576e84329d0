// Works through one server's counters, one at a time, so that few of them are unpacked at once.
import {
  CHANNEL_QUANTITIES,
  type DemandHistory,
  InputError,
  QUANTITY_NAMES,
  counterNameOf,
  elementAt,
  sumOf,
} from "@pmon-bench/pmon-core";
import { USE_RANGE_QUERY } from "./answers.js";
import { CalendarBins } from "./calendar-bins.js";
import type { Gauges, Place } from "./collector.js";
import { type SocketRates, demandOf } from "./demand.js";
import { type CounterHistory, counterHistoryOf, ratesDuring, repeatTimesOf } from "./intervals.js";
import { HOLE_FACTOR, type Samples, differencesOf, joinBlocks, middleOf } from "./samples.js";

type StoredCounter = Place & { blocks: readonly Samples[] };

export interface CounterSummary
  extends Place, Pick<CounterHistory, "countedSeconds" | "gaps" | "resets" | "leftOut" | "isRetimed"> {
  /** Null with fewer than two samples. */
  increase: number | null;
  /** The mean rate up to each of the server's `ends`. */
  means: (number | null)[];
}

export interface ServerHistory {
  start: number;
  end: number;
  /** The usual time between samples. */
  intervalSeconds: number;
  ends: number[];
  counters: CounterSummary[];
  demand: DemandHistory | undefined;
}

/** A gauge falls about every second time. An exporter that restarts as often has no usable counts either. */
const MOST_FALLS = { share: 0.2, count: 3 };
/** A run file's counts have 20 digits. */
const LARGEST_INCREASE = 1e20;

const samplesIn = ({ blocks }: StoredCounter): number => sumOf(blocks, ({ times }) => times.length);
const isDram = ({ quantity }: Place): boolean => CHANNEL_QUANTITIES.includes(quantity);

/** DRAM traffic never stops on a running server, so such a counter's repeats are not its own. */
function isLive(counter: StoredCounter): boolean {
  const first = counter.blocks[0]?.values[0];
  return isDram(counter) && counter.blocks.some(({ values }) => values.some((value) => value !== first));
}

function checkIsCounter(path: string, { quantity }: Place, { resets, rates, increase }: CounterHistory): void {
  const name = counterNameOf(quantity);
  if (resets.length > Math.max(MOST_FALLS.count, MOST_FALLS.share * rates.length))
    throw new InputError(
      `${name} in ${path} falls in ${resets.length} of ${rates.length} intervals, so it is a rate under a counter's name, or the exporter kept restarting. ${USE_RANGE_QUERY}`,
    );
  if (increase >= LARGEST_INCREASE)
    throw new InputError(
      `${name} in ${path} rises by more than pmon can count. Check the file, or query a shorter time.`,
    );
}

export function serverHistoryOf(
  path: string,
  stored: readonly StoredCounter[],
  { starts, scrapes }: Pick<Gauges, "starts" | "scrapes">,
): ServerHistory {
  const blocks = stored.flatMap((counter) => counter.blocks);
  const start = blocks.reduce((least, { times }) => Math.min(least, times[0] ?? NaN), Infinity);
  const end = blocks.reduce((most, { times }) => Math.max(most, times.at(-1) ?? NaN), -Infinity);
  // The fullest DRAM counter shows when there were no scrapes, and its intervals are those of the demand.
  const live = new Set(stored.filter(isLive));
  const leader = elementAt(
    [...(live.size > 0 ? live : stored)].sort((a, b) => samplesIn(b) - samplesIn(a)),
    0,
  );
  const exporter = { starts, scrapeTimes: joinBlocks(scrapes.length > 0 ? scrapes : leader.blocks).times };
  const lead = (): { repeatTimes: Float64Array; history: CounterHistory } => {
    const samples = joinBlocks(leader.blocks);
    if (samples.times.length < 2 || end - start < 0.001)
      throw new InputError(`${path} has only one sample of each counter, and a rate needs two. Query a longer time.`);
    const repeatTimes = live.size > 0 ? repeatTimesOf(samples) : new Float64Array();
    return { repeatTimes, history: counterHistoryOf(samples, repeatTimes, exporter) };
  };
  const { repeatTimes, history: leading } = lead();
  const interval = middleOf(differencesOf(leading.times)) || end - start;
  const bins = new CalendarBins(start, end, interval);

  const sockets = new Map<number | null, SocketRates>();
  const counters = stored
    .toSorted(
      (a, b) =>
        QUANTITY_NAMES.indexOf(a.quantity) - QUANTITY_NAMES.indexOf(b.quantity) || (a.socket ?? 0) - (b.socket ?? 0),
    )
    .map((counter): CounterSummary => {
      const { quantity, socket } = counter;
      const samples = joinBlocks(counter.blocks);
      const history =
        counter === leader
          ? leading
          : counterHistoryOf(samples, live.has(counter) ? repeatTimesOf(samples) : repeatTimes, exporter);
      checkIsCounter(path, counter, history);
      if (isDram(counter)) {
        const rates = { ...sockets.get(socket)?.rates, [quantity]: ratesDuring(history, leading.times) };
        sockets.set(socket, { socket, rates });
      }
      // A counter that begins late or ends early is missing for that time.
      const [first = end, last = end] = [samples.times[0], samples.times.at(-1)];
      const gaps = [...history.gaps];
      if (first - start > HOLE_FACTOR * interval) gaps.push([start, first]);
      if (end - last > HOLE_FACTOR * interval) gaps.push([last, end]);
      const { countedSeconds, resets, leftOut, isRetimed } = history;
      const increase = samples.times.length > 1 ? history.increase : null;
      return {
        quantity,
        socket,
        increase,
        countedSeconds,
        gaps,
        resets,
        leftOut,
        isRetimed,
        means: bins.summarize(history).means,
      };
    });
  const demand = live.size > 0 ? demandOf(leading.times, [...sockets.values()], bins) : undefined;
  return { start, end, intervalSeconds: interval, ends: bins.ends, counters, demand };
}
