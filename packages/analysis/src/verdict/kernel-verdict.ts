import { type Fit, type Point, fitLine } from "./fit.js";

export type Outcome = "pass" | "fail" | "inconclusive" | "unsupported";

export type Range = [low: number, high: number];

export interface KernelVerdict {
  kernel: string;
  /** Null for the sum of all sockets. */
  socket: number | null;
  /** A control should cause none of the quantity, so its slope should be 0. */
  control: boolean;
  points: Point[];
  fit: Fit | null;
  /** Each point's distance above the fitted line. */
  residuals: number[];
  /** The fit's interval, widened by what the background may have added or taken. */
  interval: Range | null;
  /** The slopes that a correct metric may show: the kernel's range, widened by the tolerance. */
  allowed: Range;
  verdict: Outcome;
  /**
   * Set where independent counters agree with each other and miss the expectation: their names and their mean slope.
   */
  consensus?: { names: string[]; slope: number };
  /** The consensus overturned a pass or a failure, so the verdict is inconclusive. */
  disputed?: true;
}

export function outcomeOf(interval: Range | null, [lowest, highest]: Range): Outcome {
  if (!interval) return "inconclusive";
  const [low, high] = interval;
  if (low >= lowest && high <= highest) return "pass";
  return high < lowest || low > highest ? "fail" : "inconclusive";
}

/** A failure decides, and then any doubt. */
export function worstOf<Judged extends { verdict: Outcome }>(judged: readonly Judged[]): Judged | undefined {
  return judged.find(({ verdict }) => verdict === "fail") ?? judged.find(({ verdict }) => verdict === "inconclusive");
}

/** `doubt` is how far the background may have moved the slope, downward and upward. */
export function judgePoints(
  measured: Pick<KernelVerdict, "kernel" | "socket" | "control" | "points" | "allowed">,
  [down, up]: Range = [0, 0],
  fitter = fitLine,
): KernelVerdict {
  const fit = fitter(measured.points);
  const interval: Range | null = fit && [fit.interval[0] - down, fit.interval[1] + up];
  const residuals = fit ? measured.points.map(({ x, y }) => y - fit.intercept - fit.slope * x) : [];
  return { ...measured, fit, residuals, interval, verdict: outcomeOf(interval, measured.allowed) };
}

export function widthOf(range: Range | null): number {
  return range ? range[1] - range[0] : Infinity;
}

/** The kernels other than controls whose traffic is known most exactly, with the narrowest interval first. */
export function narrowest<Kernel extends KernelVerdict>(kernels: readonly Kernel[]): Kernel[] {
  const measuring = kernels.filter(({ control }) => !control);
  const least = Math.min(...measuring.map(({ allowed }) => widthOf(allowed)));
  return measuring
    .filter(({ allowed }) => widthOf(allowed) <= least + 1e-6)
    .sort((a, b) => widthOf(a.interval) - widthOf(b.interval));
}

/**
 * The slope against the true traffic. If independent counters agree, they give that traffic, and else the expectation
 * does.
 */
export function trueSlope({ fit, control, consensus }: KernelVerdict): number | undefined {
  return fit ? fit.slope / (consensus && !control ? consensus.slope : 1) : undefined;
}

/** Rounds a slope without showing a tiny negative one as -0.000. */
export function formatSlope(slope: number): string {
  return slope.toFixed(3).replace(/^-(0\.0+)$/, "$1");
}

export function formatSlopes(range: readonly number[]): string {
  return range.map(formatSlope).join(" to ");
}

export function labelOf({ kernel, socket }: Pick<KernelVerdict, "kernel" | "socket">): string {
  return socket === null ? kernel : `${kernel}, on socket ${socket},`;
}
