// What each transaction costs in QPI packets, home agent requests and queue time. An access only counts its
// transactions, and their costs are added up in bulk, which is much faster than adding them for every line.
import { elementAt } from "@pmon-bench/pmon-core";
import * as design from "../design.js";
import { DATA_FLITS, PACKET, TRANSACTION, TRANSACTIONS } from "./protocol.js";
import { type Usage, dramQueue, linkQueue } from "./queues.js";
import { type Tally, add, packetIndex } from "./tally.js";

const { FITTED, LINKS, NS, SOCKETS } = design;

export const transactionIndex = (kind: number, from: number, home: number, link: number): number =>
  ((kind * SOCKETS + from) * SOCKETS + home) * LINKS + link;

function charge(
  { kind, from, home, link }: { kind: number; from: number; home: number; link: number },
  count: number,
  usage: Usage,
  tallies: readonly Tally[],
): void {
  const isRemote = home !== from;
  const send = (to: number, packet: number, flits = 1): void => {
    add(elementAt(tallies, to).packets, packetIndex(link, packet), count);
    add(usage.busyNs, linkQueue(to), count * flits * NS.flit);
  };
  const isRead = kind === TRANSACTION.read || kind === TRANSACTION.readToOwn;
  // The other socket sees every miss, as a request if it is the line's home and as a snoop if it is not.
  if (kind !== TRANSACTION.write && isRemote) {
    send(home, !isRead ? PACKET.invalidate : kind === TRANSACTION.read ? PACKET.read : PACKET.readToOwn);
  } else if (kind !== TRANSACTION.write) {
    send(SOCKETS - 1 - from, PACKET.snoop);
    send(from, PACKET.snoopResponse);
  }
  if (kind === TRANSACTION.invalidate) return;
  add(elementAt(tallies, home).home, isRead ? 0 : 1, count);
  add(usage.busyNs, dramQueue(home), count * (isRead ? FITTED.dramReadNs : FITTED.dramWriteNs));
  if (isRemote && isRead) {
    send(from, PACKET.data, 1 + DATA_FLITS);
  } else if (isRemote) {
    send(home, PACKET.writeBack);
    send(home, PACKET.writeBackData, 1 + DATA_FLITS);
    send(from, PACKET.completion);
  }
  // No requester waits for a write-back.
  if (kind === TRANSACTION.write) return;
  add(usage.visits, dramQueue(home), count);
  if (isRemote) add(usage.visits, linkQueue(isRead ? from : home), count);
}

/** Returns an empty array of counts, to be indexed by `transactionIndex`. */
export const newTransactionCounts = (): Float64Array => new Float64Array(transactionIndex(TRANSACTIONS, 0, 0, 0));

/** Adds the costs of the counted transactions to an agent's usage and to the sockets' tallies, and clears the counts. */
export function chargeTransactions(counts: Float64Array, usage: Usage, tallies: readonly Tally[]): void {
  for (let kind = 0; kind < TRANSACTIONS; kind++)
    for (let from = 0; from < SOCKETS; from++)
      for (let home = 0; home < SOCKETS; home++)
        for (let link = 0; link < LINKS; link++) {
          const count = counts[transactionIndex(kind, from, home, link)];
          if (count) charge({ kind, from, home, link }, count, usage, tallies);
        }
  counts.fill(0);
}
