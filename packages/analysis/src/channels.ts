// DRAM traffic by memory channel.
import {
  type CountedWindow,
  type History,
  type Run,
  type CountedMetric,
  joinPasses,
  spanNs,
  sumOf,
  valueReader,
  withoutUnusedSlots,
} from "@pmon-bench/pmon-core";
import { checksOf } from "./verdict/verdicts.js";

export interface Channel {
  socket: number | null;
  box: string;
  bytesPerSecond: number;
}

interface ChannelTraffic {
  /** Such as "dram.read during load". */
  during: string;
  channels: Channel[];
}

/** A kernel that is older than an Intel processor calls its iMC type 6. */
export const IS_CHANNEL = /imc|umc|drw|ddrc|dmc620|channel_|MBOX|^uncore_type_6_/i;
const WANTED = ["dram.total", "dram.read"];

function channelsIn(
  during: string,
  metric: CountedMetric | undefined,
  window: CountedWindow | undefined,
): ChannelTraffic[] {
  if (!metric || !window) return [];
  const channels = valueReader([metric], { perBox: true })(window).flatMap(({ socket, box, value }) =>
    box !== undefined && value !== null && IS_CHANNEL.test(box)
      ? { socket, box, bytesPerSecond: value / window.seconds }
      : [],
  );
  return new Set(channels.map(({ box }) => box)).size > 1 ? [{ during: `${metric.name} ${during}`, channels }] : [];
}

function channelsOfHistory({ channels: all }: History): ChannelTraffic[] {
  return WANTED.flatMap((wanted) => {
    const channels = all.flatMap(({ name, ...channel }) => (name === wanted ? channel : []));
    return new Set(channels.map(({ box }) => box)).size > 1 ? { during: `${wanted} over the history`, channels } : [];
  });
}

const dramMetricIn = (subjects: readonly CountedMetric[]): CountedMetric | undefined =>
  WANTED.flatMap((wanted) => subjects.filter(({ name }) => name === wanted))[0];

/** Uses the first kernel or recording that has counts per channel and whose traffic should spread over all channels. */
export function channelTrafficOf(run: Run): ChannelTraffic | undefined {
  const ofChecks = checksOf(run).flatMap((check) => {
    if (!("metric" in check) || check.against || !WANTED.includes(check.quantity)) return [];
    const samples = check.series.find(({ kernel }) => kernel === "load")?.samples;
    const metric = {
      name: check.quantity,
      formula: check.metric.formula,
      unit: "bytes",
      scale: 1,
      isEvent: false,
      caveat: null,
    };
    if (!samples) return [];
    const seconds = sumOf(samples, ({ threads }) => spanNs(threads)) / 1e9;
    return channelsIn("during load", metric, { ...joinPasses(samples), seconds });
  });
  const ofSteps = run.steps.flatMap((step) => {
    if (step.type === "mixes") {
      const { counted, threadSeconds } = step.points[0]?.traffic ?? {};
      return channelsIn(
        `during ${step.points[0]?.kernel ?? ""}`,
        dramMetricIn(step.subjects),
        counted && { ...counted, seconds: threadSeconds ?? counted.seconds },
      );
    }
    if (step.type !== "recording" || step.seconds === null) return [];
    if (step.history) return channelsOfHistory(step.history);
    return channelsIn("over the recording", dramMetricIn(step.subjects), {
      counts: step.counts,
      seconds: step.seconds,
    });
  });
  const [traffic] = [...ofSteps, ...ofChecks];
  if (!traffic) return undefined;
  const totals = traffic.channels.map((channel) => ({ ...channel, total: channel.bytesPerSecond, channel }));
  return { ...traffic, channels: withoutUnusedSlots(totals, run.host).map(({ channel }) => channel) };
}
