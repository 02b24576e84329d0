// Each socket's memory and each direction of the links is one queue, whose wait is queueNs × busy / (1 − busy).
import * as design from "../design.js";

const { FITTED, QUEUES, SOCKETS } = design;

export const dramQueue = (socket: number): number => socket;
export const linkQueue = (receiver: number): number => SOCKETS + receiver;

/** What an agent's recent steps asked of the system, in all. */
export class Usage {
  steps = 0;
  /** The time that its accesses would take if nothing queued. */
  unloadedNs = 0;
  /** How often it waited in each queue, and for how long it kept each busy. */
  readonly visits = new Float64Array(QUEUES);
  readonly busyNs = new Float64Array(QUEUES);

  /** Older steps count for less. */
  fade(): void {
    this.steps /= 2;
    this.unloadedNs /= 2;
    for (let queue = 0; queue < QUEUES; queue++) {
      this.visits[queue] = (this.visits[queue] ?? 0) / 2;
      this.busyNs[queue] = (this.busyNs[queue] ?? 0) / 2;
    }
  }
}

export interface Customer {
  usage: Usage;
  overlap: number;
  leastStepNs: number;
}

const SWEEPS = 3;
const HALVINGS = 16;

/** Little's law gives each customer's rate: the accesses in flight over the time of one. */
function busyShare(queue: number, customers: readonly Customer[], waits: Float64Array): number {
  let share = 0;
  for (const { usage, overlap, leastStepNs } of customers) {
    if (usage.busyNs[queue] === 0) continue;
    let ns = usage.unloadedNs;
    for (let other = 0; other < QUEUES; other++) ns += (usage.visits[other] ?? 0) * (waits[other] ?? 0);
    share += (usage.busyNs[queue] ?? 0) / Math.max(ns / overlap, usage.steps * leastStepNs);
  }
  return share;
}

/** Sets `waits` to those at which the customers keep each queue just busy enough to cause them. */
export function balance(customers: readonly Customer[], waits: Float64Array): void {
  const active = customers.filter(({ usage }) => usage.steps > 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let queue = 0; queue < QUEUES; queue++) {
      let [low, high] = [0, 1];
      for (let halving = 0; halving < HALVINGS; halving++) {
        const busy = (low + high) / 2;
        waits[queue] = (FITTED.queueNs * busy) / (1 - busy);
        if (busyShare(queue, active, waits) > busy) low = busy;
        else high = busy;
      }
    }
  }
}
