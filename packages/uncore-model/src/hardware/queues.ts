// Each socket's DRAM and each direction of the QPI links is one queue, whose wait is queueNs × busy / (1 − busy).
import * as design from "../design.js";

const { FITTED, QUEUES, SOCKETS } = design;

export const dramQueue = (socket: number): number => socket;
export const linkQueue = (receiver: number): number => SOCKETS + receiver;

/** The total demand of an agent's recent steps. */
export class Usage {
  steps = 0;
  /** The time that its accesses would take if nothing queued. */
  unloadedNs = 0;
  /** How often it waited in each queue, and for how long it kept each busy. */
  readonly visits = new Float64Array(QUEUES);
  readonly busyNs = new Float64Array(QUEUES);

  /** Halves every sum, so that older steps weigh less. */
  fade(): void {
    this.steps /= 2;
    this.unloadedNs /= 2;
    for (let queue = 0; queue < QUEUES; queue++) {
      this.visits[queue] = (this.visits[queue] ?? 0) / 2;
      this.busyNs[queue] = (this.busyNs[queue] ?? 0) / 2;
    }
  }
}

/** An agent as the queues see it. `overlap` is the number of its accesses in flight. */
export interface Customer {
  usage: Usage;
  overlap: number;
  leastStepNs: number;
}

const SWEEPS = 3;
const HALVINGS = 16;

/** Returns a queue's utilisation. By Little's law, a customer's rate is its accesses in flight divided by their latency. */
function utilisation(queue: number, customers: readonly Customer[], waits: Float64Array): number {
  let share = 0;
  for (const { usage, overlap, leastStepNs } of customers) {
    if (usage.busyNs[queue] === 0) continue;
    let ns = usage.unloadedNs;
    for (let other = 0; other < QUEUES; other++) ns += (usage.visits[other] ?? 0) * (waits[other] ?? 0);
    share += (usage.busyNs[queue] ?? 0) / Math.max(ns / overlap, usage.steps * leastStepNs);
  }
  return share;
}

/** Solves for `waits` by bisection, so that each wait matches the utilisation that the customers reach under it. */
export function balance(customers: readonly Customer[], waits: Float64Array): void {
  const active = customers.filter(({ usage }) => usage.steps > 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let queue = 0; queue < QUEUES; queue++) {
      let [low, high] = [0, 1];
      for (let halving = 0; halving < HALVINGS; halving++) {
        const busy = (low + high) / 2;
        waits[queue] = (FITTED.queueNs * busy) / (1 - busy);
        if (utilisation(queue, active, waits) > busy) low = busy;
        else high = busy;
      }
    }
  }
}
