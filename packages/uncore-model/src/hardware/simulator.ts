import * as core from "@pmon-bench/pmon-core";
import { CORES_PER_SOCKET, FILL_BUFFERS, FITTED, NS } from "../design.js";
import type { Hierarchy, Requester } from "./hierarchy.js";
import type { Region } from "./memory-map.js";
import { DEVICE, REQUEST } from "./protocol.js";
import { type Customer, Usage, balance } from "./queues.js";
import { chargeTransactions, newTransactionCounts } from "./transactions.js";

const { LINE_BYTES } = core;

/** A thread or a device as the hardware sees it: a stream of addresses, and how soon each can follow the last. */
export interface Agent {
  by: { cpu: number } | { deviceSocket: number };
  region: Region;
  accesses: core.AccessStream;
  /** For a pointer chase, the number of independent chains of loads. */
  chains?: number;
  /** Throttles the agent to at most one step in this time. */
  leastStepNs?: number;
  mostSteps?: number;
}

export interface Progress {
  steps: number;
  startNs: number;
  endNs: number;
}

const CORE_REQUESTS = {
  load: REQUEST.read,
  store: REQUEST.fullLine,
  "partial store": REQUEST.ownership,
  "non-temporal store": REQUEST.streamingStore,
};
const deviceRequest = (access: core.Access): number => (access === "load" ? REQUEST.deviceRead : REQUEST.deviceWrite);
/** The lines that a device has in flight. */
const DEVICE_OVERLAP = 64;

/** An agent during one run. */
export class Runner implements Customer, Progress, Requester {
  // A field that starts as a number is updated in place. One that starts undefined allocates at every store.
  leastStepNs = 0;
  steps = 0;
  endNs = 0;
  stepNs = 0;
  readonly overlap: number;
  readonly socket: number;
  readonly id: number;
  readonly transactions = newTransactionCounts();
  readonly #requests: Uint8Array;
  readonly #accesses: core.AccessStream;
  readonly #region: Region;
  readonly #mostSteps: number = Infinity;

  constructor(
    { by, chains, accesses, region, leastStepNs = 0, mostSteps = Infinity }: Agent,
    readonly usage: Usage,
    readonly startNs: number,
    readonly keepsLines = true,
  ) {
    const isCore = "cpu" in by;
    this.socket = isCore ? Math.floor(by.cpu / CORES_PER_SOCKET) : by.deviceSocket;
    this.id = isCore ? by.cpu % CORES_PER_SOCKET : DEVICE;
    this.#requests = Uint8Array.from(accesses.pattern, (kind) => (isCore ? CORE_REQUESTS[kind] : deviceRequest(kind)));
    this.#accesses = accesses;
    this.#region = region;
    this.#mostSteps = mostSteps;
    this.overlap = !isCore
      ? DEVICE_OVERLAP
      : chains === undefined
        ? FITTED.streamOverlap
        : Math.min(chains, FILL_BUFFERS);
    this.leastStepNs = Math.max(leastStepNs, accesses.pattern.length * (isCore ? NS.issue : NS.device));
    this.endNs = startNs;
  }

  get isDone(): boolean {
    return this.steps >= this.#mostSteps;
  }

  /** Makes the accesses of one step, and returns the time that they take when they overlap. */
  step(hierarchy: Hierarchy): number {
    const requests = this.#requests;
    this.stepNs = 0;
    for (let index = 0; index < requests.length; index++) {
      const offset = this.#accesses.next();
      hierarchy.access(this, requests[index] ?? 0, this.#region.lineAt(offset), (offset / LINE_BYTES) | 0);
    }
    this.steps++;
    this.usage.steps++;
    return this.stepNs / this.overlap;
  }

  advance(hierarchy: Hierarchy, untilNs: number): void {
    while (this.endNs < untilNs && !this.isDone) this.endNs += Math.max(this.leastStepNs, this.step(hierarchy));
  }
}

const isRunning = (runner: Runner): boolean => !runner.isDone;

/** Traffic that goes on whatever the agents do. */
export interface BackgroundTraffic {
  readonly runners: readonly Runner[];
  advance(hierarchy: Hierarchy, untilNs: number): void;
}

/** Each agent runs for this long in turn, which sets how finely their accesses interleave. */
const TURN_NS = 500;
/** The queues' waits are recomputed after this many turns. */
const TURNS_PER_BALANCE = 40;

/** Advances the agents through simulated time. */
export class Simulator {
  nowNs = 0;
  readonly #usages = new WeakMap<core.AccessStream, Usage>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly background: BackgroundTraffic,
  ) {}

  #usageOf({ accesses }: Agent): Usage {
    const usage = this.#usages.get(accesses) ?? new Usage();
    this.#usages.set(accesses, usage);
    return usage;
  }

  #charge(runners: readonly Runner[]): void {
    for (const { transactions, usage } of runners) chargeTransactions(transactions, usage, this.hierarchy.tallies);
  }

  /** Runs until the time is up or every agent has taken its `mostSteps`. Each agent takes at least one step. */
  run(agents: readonly Agent[], durationNs: number): Progress[] {
    const runners = agents.map((agent) => new Runner(agent, this.#usageOf(agent), this.nowNs));
    const customers = [...runners, ...this.background.runners];
    const untilNs = this.nowNs + Math.max(1, durationNs);
    for (let turn = 0; this.nowNs < untilNs && (runners.length === 0 || runners.some(isRunning)); turn++) {
      if (turn % TURNS_PER_BALANCE === 0) {
        this.#charge(customers);
        balance(customers, this.hierarchy.waits);
        if (turn > 0) for (const { usage } of customers) if (usage.steps > 100) usage.fade();
      }
      this.nowNs = Math.min(untilNs, this.nowNs + TURN_NS);
      for (const runner of runners) runner.advance(this.hierarchy, this.nowNs);
      this.background.advance(this.hierarchy, this.nowNs);
    }
    this.#charge(customers);
    return runners.map(({ steps, startNs, endNs }) => ({ steps, startNs, endNs }));
  }
}
