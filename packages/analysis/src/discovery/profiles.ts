// What a formula search works from: each kernel's expected traffic and each event's counts, per unit of the kernel's work.
import { type Expectation, sumOf, unique } from "@pmon-bench/pmon-core";
import { type End, FAR_END, NEAR_END } from "../verdict/amounts.js";

export interface KernelProfile {
  kernel: string;
  expected: Expectation[];
}

/** `expected` is the traffic of this much work. */
export function profileOfKernel(kernel: string, expected: readonly Expectation[], work: number): KernelProfile {
  return {
    kernel,
    expected: expected.map((term) => ({
      ...term,
      low: term.low / work,
      nominal: term.nominal / work,
      high: term.high / work,
    })),
  };
}

/** An event's counts per unit of one kernel's work. */
export interface EventRate {
  /** Null if some socket lacks the event's boxes. */
  total: number | null;
  bySocket: ReadonlyMap<number, number>;
}

export interface EventProfile {
  /** As a formula names it. */
  event: string;
  /** Its kind of PMU. */
  box: string;
  description?: string | undefined;
  /** Set for an event that a scan made up. Events with one `code` differ only in their unit masks. */
  scanned?: { code: string; mask: number } | undefined;
  /** By kernel. */
  rates: ReadonlyMap<string, EventRate>;
}

/** One kernel on one socket or on all. Its amounts are in units of `scale`, so that one slack suits every row. */
export interface Row {
  kernel: string;
  socket: number | null;
  /** The nominal amount. Where that is 0, it is the other sockets' amount, or for a control the kernel's work. */
  scale: number;
  low: number;
  nominal: number;
  high: number;
}

function rowOf({ kernel, expected }: KernelProfile, socket: number | null, end: End): Row {
  const amount = (bound: "low" | "nominal" | "high"): number =>
    sumOf(expected, (term) => (socket === null || end(term) === socket ? term[bound] : 0));
  const scale = amount("nominal") || sumOf(expected, ({ nominal }) => nominal) || 1;
  const [low, nominal, high] = [amount("low") / scale, amount("nominal") / scale, amount("high") / scale];
  return { kernel, socket, scale, low, nominal, high };
}

/** The rows that a formula must fit. Traffic between sockets may be counted at either end, which gives two sets of them. */
export function rowSetsOf(kernels: readonly KernelProfile[], events: readonly EventProfile[]): Row[][] {
  const rates = events.flatMap((event) => [...event.rates.values()]);
  const sockets = unique(rates.flatMap(({ bySocket }) => [...bySocket.keys()]));
  const goesBySocket = sockets.length > 1 || rates.some(({ total }) => total === null);
  const placed = kernels.filter(({ expected }) => goesBySocket && expected.every(({ socket }) => socket !== null));
  const hasFarEnd = placed.some(({ expected }) => expected.some(({ otherEnd }) => otherEnd !== undefined));
  return (hasFarEnd ? [NEAR_END, FAR_END] : [NEAR_END]).map((end) => [
    ...kernels.map((kernel) => rowOf(kernel, null, end)),
    ...placed.flatMap((kernel) => sockets.map((socket) => rowOf(kernel, socket, end))),
  ]);
}

/** An event's count in each row. NaN marks a row in which it was not counted, and every comparison passes over it. */
export function countsIn(rows: readonly Row[], { rates }: EventProfile): number[] {
  return rows.map(({ kernel, socket, scale }) => {
    const rate = rates.get(kernel);
    return ((socket === null ? rate?.total : rate?.bySocket.get(socket)) ?? NaN) / scale;
  });
}

/** How far an amount lies outside a row's range. */
export function excessOver({ low, high }: Row, amount: number): number {
  return amount > high ? amount - high : amount < low ? low - amount : 0;
}

/** Such as `triad, on socket 1`. */
export function placeOf({ kernel, socket }: Row): string {
  return socket === null ? kernel : `${kernel}, on socket ${socket}`;
}
