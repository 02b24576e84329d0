// Fits for quantities that grow with a kernel's work.
import {
  type FormulaSamples,
  type CrossCheck,
  type Expectation,
  type Sample,
  type Series,
  sumOf,
} from "@pmon-bench/pmon-core";
import { median, quantile } from "simple-statistics";
import { crossCheck } from "./cross-check.js";
import { type Point, fitLineOrRatio } from "./fit.js";
import { type KernelVerdict, judgePoints } from "./kernel-verdict.js";
import {
  BUSY_QUANTILE,
  type Reader,
  countedSockets,
  nominalOf,
  onSocket,
  readerOf,
  samplesOf,
  undisturbed,
  workOf,
} from "./readings.js";

/** Where a term is counted. A transfer between sockets can be seen at either end. */
export type End = (term: Expectation) => number | null;
export const NEAR_END: End = ({ socket }) => socket;
export const FAR_END: End = ({ socket, otherEnd }) => otherEnd ?? socket;

/** How badly the kernels fit, which decides at which end a formula counts. */
export function faults(verdicts: readonly KernelVerdict[]): number {
  return sumOf(verdicts, (judged) =>
    judged.verdict === "fail" ? (judged.control ? 3 : 2) : Number(judged.verdict !== "pass"),
  );
}

function judgeSeries(
  series: Series,
  { idle, tolerance, recorded }: FormulaSamples,
  read: Reader,
  socket: number | null,
  end: End,
): KernelVerdict {
  const [{ kernel }, samples] = [series, undisturbed(series)];
  const expected = (bound: "low" | "nominal" | "high", sample: Sample): number =>
    sumOf(sample.expected, (term) => (socket === null || end(term) === socket ? term[bound] : 0));
  const total = (bound: "low" | "nominal" | "high"): number => sumOf(samples, (sample) => expected(bound, sample));
  const control = total("nominal") === 0;
  const amountOf = (sample: Sample): number => (control ? workOf(sample) : expected("nominal", sample));
  const amount = sumOf(samples, amountOf);
  const [low, high] = [total("low") / amount, total("high") / amount];
  const allowed: KernelVerdict["allowed"] = control
    ? [-tolerance, high + tolerance]
    : [low > 0 ? low * (1 - tolerance) : -tolerance, high * (1 + tolerance)];

  const rates = idle.flatMap((window) => {
    const value = read(window, onSocket(socket));
    return value === null ? [] : value / window.seconds;
  });
  const pointsLess = (idleRate: number): Point[] =>
    samples.flatMap((sample) => {
      const value = read(sample, onSocket(socket));
      return value === null ? [] : { x: amountOf(sample), y: value - idleRate * sample.seconds };
    });
  if (recorded) return judgePoints({ kernel, socket, control, points: pointsLess(0), allowed }, [0, 0], fitLineOrRatio);
  // Without an idle rate, the background would be read as the kernel's traffic.
  if (rates.length === 0) return judgePoints({ kernel, socket, control, points: [], allowed });
  const usual = median(rates);
  const points = pointsLess(usual);
  // Background traffic grows with time as the kernel's does, so no fit can separate them. The interval is widened for
  // both extremes: the background was at its busiest, or the kernel crowded it out.
  const [least, most] = [Math.min(0, quantile(rates, 1 - BUSY_QUANTILE)), Math.max(0, quantile(rates, BUSY_QUANTILE))];
  const secondsEach = sumOf(samples, ({ seconds }) => seconds) / amount;
  return judgePoints({ kernel, socket, control, points, allowed }, [
    (most - usual) * secondsEach,
    (usual - least) * secondsEach,
  ]);
}

/**
 * A cross-check that measures another quantity is compared with that quantity's nominal amount, summed over the
 * sockets.
 */
function judgeOther(
  { formula, measures }: CrossCheck,
  series: Series,
  check: FormulaSamples,
  socket: number | null,
): KernelVerdict {
  if (measures === check.quantity) return judgeSeries(series, check, readerOf(formula), socket, NEAR_END);
  const samples = series.samples.map((sample): Sample => {
    const usual = sample.others?.[measures] ?? 0;
    return { ...sample, expected: [{ socket: null, term: measures, low: usual, nominal: usual, high: usual }] };
  });
  return judgeSeries({ ...series, samples }, check, readerOf(formula), null, NEAR_END);
}

/**
 * Judges each kernel on the sum of the sockets, and then per socket if both counts and expectation name their sockets.
 */
export function judgeAmounts(check: FormulaSamples): KernelVerdict[] {
  const read = readerOf(check.metric.formula);
  const judge = (series: Series, socket: number | null, end: End): KernelVerdict =>
    crossCheck(judgeSeries(series, check, read, socket, end), check, (other) =>
      judgeOther(other, series, check, socket),
    );
  const sums = check.series.map((series) => judge(series, null, NEAR_END));
  const sockets = countedSockets(check);
  if (sockets.length < 2 || check.metric.sumOnly) return sums;
  const placed = check.series.filter(({ samples }) =>
    samples.every(({ expected }) => expected.every(({ socket }) => socket !== null)),
  );
  const at = (end: End): KernelVerdict[] =>
    placed.flatMap((series) => sockets.map((socket) => judge(series, socket, end)));
  const near = at(NEAR_END);
  const hasFarEnd = samplesOf(check).some(({ expected }) => expected.some(({ otherEnd }) => otherEnd !== undefined));
  const far = hasFarEnd && faults(near) > 0 ? at(FAR_END) : near;
  return [...sums, ...(faults(far) < faults(near) ? far : near)];
}

/** A socket takes part in an identity if either side saw this much of a kernel's traffic there. */
const BUSY_SHARE = 0.1;

/** Judges one metric against another. Both count the background traffic, so the idle rate is not subtracted. */
export function judgeIdentity(check: FormulaSamples, against: NonNullable<FormulaSamples["against"]>): KernelVerdict[] {
  const [read, readOther] = [readerOf(check.metric.formula), readerOf(against.formula)];
  const allowed: KernelVerdict["allowed"] = [1 - check.tolerance, 1 + check.tolerance];
  const sockets = countedSockets(check);
  // With more than two sockets, one socket's data is shared out among the others in unknown parts.
  const places = sockets.length === 0 || (against.onOtherSockets && sockets.length > 2) ? [null] : sockets;
  return check.series.flatMap((series) =>
    places.flatMap((socket) => {
      const [{ kernel }, samples] = [series, undisturbed(series)];
      const other =
        against.onOtherSockets && socket !== null ? (sockets.find((id) => id !== socket) ?? socket) : socket;
      const points = samples.flatMap((sample) => {
        const [x, y] = [readOther(sample, onSocket(other)), read(sample, onSocket(socket))];
        return x === null || y === null ? [] : { x, y };
      });
      const [across, up] = [sumOf(points, ({ x }) => x), sumOf(points, ({ y }) => y)];
      if (Math.max(across, up) < (BUSY_SHARE * sumOf(samples, nominalOf)) / places.length) return [];
      const verdict = judgePoints({ kernel, socket, control: false, points, allowed });
      return across === 0 ? { ...verdict, verdict: "fail" as const } : verdict;
    }),
  );
}
