import { KiB, elementAt } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";

interface CurvePoint {
  sizeBytes: number;
  nsPerLoad: number;
}

export interface Level {
  name: string;
  /** Such as 2 for L2. Null unless the curve starts at a working set that fits in L1. */
  level: number | null;
  nsPerLoad: number;
  fromBytes: number;
  /** The largest working set that the level still mostly serves. Null where the curve ends first, or has a gap there. */
  upToBytes: number | null;
}

/** A level ends where latency grows faster than size to this power. TLB misses alone raise it more slowly. */
const STEEPEST_PLATEAU = 0.4;
/** A flat stretch is a level only if its largest working set is this many times its smallest. */
const NARROWEST_PLATEAU = 1.9;
/** Each level of a hierarchy is at least this much slower than the one before. */
const SMALLEST_STEP = 1.7;
const SMALLEST_L1_BYTES = 16 * KiB;

const latencyOf = (points: readonly CurvePoint[]): number => median(points.map(({ nsPerLoad }) => nsPerLoad));

/** Disturbances only add time, so no size can truly be slower than a larger one. */
function withoutSpikes(curve: readonly CurvePoint[]): CurvePoint[] {
  const sorted = curve.toSorted((a, b) => a.sizeBytes - b.sizeBytes);
  return sorted.map((point, index) => ({
    ...point,
    nsPerLoad: Math.min(...sorted.slice(index).map(({ nsPerLoad }) => nsPerLoad)),
  }));
}

/** A sweep has a point in every doubling, so a wider step means that points failed. A whole level may lie in it. */
const isGap = (smaller: CurvePoint, larger: CurvePoint): boolean => larger.sizeBytes > 2 * smaller.sizeBytes;

function flatStretches(curve: readonly CurvePoint[]): CurvePoint[][] {
  const stretches: CurvePoint[][] = [];
  for (const point of curve) {
    const stretch = stretches.at(-1);
    const last = stretch?.at(-1);
    if (
      last &&
      !isGap(last, point) &&
      point.nsPerLoad / last.nsPerLoad <= (point.sizeBytes / last.sizeBytes) ** STEEPEST_PLATEAU
    )
      stretch?.push(point);
    else stretches.push([point]);
  }
  return stretches.filter(
    (points) => elementAt(points, -1).sizeBytes / elementAt(points, 0).sizeBytes >= NARROWEST_PLATEAU,
  );
}

function plateausOf(curve: readonly CurvePoint[]): CurvePoint[][] {
  const plateaus: CurvePoint[][] = [];
  for (const stretch of flatStretches(curve)) {
    const last = plateaus.at(-1);
    if (last && latencyOf(stretch) < SMALLEST_STEP * latencyOf(last)) last.push(...stretch);
    else plateaus.push(stretch);
  }
  return plateaus;
}

/**
 * The levels that a latency curve shows, whatever sysfs reports. The last one is called memory only if it reaches
 * `beyondCachesBytes`, and none is numbered past `deepestCache`.
 */
export function findLevels(
  measured: readonly CurvePoint[],
  beyondCachesBytes: number,
  deepestCache = Infinity,
): Level[] {
  const curve = withoutSpikes(measured);
  const plateaus = plateausOf(curve);
  const countsFromL1 = (plateaus[0]?.[0]?.sizeBytes ?? Infinity) <= SMALLEST_L1_BYTES;
  const gaps = curve.slice(0, -1).filter((point, index) => isGap(point, elementAt(curve, index + 1)));
  return plateaus.map((points, index) => {
    const sizes = points.map(({ sizeBytes }) => sizeBytes);
    const nsPerLoad = latencyOf(measured.filter(({ sizeBytes }) => sizes.includes(sizeBytes)));
    const next = plateaus[index + 1];
    // A level ends halfway to the next, or at twice its latency where a level between them left no plateau.
    const boundary = next && latencyOf(points) * Math.min(2, Math.sqrt(latencyOf(next) / latencyOf(points)));
    const last = boundary === undefined ? undefined : curve.findLast((point) => point.nsPerLoad < boundary);
    const upToBytes = last && !gaps.includes(last) ? last.sizeBytes : null;
    const followsGap = gaps.some(({ sizeBytes }) => sizeBytes < elementAt(sizes, 0));
    const isMemory = !next && elementAt(sizes, -1) >= beyondCachesBytes;
    // A plateau whose end was not seen may be a cache or memory.
    const level = countsFromL1 && !followsGap && next && index < deepestCache ? index + 1 : null;
    const name = isMemory ? "Memory" : level === null ? `Plateau ${index + 1}` : `L${level}`;
    return { name, level, nsPerLoad, fromBytes: elementAt(sizes, 0), upToBytes };
  });
}
