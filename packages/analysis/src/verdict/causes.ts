// What the pattern of a failure says about its cause.
import {
  type FormulaSamples,
  type KnownHost,
  type Quantity,
  type Sample,
  byName,
  elementAt,
  groupBy,
  sumOf,
  totalCount,
  unique,
  withoutUnusedSlots,
} from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { type Diagnosis, NEAR, describeFactor, isNear } from "./factors.js";
import { type KernelVerdict, narrowest, trueSlope, widthOf } from "./kernel-verdict.js";
import { MIX_UPS } from "./mix-ups.js";
import { nominalOf, formulaCountsOf, workOf } from "./readings.js";
import type { Cause } from "./cause.js";

/** Below this share of the busiest box, or of the expected traffic, a count is only background. */
const SILENT = 0.02;

/** Each kernel's verdict on the sum of all sockets, with its slope and samples. */
function sumsOf(
  { series }: FormulaSamples,
  kernels: readonly KernelVerdict[],
): (KernelVerdict & { slope: number; samples: Sample[] })[] {
  return series.flatMap(({ kernel, samples }) => {
    const sum = kernels.find((judged) => judged.kernel === kernel && judged.socket === null);
    const slope = sum && trueSlope(sum);
    return sum && slope !== undefined ? { ...sum, slope, samples } : [];
  });
}

type Sums = ReturnType<typeof sumsOf>;

function mixUpOf({ quantity }: FormulaSamples, sums: Sums): Cause | undefined {
  const amount = (name: string, sample: Sample): number =>
    name === quantity ? nominalOf(sample) : (sample.others?.[name as Quantity] ?? 0);
  const mixUp = MIX_UPS[quantity]?.find(({ weights }) => {
    const pairs = sums.map(({ slope, control, samples }) => {
      const work = sumOf(samples, workOf);
      const alternative = sumOf(samples, (sample) =>
        sumOf(Object.entries(weights), ([name, weight]) => weight * amount(name, sample)),
      );
      return { counted: control ? slope : (slope * sumOf(samples, nominalOf)) / work, alternative: alternative / work };
    });
    return (
      pairs.some(({ alternative }) => alternative > 0) &&
      pairs.every(({ counted, alternative }) => Math.abs(counted - alternative) <= 1.5 * NEAR)
    );
  });
  return mixUp && { kind: mixUp.kind, text: mixUp.text };
}

/** Finds a socket that reads low by just the share of its boxes that are absent or counted nothing. */
function missingBoxes(check: FormulaSamples, kernels: readonly KernelVerdict[], host?: KnownHost): Cause | undefined {
  const counts = formulaCountsOf(check);
  const listed = [...groupBy(counts, ({ socket, pmu }) => `${String(socket)} ${pmu}`).values()].map((boxCounts) => ({
    socket: boxCounts[0].socket,
    box: boxCounts[0].pmu,
    total: sumOf(boxCounts, (count) => Number(totalCount([count]))),
  }));
  const boxes = withoutUnusedSlots(listed, host);
  const busiest = Math.max(...boxes.map(({ total }) => total));
  for (const [socket, socketBoxes] of groupBy(boxes, (box) => box.socket)) {
    const silent = socketBoxes
      .filter(({ total }) => total < SILENT * busiest)
      .map(({ box }) => box)
      .sort(byName);
    const live = socketBoxes.length - silent.length;
    const slopes = kernels.flatMap((judged) =>
      !judged.control && [socket, null].includes(judged.socket) ? (judged.fit?.slope ?? []) : [],
    );
    const all = unique([socketBoxes.length, check.mostBoxes ?? 0]).find(
      (count) => live > 0 && live < count && slopes.some((slope) => isNear(slope, live / count, NEAR / 2)),
    );
    if (all === undefined) continue;
    const others =
      silent.length > 0
        ? `A dead counter: ${silent.join(" and ")} counted nothing.`
        : "The others are hidden, perhaps by the BIOS, or left out of the formula.";
    const noun = /imc|umc|mbox|^uncore_type_6_/i.test(socketBoxes[0].box) ? "channels" : "boxes";
    return {
      kind: "missing-boxes",
      text: `It sees ${live} of ${all} ${noun}${socket === null ? "" : ` on socket ${socket}`}. ${others}`,
    };
  }
  return undefined;
}

/** An interval must be narrower than this to tell apart small errors, such as 15 of 16 channels and GiB for GB. */
const SHARP_INTERVAL = 0.025;

/** The cause, if every kernel is off by one factor. */
function commonFactor(check: FormulaSamples, all: Sums): Diagnosis | undefined {
  const isLatency = check.quantity === "miss.latency";
  const sums = isLatency ? all.filter(({ control }) => !control) : all;
  const exact = narrowest(sums);
  const [tightest] = exact;
  const [low = 0, high = 0] = tightest?.fit?.interval ?? [];
  if (!tightest || low * high <= 0 || high - low > 4 * NEAR * Math.abs(tightest.slope)) return undefined;
  const factor = median(exact.map(({ slope }) => slope));
  const fits = sums.every(({ slope, allowed, interval }) => {
    const slack = isLatency ? NEAR : widthOf(interval) / 2 / Math.abs(factor);
    return slope / factor >= allowed[0] - slack && slope / factor <= allowed[1] + slack;
  });
  return fits && exact.some(({ verdict }) => verdict === "fail")
    ? { ...describeFactor(factor, check, high - low < SHARP_INTERVAL), factor }
    : undefined;
}

function failedControl({ series, quantity, metric }: FormulaSamples, sums: Sums): Cause | undefined {
  const failed = sums.filter(({ control, verdict }) => control && verdict === "fail");
  const roles = failed.map(({ kernel }) => series.find((candidate) => candidate.kernel === kernel)?.role);
  if (failed.length === 0) return undefined;
  if (quantity === "miss.latency" && roles.includes(undefined))
    return { kind: "filter", text: "Its node filter has no effect: it follows misses to the other memory too." };
  if (
    metric.destination !== undefined &&
    failed.some(({ samples }) => samples.some(({ others }) => others?.["remote.read"]))
  )
    return {
      kind: "filter",
      text: `It counts data for other nodes than ${metric.destination}, so its destination filter is wrong or missing.`,
    };
  if (roles.includes("no-io"))
    return {
      kind: "filter",
      text: "It counts the cores' own requests as I/O, so its filter has no effect or is missing.",
    };
  if (roles.includes("cached")) return { kind: "extra-traffic", text: "It counts cache hits as well as misses." };
  return {
    kind: "extra-traffic",
    text: `It also counts what ${elementAt(failed, 0).kernel} does, which should cause none of this quantity.`,
  };
}

/** Some kernel is counted too high on one socket, and too low on another. */
function isMisplaced(kernels: readonly KernelVerdict[]): boolean {
  const sideOf = ({ fit, control }: KernelVerdict): number => Math.sign((fit?.slope ?? 0) - (control ? 0 : 1));
  const failed = kernels.filter(({ verdict }) => verdict === "fail");
  return failed.some((failure) =>
    kernels.some(
      (other) =>
        other.kernel === failure.kernel &&
        other.socket !== null &&
        other.verdict !== "pass" &&
        sideOf(other) !== sideOf(failure),
    ),
  );
}

/**
 * Diagnoses a formula that has failed. `violation` is a failure that no slope shows, such as a rate beyond the peak.
 */
export function causeOf(
  check: FormulaSamples,
  kernels: readonly KernelVerdict[],
  violation: Cause | undefined,
  host?: KnownHost,
): Diagnosis {
  if (check.against) {
    const text = `The two kinds of box disagree. Validate ${check.against.name} by itself to tell which is wrong.`;
    return violation ?? { kind: "boxes-disagree", text };
  }
  if (violation?.kind === "dead-counter") return violation;
  const sums = sumsOf(check, kernels);
  const measuring = sums.filter(({ control }) => !control);
  const hasSumFailed = sums.some(({ verdict }) => verdict === "fail");
  const found =
    missingBoxes(check, kernels, host) ??
    (hasSumFailed ? mixUpOf(check, sums) : undefined) ??
    commonFactor(check, sums) ??
    failedControl(check, sums) ??
    violation;
  if (found) return found;
  if (measuring.every(({ slope }) => Math.abs(slope) < SILENT))
    return {
      kind: "dead-counter",
      text: "It does not move with the traffic: a dead counter, or an event or filter that matches nothing.",
    };
  if (!hasSumFailed && isMisplaced(kernels))
    return { kind: "wrong-socket", text: "The total is right, but it falls on the wrong socket." };
  const [low, high] = [
    measuring.find(({ slope, allowed }) => slope < allowed[0]),
    measuring.find(({ slope, allowed }) => slope > allowed[1]),
  ];
  if (measuring.some(({ verdict }) => verdict === "pass")) {
    if (low)
      return {
        kind: "partial",
        text: `It misses a kind of traffic that ${low.kernel} causes, and is right for others.`,
      };
    if (high)
      return {
        kind: "extra-traffic",
        text: `It counts too much of what ${high.kernel} causes, and is right for others.`,
      };
  }
  return { kind: "unknown", text: "The pattern fits no known fault." };
}
