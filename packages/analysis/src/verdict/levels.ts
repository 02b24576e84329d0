// Verdicts on shares and occupancies. A kernel holds the quantity at several known values, and the formula must give each.
import { type FormulaSamples, QUANTITIES } from "@pmon-bench/pmon-core";
import { NO_VALUE } from "./cause.js";
import { type ComparisonVerdict, compared, describeComparison } from "./comparisons.js";
import { deviationOfSetting } from "./deviation.js";
import type { Diagnosis } from "./factors.js";
import { type KernelVerdict, type Range, judgePoints, outcomeOf, widthOf, worstOf } from "./kernel-verdict.js";
import { causeOfLevel } from "./level-causes.js";
import { type LevelReading, levelReadings } from "./level-readings.js";
import { wasCounted } from "./readings.js";
import { describeResolution } from "./reasons.js";
import { resolutionOf } from "./resolution.js";
import type { Judgement } from "./verdict.js";

/** A setting pins a share down if its range is at most this wide, and an occupancy if it is at most this share of it. */
const NARROW = { share: 0.2, occupancy: 0.3 };
/** The settings that do so must reach from some value to one that is higher by this much of the highest possible. */
const LEAST_SPAN = 0.5;
/** A share within this of one half lies between the ends. */
const MIDDLE = 0.25;

const isShare = ({ quantity }: FormulaSamples): boolean => QUANTITIES[quantity].unit === "fraction";

function widened([low, high]: Range, check: FormulaSamples): Range {
  const { tolerance } = check;
  // The tolerance of an occupancy is relative, except near 0.
  const slack = (end: number): number => tolerance * (isShare(check) ? 1 : Math.max(1, end));
  return [low - slack(low), high + slack(high)];
}

function isUnprefetched({ interval, unprefetched }: LevelReading, check: FormulaSamples): boolean {
  return outcomeOf(interval, widened(unprefetched, check)) === "pass";
}

/** A formula that gives the value of the chase's own requests is pinned down, however many a prefetcher adds. */
function isNarrow(reading: LevelReading, check: FormulaSamples): boolean {
  const { known, unprefetched, nominal } = reading;
  const range = isUnprefetched(reading, check) ? unprefetched : known;
  return widthOf(range) <= (isShare(check) ? NARROW.share : NARROW.occupancy * nominal);
}

/** A share that weighs one of its two parts wrongly is still right at both ends, so a setting between them is needed too. */
function whyNotPinned(readings: readonly LevelReading[], check: FormulaSamples): string | undefined {
  const sweep = readings.filter(({ isControl }) => !isControl);
  const pinned = sweep.filter((reading) => isNarrow(reading, check)).map(({ nominal }) => nominal);
  const [least = 0, most = 0] = [pinned[0], pinned.at(-1)];
  const hasMiddle = !isShare(check) || pinned.some((share) => Math.abs(share - 0.5) <= MIDDLE);
  if (most > 0 && hasMiddle && most - least >= LEAST_SPAN * (isShare(check) ? 1 : most)) return undefined;
  if (!sweep.every((reading) => isUnprefetched(reading, check)))
    return "It differs from the value of the chase's own requests, and prefetches could explain that. Turn the adjacent-line prefetcher off.";
  return isShare(check)
    ? "Too few settings are known exactly enough to pin the formula down. Use a working set of six times the caches or more."
    : "An LLC hit took so long beside a miss that the known values are too loose to pin the formula down. Stop other programs.";
}

/** One line through all settings, for the slope and the chart. */
function sweepOf(
  readings: readonly LevelReading[],
  verdict: KernelVerdict["verdict"],
  check: FormulaSamples,
): KernelVerdict {
  const top = readings.at(-1);
  const allowed = (top ? widened(top.known, check).map((end) => end / (top.nominal || 1)) : [1, 1]) as Range;
  const points = readings.flatMap((reading) => reading.points);
  return { ...judgePoints({ kernel: "all settings", socket: null, control: false, points, allowed }), verdict };
}

/** One burst of other traffic can cover all of a setting's few samples, so a setting fails only if that cannot explain it. */
function comparisonOf(reading: LevelReading, check: FormulaSamples): ComparisonVerdict {
  const { kernel, label, value, interval, widest, nominal, known } = reading;
  const allowed = widened(known, check);
  return compared({
    test: "known value",
    label,
    kernels: [kernel],
    value,
    interval: outcomeOf(interval, allowed) === "fail" ? widest : interval,
    expected: nominal,
    allowed,
  });
}

export function judgeLevels(check: FormulaSamples): Judgement {
  const readings = levelReadings(check);
  const comparisons = readings.map((reading) => comparisonOf(reading, check));
  // The highest setting shows an error of scale best.
  const decisive = worstOf(comparisons.toReversed());
  const isDead = wasCounted(check) && readings.every(({ points }) => points.length === 0);
  const unpinned = decisive ? undefined : whyNotPinned(readings, check);
  const verdict = isDead ? "fail" : (decisive?.verdict ?? (unpinned ? "inconclusive" : "pass"));
  const cause: Diagnosis | null = isDead
    ? NO_VALUE
    : verdict === "fail"
      ? causeOfLevel(comparisons, readings, check)
      : null;
  const sweep = sweepOf(readings, verdict, check);
  const resolution = verdict === "pass" ? resolutionOfSettings(comparisons) : null;
  const shown = isDead || unpinned ? undefined : (decisive ?? comparisons.at(-1));
  const sentences = [
    cause?.text,
    verdict === "pass" && `It has the known value at all ${comparisons.length} settings.`,
    shown && describeComparison(shown, check),
    unpinned,
    describeResolution(resolution),
  ];
  // The nominal value of an occupancy is only the middle of a range, so an error against it would mislead.
  const ratio = isShare(check) ? (verdict === "pass" ? sweep.fit?.slope : cause?.factor) : undefined;
  return {
    verdict,
    strength: "exact",
    slope: sweep.fit?.slope ?? null,
    interval: sweep.interval,
    error: ratio === undefined ? null : ratio - 1,
    deviation: shown ? deviationOfSetting(shown, isShare(check)) : null,
    resolution,
    reason: sentences.filter(Boolean).join(" "),
    cause: cause && { kind: cause.kind, text: cause.text },
    kernels: [sweep],
    comparisons,
  };
}

function resolutionOfSettings(comparisons: readonly ComparisonVerdict[]): number | null {
  return resolutionOf(
    comparisons.flatMap(({ interval, allowed: [low, high] }) =>
      interval && low !== null && high !== null ? { interval, allowed: [low, high] as const } : [],
    ),
  );
}
