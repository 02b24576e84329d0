// What the pattern of a failure says about its cause.
import {
  type CountedCheck,
  type Quantity,
  type Sample,
  byName,
  elementAt,
  formatNumber,
  groupBy,
  sumOf,
  totalCount,
  unique,
} from "@pmon-bench/pmon-core";
import type { KernelVerdict } from "./kernel-verdict.js";
import { nominalOf, samplesOf, workOf } from "./readings.js";

export interface Cause {
  kind:
    | "factor"
    | "missing-boxes"
    | "swapped"
    | "filter"
    | "dead-counter"
    | "extra-traffic"
    | "partial"
    | "wrong-socket"
    | "beyond-peak"
    | "out-of-bounds"
    | "boxes-disagree"
    | "unknown";
  text: string;
}

/** How near a slope must be to be taken for a known one. */
const NEAR = 0.08;
/** Below this share of the busiest box, or of the expected traffic, a count is only background. */
const SILENT = 0.02;

/** What a metric may be counting in place of its quantity, as a weighted sum of quantities. */
const RIVALS: Partial<Record<Quantity, (Cause & { weights: Partial<Record<Quantity, number>> })[]>> = {
  "dram.read": [
    { kind: "swapped", weights: { "dram.write": 1 }, text: "Reads and writes are swapped: it follows the writes." },
    { kind: "extra-traffic", weights: { "dram.total": 1 }, text: "It counts writes as well as reads." },
  ],
  "dram.write": [
    { kind: "swapped", weights: { "dram.read": 1 }, text: "Reads and writes are swapped: it follows the reads." },
    { kind: "extra-traffic", weights: { "dram.total": 1 }, text: "It counts reads as well as writes." },
  ],
  "dram.total": [
    { kind: "partial", weights: { "dram.read": 1 }, text: "It counts only the reads." },
    { kind: "partial", weights: { "dram.write": 1 }, text: "It counts only the writes." },
  ],
  "remote.read": [
    { kind: "filter", weights: { "dram.read": 1 }, text: "Its node filter has no effect: it counts local reads too." },
    {
      kind: "swapped",
      weights: { "dram.read": 1, "remote.read": -1 },
      text: "Local and remote are swapped: it follows the local reads.",
    },
    { kind: "extra-traffic", weights: { "link.data": 1 }, text: "It counts remote writes as well as reads." },
  ],
  "link.data": [
    {
      kind: "partial",
      weights: { "remote.read": 1 },
      text: "It leaves out the data that is written to the other socket.",
    },
  ],
  "dma.toHost": [
    {
      kind: "swapped",
      weights: { "dma.fromHost": 1 },
      text: "Reads and writes are swapped: it follows what the device reads from memory.",
    },
    { kind: "extra-traffic", weights: { "dma.toHost": 1, "dma.fromHost": 1 }, text: "It counts both directions." },
  ],
  "dma.fromHost": [
    {
      kind: "swapped",
      weights: { "dma.toHost": 1 },
      text: "Reads and writes are swapped: it follows what the device writes to memory.",
    },
    { kind: "extra-traffic", weights: { "dma.toHost": 1, "dma.fromHost": 1 }, text: "It counts both directions." },
  ],
};

const FACTORS: [factor: number, hint: string][] = [
  [2, ""],
  [4, ""],
  [8, "A flit has 8 bytes and a byte 8 bits, and a line has 8 flits."],
  [16, ""],
  [32, ""],
  [64, "A line has 64 bytes: apply that once, and not on top of a scale from sysfs."],
  [512, "A sector has 512 bytes."],
  ...[1e3, 2 ** 10, 1e6, 2 ** 20, 1e9, 2 ** 30].map((factor): [number, string] => [
    factor,
    "Give the formula's unit, as in --unit MiB.",
  ]),
];

const isNear = (value: number, target: number): boolean => Math.abs(value / target - 1) <= NEAR;

/** The sums of all sockets, each beside its samples. */
function sumsOf(
  { series }: CountedCheck,
  kernels: readonly KernelVerdict[],
): (KernelVerdict & { slope: number; samples: Sample[] })[] {
  return series.flatMap(({ kernel, samples }) => {
    const own = kernels.find((one) => one.kernel === kernel && one.socket === null);
    return own?.fit ? { ...own, slope: own.fit.slope, samples } : [];
  });
}

type Sums = ReturnType<typeof sumsOf>;

function rivalOf({ quantity }: CountedCheck, sums: Sums): Cause | undefined {
  const amount = (name: string, sample: Sample): number =>
    name === quantity ? nominalOf(sample) : (sample.others?.[name as Quantity] ?? 0);
  const rival = RIVALS[quantity]?.find(({ weights }) => {
    const pairs = sums.map(({ slope, control, samples }) => {
      const work = sumOf(samples, workOf);
      const theirs = sumOf(samples, (sample) =>
        sumOf(Object.entries(weights), ([name, weight]) => weight * amount(name, sample)),
      );
      return { counted: control ? slope : (slope * sumOf(samples, nominalOf)) / work, theirs: theirs / work };
    });
    return (
      pairs.some(({ theirs }) => theirs > 0) &&
      pairs.every(({ counted, theirs }) => Math.abs(counted - theirs) <= 1.5 * NEAR)
    );
  });
  return rival && { kind: rival.kind, text: rival.text };
}

/** Boxes that counted nothing beside others that did, or that are not there, on a socket that reads low by their share. */
function missingBoxes(check: CountedCheck, kernels: readonly KernelVerdict[]): Cause | undefined {
  const counts = samplesOf(check).flatMap((sample) => sample.counts);
  const boxes = [...groupBy(counts, ({ socket, pmu }) => `${String(socket)} ${pmu}`).values()].map((own) => ({
    ...own[0],
    total: sumOf(own, (count) => Number(totalCount([count]))),
  }));
  const busiest = Math.max(...boxes.map(({ total }) => total));
  for (const [socket, own] of groupBy(boxes, (box) => box.socket)) {
    const silent = own
      .filter(({ total }) => total < SILENT * busiest)
      .map(({ pmu }) => pmu)
      .sort(byName);
    const live = own.length - silent.length;
    const slopes = kernels.flatMap((one) =>
      !one.control && [socket, null].includes(one.socket) ? (one.fit?.slope ?? []) : [],
    );
    const all = unique([own.length, check.mostBoxes ?? 0]).find(
      (count) => live > 0 && live < count && slopes.some((slope) => isNear(slope, live / count)),
    );
    if (all === undefined) continue;
    const others =
      silent.length > 0
        ? `A dead counter: ${silent.join(" and ")} counted nothing.`
        : "The others are hidden, perhaps by the BIOS, or left out of the formula.";
    const noun = /imc|umc/.test(own[0].pmu) ? "channels" : "boxes";
    return {
      kind: "missing-boxes",
      text: `It sees ${live} of ${all} ${noun}${socket === null ? "" : ` on socket ${socket}`}. ${others}`,
    };
  }
  return undefined;
}

/** The factor by which every kernel is off, if there is one. */
function commonFactor(sums: Sums): number | undefined {
  const [tightest] = sums
    .filter(({ control }) => !control)
    .sort((a, b) => a.allowed[1] - a.allowed[0] - (b.allowed[1] - b.allowed[0]));
  const [low = 0, high = 0] = tightest?.fit?.interval ?? [];
  if (!tightest || low * high <= 0 || high - low > 4 * NEAR * Math.abs(tightest.slope)) return undefined;
  const factor = tightest.slope;
  const fits = sums.every(
    ({ slope, allowed }) => slope / factor >= allowed[0] - NEAR && slope / factor <= allowed[1] + NEAR,
  );
  return fits && tightest.verdict === "fail" ? factor : undefined;
}

export function describeFactor(factor: number, { mostBoxes = 0 }: Pick<CountedCheck, "mostBoxes">): Cause {
  if (factor < 0) return { kind: "factor", text: "Its sign is reversed." };
  const size = Math.max(factor, 1 / factor);
  const [known, hint] = FACTORS.filter(([one]) => isNear(size, one)).sort(
    ([a], [b]) => Math.abs(a - size) - Math.abs(b - size),
  )[0] ?? [size, ""];
  const seen = Math.round(factor * mostBoxes);
  const asIf =
    seen > 0 && seen < mostBoxes && isNear(factor, seen / mostBoxes)
      ? `, as if it saw ${seen} of ${mostBoxes} boxes`
      : "";
  return {
    kind: "factor",
    text: `It is too ${factor > 1 ? "high" : "low"} by a factor of ${formatNumber(known)}${asIf}. ${hint}`.trim(),
  };
}

function failedControl({ series, quantity }: CountedCheck, sums: Sums): Cause | undefined {
  const failed = sums.filter(({ control, verdict }) => control && verdict === "fail");
  const roles = failed.map(({ kernel }) => series.find((one) => one.kernel === kernel)?.role);
  if (failed.length === 0) return undefined;
  if (quantity === "miss.latency" && roles.includes(undefined))
    return { kind: "filter", text: "Its node filter has no effect: it follows misses to the other memory too." };
  if (roles.includes("no-io"))
    return {
      kind: "filter",
      text: "It counts the cores' own requests as I/O, so its filter has no effect or is missing.",
    };
  if (roles.includes("cached")) return { kind: "extra-traffic", text: "It counts cache hits as well as misses." };
  return {
    kind: "extra-traffic",
    text: `It also counts what ${elementAt(failed, 0).kernel} does, which is none of its quantity.`,
  };
}

/** For a check that has failed. `breach` is a failure that no slope shows. */
export function causeOf(check: CountedCheck, kernels: readonly KernelVerdict[], breach: Cause | undefined): Cause {
  if (check.against) {
    const text = `The two kinds of box disagree. Validate ${check.against.name} by itself to tell which is wrong.`;
    return breach ?? { kind: "boxes-disagree", text };
  }
  if (breach?.kind === "dead-counter") return breach;
  const sums = sumsOf(check, kernels);
  const measuring = sums.filter(({ control }) => !control);
  const factor = commonFactor(check.quantity === "miss.latency" ? measuring : sums);
  const found =
    missingBoxes(check, kernels) ??
    (sums.some(({ verdict }) => verdict === "fail") ? rivalOf(check, sums) : undefined) ??
    (factor === undefined ? undefined : describeFactor(factor, check)) ??
    failedControl(check, sums) ??
    breach;
  if (found) return found;
  if (measuring.every(({ slope }) => Math.abs(slope) < SILENT))
    return {
      kind: "dead-counter",
      text: "It does not move with the traffic: a dead counter, or an event or filter that matches nothing.",
    };
  if (!sums.some(({ verdict }) => verdict === "fail"))
    return { kind: "wrong-socket", text: "The total is right, but it falls on the wrong socket." };
  const low = measuring.find(({ slope, allowed }) => slope < allowed[0]);
  return low && measuring.some(({ verdict }) => verdict === "pass")
    ? { kind: "partial", text: `It misses a kind of traffic that ${low.kernel} causes, and is right for others.` }
    : { kind: "unknown", text: "The pattern fits no known fault." };
}
