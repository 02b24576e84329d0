import { type KnownHost, groupBy, sumOf, withoutUnusedSlots } from "@pmon-bench/pmon-core";
import type { Tally } from "./ledger.js";

/** Linux gives 0, and no error, for an iMC that it could not map and for one that the processor does not use. */
export function withoutDeadBoxes(tallies: readonly Tally[], host: KnownHost): Tally[] {
  const dram = tallies.filter(({ metric }) => metric.quantity?.startsWith("dram."));
  const liveSockets = new Set(dram.flatMap(({ socket, total }) => (total > 0 ? [socket] : [])));
  const boxes = [...groupBy(dram, ({ socket, channel }) => [socket, channel].join()).values()].flatMap((own) => {
    const [{ socket, channel: box }] = own;
    return box === undefined ? [] : { socket, box, total: sumOf(own, ({ total }) => total), own };
  });
  const used = withoutUnusedSlots(boxes, host);
  const dead = new Set([
    ...dram.filter(({ socket }) => !liveSockets.has(socket)),
    ...boxes.flatMap((box) => (used.includes(box) ? [] : box.own)),
  ]);
  return tallies.filter((tally) => !dead.has(tally));
}
