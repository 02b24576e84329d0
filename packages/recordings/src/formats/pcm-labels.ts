// What the labels of pcm-memory's rows and the headings of its columns mean.
import type { Reading } from "../format.js";

export const PARTIAL_WRITES = "P. Write";

export type Counter = Pick<Reading, "event" | "box" | "place">;

export interface Label {
  /** Undefined where the label does not say, which means DRAM except in the system's totals. */
  memory: string | undefined;
  direction: "Read" | "Write" | typeof PARTIAL_WRITES;
  /** Undefined where the label leaves it to the table's title. */
  place: string | undefined;
  box: string | null;
  /** A row of a channel or port that is named in a row above. */
  continues: boolean;
}

const MEMORIES: Partial<Record<string, string>> = {
  DDR4: "DRAM",
  EDC: "MCDRAM",
  DDRT: "PMM",
  "DDR-T": "PMM",
  ".MEM": "CXL",
  "CXL.MEM": "CXL",
};
const LABEL = new RegExp(
  [
    String.raw`^(?:(?<system>System) |(?:NODE|ND|SKT) ?(?<socket>\d+) )?`,
    String.raw`(?:(?<memory>DRAM|DDR4|HBM|MCDRAM|EDC|PMM|DDR-?T|CXL|(?:CXL)?\.mem)[ _]?)?(?:Mem[ _])?`,
    String.raw`(?:(?:Ch ?|P)?(?<number>\d+)(?:[ _]R ?(?<rank>\d+))?[:_ ]*)?(?:(?<ofChannel>PMM|DDRT)_)?`,
    String.raw`(?:(?<partial>P\. Write)|(?<read>Read)|Write)(?<plural>s)?(?: Throughput)?$`,
  ].join(""),
  "i",
);

/** Takes a label without its unit. Sums of reads and writes, hit rates and CXL.cache give undefined. */
export function labelOf(text: string): Label | undefined {
  const parts: Partial<Record<string, string>> | undefined = LABEL.exec(text.trim().replace(/\s+/g, " "))?.groups;
  if (!parts) return undefined;
  const { system, socket, number, rank, partial, read, plural } = parts;
  const written = (parts.ofChannel ?? parts.memory)?.toUpperCase();
  const memory = MEMORIES[written ?? ""] ?? written;
  const box = `${memory === "CXL" ? "port" : "channel"}_${number ?? ""}${rank === undefined ? "" : `_rank_${rank}`}`;
  return {
    memory,
    direction: partial ? PARTIAL_WRITES : read ? "Read" : "Write",
    place: system ? "" : socket && `S${socket}`,
    box: number === undefined ? null : box,
    continues: plural !== undefined && number === undefined,
  };
}

export function counterOf({ memory, direction, box }: Label, place: string): Counter {
  const named = (prefix: string): Counter => ({ event: `${prefix} ${direction}`, box, place });
  if (direction === PARTIAL_WRITES) return { event: direction, box, place };
  if (memory !== undefined && memory !== "DRAM") return named(memory);
  if (place === "") return named(memory === undefined ? "System" : "System DRAM");
  return named(box === null ? "Mem" : box.includes("rank") ? "Rank" : "Ch");
}

/**
 * Memory other than DRAM has one event name for its channels, its sockets and the system. Only one of those levels is
 * kept, so that its traffic counts once.
 */
export function bestLevels<Item extends Counter>(items: readonly Item[]): Item[] {
  const levelOf = ({ box, place }: Counter): number => (box !== null ? 0 : place === "" ? 1 : 2);
  const best = new Map<string, number>();
  for (const item of items) best.set(item.event, Math.max(best.get(item.event) ?? 0, levelOf(item)));
  return items.filter((item) => levelOf(item) === best.get(item.event));
}
