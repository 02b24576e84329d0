// Makes a recording from the saved answers of Prometheus.
import {
  CHANNEL_QUANTITIES,
  type Count,
  type CountedMetric,
  type History,
  QUANTITIES,
  QUANTITY_NAMES,
  type Quantity,
  type Recording,
  counterNameOf,
  formatNumber,
  formatSpan,
  groupBy,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import type { OpenText } from "../text.js";
import { AnswerReader, USE_RANGE_QUERY } from "./answers.js";
import { Collector, type Place, type Selection } from "./collector.js";
import { type CounterSummary, type ServerHistory, serverHistoryOf } from "./server.js";
import { describeGaps, describeResets, joinSpans, secondsOf } from "./outages.js";

type DatedRecording = Omit<Recording, "file" | "declared" | "tolerance"> & { seconds: number; history: History };

/** promtool and Prometheus's own page choose a step of hours for a month. */
const COARSE_SECONDS = 300;

function subjectsOf(counters: readonly Place[]): CountedMetric[] {
  const has = (name: Quantity): boolean => counters.some(({ quantity }) => quantity === name);
  return QUANTITY_NAMES.flatMap((name) => {
    const parts = name === "dram.total" && !has(name) ? (["dram.read", "dram.write"] as const) : [name];
    if (!parts.every(has)) return [];
    const names = parts.map(counterNameOf);
    const formula = names.map((counter) => `"${counter}"`).join(" + ");
    return {
      name,
      formula,
      unit: QUANTITIES[name].unit,
      scale: 1,
      isEvent: false,
      caveat: `From ${names.join(", ")}.`,
    };
  });
}

function countOf({ quantity, socket, increase }: CounterSummary, seconds: number): Count {
  const ns = (BigInt(Math.round(seconds * 1e3)) * 1_000_000n).toString();
  return {
    event: counterNameOf(quantity),
    pmu: "prometheus",
    cpu: null,
    socket,
    count: BigInt(Math.round(increase ?? 0)).toString(),
    enabledNs: ns,
    // The exporter has scaled multiplexed counts already, and a counter goes on counting through a gap.
    runningNs: increase === null ? "0" : ns,
  };
}

/** Names the sockets or quantities that have gaps, unless all do. */
function whichHaveGaps(counters: readonly CounterSummary[]): string | undefined {
  const affected = counters.filter(({ gaps }) => gaps.length > 0);
  const [socket = null, other] = unique(affected.map((counter) => counter.socket));
  if (affected.length === counters.length) return undefined;
  return socket !== null && other === undefined
    ? `socket ${socket}`
    : unique(affected.map(({ quantity }) => quantity)).join(", ");
}

function whyNoDemand({ counters, demand }: ServerHistory): string | false {
  const dram = counters.filter(({ quantity }) => CHANNEL_QUANTITIES.includes(quantity));
  if (demand || dram.length === 0) return false;
  if (dram.every(({ increase }) => !increase))
    return "The DRAM counters never rise, so they show no demand. Run `pmon doctor` on that server.";
  return `No interval has both the DRAM reads and the writes of every socket, so the server's demand is unknown. ${USE_RANGE_QUERY}`;
}

/** `afterChunk` gets the part of the file that has been read, and may throw to stop the reading. */
export async function readHistory(
  { path, chunks }: OpenText,
  selection: Selection,
  afterChunk: (fraction: number) => Promise<void>,
): Promise<DatedRecording> {
  const collector = new Collector(path, selection);
  const reader = new AnswerReader(path, (labels) => collector.sinkFor(labels));
  for (const { text, fraction } of chunks) {
    reader.take(text);
    if (fraction < 1) await afterChunk(fraction);
  }
  reader.finish();
  const { instance, counters: found, multiplexed, ...gauges } = collector.finish();
  // A counter without a socket may be the sum of the others. The DRAM quantities go together, as they make up one demand.
  const kinds = groupBy(found, ({ quantity }) => (CHANNEL_QUANTITIES.includes(quantity) ? "dram" : quantity));
  const stored = [...kinds.values()].flatMap((all) => {
    const placed = all.filter(({ socket }) => socket !== null);
    return placed.length > 0 ? placed : all;
  });
  const server = serverHistoryOf(path, stored, gauges);
  await afterChunk(1);

  const { start, end, counters, demand } = server;
  const seconds = Math.round(1e3 * (end - start)) / 1e3;
  const gaps = joinSpans(counters.flatMap((counter) => counter.gaps));
  const resets = joinSpans(counters.flatMap((counter) => counter.resets));
  const leftOut = joinSpans(counters.flatMap((counter) => counter.leftOut));
  const { unnamedSeries, unusableSamples } = collector;
  const warnings = [
    ...[...reader.warnings].map(
      (text) => `Prometheus warned that its answer may be incomplete: ${JSON.stringify(text)}.`,
    ),
    gaps.length > 0 && describeGaps(gaps, whichHaveGaps(counters)),
    resets.length > 0 && describeResets(resets),
    leftOut.length > 0 &&
      `For ${formatSpan(secondsOf(leftOut))} of the gaps, the exporter was up and did not count. The totals lack that traffic, and the rates leave that time out.`,
    unusableSamples > 0 &&
      `The counters are NaN, infinite or negative in ${plural(unusableSamples, "sample")}, which pmon takes as missing.`,
    counters.some(({ isRetimed }) => isRetimed) &&
      "The query's steps do not line up with the scrapes, so the scrapes' times were worked out from the counts. A range selector, such as [30d], gives the real times.",
    demand !== undefined &&
      server.intervalSeconds > COARSE_SECONDS &&
      `The samples are ${formatSpan(server.intervalSeconds)} apart, which flattens shorter peaks and so understates the demand. Query with a shorter step.`,
    multiplexed.size > 0 &&
      `The counters of ${[...multiplexed.keys()].join(", ")} were multiplexed, and ran for as little as ${formatNumber(100 * Math.min(...multiplexed.values()))}% of the time. The exporter scaled their counts up, so these are estimates.`,
    unnamedSeries > 0 &&
      `Series without a __name__, such as those of rate() or sum(), are left out. There are ${unnamedSeries}.`,
    stored.length < found.length &&
      "A counter without a socket is left out where the same traffic also has counters with one.",
    instance === null &&
      "The series have no instance label. If the query summed several servers, the figures are not those of one server.",
    whyNoDemand(server),
  ].filter((warning) => warning !== false);
  const channels = [...collector.channels.values()].flatMap(({ quantity, socket, box, bytes, seconds: counted }) =>
    counted > 0 ? { name: quantity, socket, box, bytesPerSecond: bytes / counted } : [],
  );
  return {
    format: "Prometheus",
    seconds,
    subjects: subjectsOf(counters),
    counts: counters.map((counter) => countOf(counter, seconds)),
    timeline: {
      ends: server.ends,
      series: counters.map(({ quantity, socket, means }) => ({
        name: quantity,
        socket,
        unit: `${QUANTITIES[quantity].unit}/s`,
        values: means,
      })),
    },
    warnings,
    history: {
      instance,
      start,
      end,
      gaps: { count: gaps.length, seconds: secondsOf(gaps) },
      resets: resets.length,
      counted: counters.flatMap(({ quantity: name, socket, countedSeconds }) =>
        countedSeconds > 0 ? { name, socket, seconds: countedSeconds } : [],
      ),
      channels,
      ...(demand && { demand }),
    },
  };
}
