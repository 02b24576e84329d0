// What the live view's bars stand for, and what each is drawn against.
import type { Interval, Value } from "@pmon-bench/library";
import type { BandwidthLimits } from "@pmon-bench/library/bandwidth-limits";
import {
  MiB,
  formatAmount,
  formatValueRate,
  groupBy,
  growsWithTime,
  sumOf,
  withoutUnusedSlots,
} from "@pmon-bench/pmon-core";

/** DRAM traffic in bytes per second. It is null if it was not counted, and `reads` is if they are not told from writes. */
export interface Traffic {
  rate: number | null;
  reads: number | null;
  /** What a full bar means. */
  scale: number;
}

export interface SocketGauge extends Traffic {
  label: string;
  /** False where the scale is only the most seen so far. */
  hasLimit: boolean;
  notes: string[];
  channels: (Traffic & { label: string })[];
}

/** Any other event or metric, against the most that it has been. */
export interface ValueGauge {
  label: string;
  fill: number | null;
  text: string;
}

export interface Gauges {
  sockets: SocketGauge[];
  others: ValueGauge[];
}

const isDram = ({ name }: Value): boolean => /^dram\.(read|write|total)$/i.test(name);
const labelOf = (socket: number | null): string => (socket === null ? "" : `S${socket}`);

/** Undefined if the rows are only the reads or only the writes, which say nothing of the headroom. */
function trafficOf(rows: readonly Value[], seconds: number): Omit<Traffic, "scale"> | undefined {
  const rateOf = (quantity: string): number | undefined => {
    // A quantity that was asked for in two spellings has its rows twice.
    const spelling = rows.find(({ name }) => name.toLowerCase() === quantity)?.name;
    const own = rows.filter(({ name }) => name === spelling);
    if (own.length === 0) return undefined;
    return sumOf(own, ({ value, unit }) => (value ?? NaN) * (unit === "MiB" ? MiB : 1)) / seconds;
  };
  const [reads, writes] = [rateOf("dram.read"), rateOf("dram.write")];
  const rate = reads === undefined || writes === undefined ? rateOf("dram.total") : reads + writes;
  const known = (figure = NaN): number | null => (Number.isNaN(figure) ? null : figure);
  return rate === undefined ? undefined : { rate: known(rate), reads: known(reads) };
}

/** Follows the intervals, and remembers the most that each value has been. */
export class GaugeBoard {
  readonly #highest = new Map<string, number>();

  constructor(private readonly limits: BandwidthLimits) {}

  #highestOf(key: string, value: number | null): number {
    const highest = Math.max(this.#highest.get(key) ?? 0, value ?? 0);
    this.#highest.set(key, highest);
    return highest;
  }

  #channelsOf(socket: number | null, rows: readonly Value[], seconds: number, scale: number): SocketGauge["channels"] {
    const boxes = [...groupBy(rows, ({ box }) => box)].flatMap(([box, own]) => {
      const traffic = trafficOf(own, seconds);
      if (box === undefined || !traffic) return [];
      return { ...traffic, socket, box, total: this.#highestOf(`${labelOf(socket)} ${box}`, traffic.rate) };
    });
    // A channel without DIMMs adds nothing to what the socket can carry.
    const each = scale / Math.max(1, boxes.filter(({ total }) => total > 0).length);
    return boxes.length < 2 || boxes.every(({ total }) => total === 0)
      ? []
      : withoutUnusedSlots(boxes, this.limits.host).map(({ box, rate, reads }) => ({
          label: box.replace(/^(uncore|amd)_/, ""),
          ...{ rate, reads, scale: each },
        }));
  }

  #otherOf(row: Value, seconds: number): ValueGauge {
    const label = [row.name, labelOf(row.socket), row.box].filter(Boolean).join(" ");
    const level = row.value === null ? null : row.value / (growsWithTime(row) ? seconds : 1);
    const highest = this.#highestOf(label, level);
    return {
      label,
      fill: level === null ? null : highest > 0 ? level / highest : 0,
      text: formatValueRate(row, seconds) || `${formatAmount(row)} ${row.value === null ? "" : row.unit}`.trim(),
    };
  }

  gaugesOf({ seconds, values, boxes = values }: Interval): Gauges {
    const drawn = new Set<Value>();
    const sockets = [...groupBy(values.filter(isDram), ({ socket }) => socket)].flatMap(([socket, rows]) => {
      const counted = trafficOf(rows, seconds);
      if (!counted) return [];
      for (const row of rows) drawn.add(row);
      // Linux gives 0 for an iMC that it could not map, and a socket with DIMMs is never quite idle.
      const traffic = this.#highestOf(labelOf(socket), counted.rate) > 0 ? counted : { rate: null, reads: null };
      const { rate, reads } = traffic;
      const readShare = rate && reads !== null ? Math.min(1, reads / rate) : undefined;
      const limit = this.limits.of(socket, { bytesPerSecond: rate ?? undefined, readShare });
      // All sockets share one scale, so that their bars can be compared.
      const highest = this.#highestOf("all sockets", rate);
      const share = Math.min(...rows.map(({ runningShare }) => runningShare));
      const notes = [
        readShare !== undefined && `${Math.round(100 * readShare)}% reads`,
        limit?.latencyNs !== undefined && `about ${Math.round(limit.latencyNs)} ns`,
        rate !== null && share < 0.9995 && "multiplexed",
      ].filter((note) => typeof note === "string");
      return { socket, traffic, limit, highest, notes };
    });
    const highest = Math.max(0, ...sockets.map((one) => one.highest));
    return {
      sockets: sockets.map(({ socket, traffic, limit, notes }) => {
        const scale = limit?.bytesPerSecond ?? highest;
        const own = boxes.filter((row) => isDram(row) && row.socket === socket);
        const channels = this.#channelsOf(socket, own, seconds, scale);
        return { label: labelOf(socket) || "DRAM", ...traffic, scale, hasLimit: limit !== undefined, notes, channels };
      }),
      others: values.filter((row) => !drawn.has(row)).map((row) => this.#otherOf(row, seconds)),
    };
  }
}
