import {
  LINE_BYTES,
  type LoadedCurve,
  type LoadedPoint,
  nsPerLoad,
  percentileOf,
  sumOf,
  workPerSecond,
} from "@pmon-bench/pmon-core";
import { type Spread, spreadOf } from "./spread.js";

interface Load {
  latency: Spread;
  /** The mean latency of all loads, in ns. */
  mean: number;
  /** In program bytes per second: of the injectors alone, and including the pointer chase's cache lines. */
  injected: Spread;
  bandwidth: Spread;
}

export function loadedPointOf({ samples }: LoadedPoint): Load {
  const injected = samples.map(({ injectors }) => (injectors.length > 0 ? workPerSecond(injectors) : 0));
  return {
    latency: spreadOf(samples.map(({ chase }) => nsPerLoad(chase))),
    mean: sumOf(samples, ({ chase }) => chase.endNs - chase.startNs) / sumOf(samples, ({ chase }) => chase.work),
    injected: spreadOf(injected),
    bandwidth: spreadOf(
      samples.map(({ chase }, index) => (injected[index] ?? 0) + LINE_BYTES * workPerSecond([chase])),
    ),
  };
}

/** A curve's points from idle to unthrottled. The percentiles are of the batches' mean ns per load. */
export function loadsOf({
  points,
  chase,
}: LoadedCurve): (Load & { point: LoadedPoint; percentile(percent: number): number })[] {
  const order = ({ offeredBytesPerSecond }: LoadedPoint): number => offeredBytesPerSecond ?? Number.MAX_VALUE;
  return points
    .toSorted((a, b) => order(a) - order(b))
    .map((point) => ({
      ...loadedPointOf(point),
      point,
      percentile: (percent) => percentileOf(point.batches, percent) / chase.batchLoads,
    }));
}
