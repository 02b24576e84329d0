import { type Access, type AccessStream, LINE_BYTES } from "@pmon-bench/pmon-core";
import { CORES_PER_SOCKET, FILL_BUFFERS, FITTED, NS } from "../design.js";
import type { Hierarchy } from "./hierarchy.js";
import type { Region } from "./memory-map.js";
import { type Customer, Usage, balance } from "./queues.js";
import { DEVICE, REQUEST } from "./tally.js";

/** A thread or a device, as the hardware sees it: addresses, and how soon each can follow the last. */
export interface Agent {
  by: { cpu: number } | { deviceSocket: number };
  region: Region;
  accesses: AccessStream;
  /** For loads that wait for each other: how many chains of them there are. */
  chains?: number;
  /** A throttle. */
  leastStepNs?: number;
  mostSteps?: number;
}

export interface Progress {
  steps: number;
  startNs: number;
  endNs: number;
}

const BY_CORE = {
  load: REQUEST.read,
  store: REQUEST.fullLine,
  "partial store": REQUEST.ownership,
  "non-temporal store": REQUEST.streamingStore,
};
const byDevice = (access: Access): number => (access === "load" ? REQUEST.deviceRead : REQUEST.deviceWrite);
const DEVICE_OVERLAP = 64;

/** An agent during one run. */
export class Runner implements Customer, Progress {
  readonly overlap: number;
  leastStepNs: number;
  steps = 0;
  endNs: number;
  readonly #socket: number;
  readonly #requester: number;
  readonly #requests: number[];

  constructor(
    private readonly agent: Agent,
    readonly usage: Usage,
    readonly startNs: number,
    private readonly keepsLines = true,
  ) {
    const { by, chains, accesses } = agent;
    const isCore = "cpu" in by;
    this.#socket = isCore ? Math.floor(by.cpu / CORES_PER_SOCKET) : by.deviceSocket;
    this.#requester = isCore ? by.cpu % CORES_PER_SOCKET : DEVICE;
    this.#requests = accesses.pattern.map((access) => (isCore ? BY_CORE[access] : byDevice(access)));
    this.overlap = !isCore
      ? DEVICE_OVERLAP
      : chains === undefined
        ? FITTED.streamOverlap
        : Math.min(chains, FILL_BUFFERS);
    this.leastStepNs = Math.max(agent.leastStepNs ?? 0, accesses.pattern.length * (isCore ? NS.issue : NS.device));
    this.endNs = startNs;
  }

  get isDone(): boolean {
    return this.steps >= (this.agent.mostSteps ?? Infinity);
  }

  /** Returns the step's time. */
  step(hierarchy: Hierarchy): number {
    const { accesses, region } = this.agent;
    hierarchy.usage = this.usage;
    hierarchy.nowNs = this.endNs;
    hierarchy.keepsLines = this.keepsLines;
    let ns = 0;
    for (const request of this.#requests) {
      const offset = accesses.next();
      ns += hierarchy.access(this.#socket, this.#requester, request, region.lineAt(offset), offset / LINE_BYTES);
    }
    this.steps++;
    this.usage.steps++;
    return ns / this.overlap;
  }

  advance(hierarchy: Hierarchy, untilNs: number): void {
    while (this.endNs < untilNs && !this.isDone) this.endNs += Math.max(this.leastStepNs, this.step(hierarchy));
  }
}

/** Traffic that goes on whatever the agents do. */
export interface Bystander {
  readonly customers: readonly Customer[];
  advance(hierarchy: Hierarchy, untilNs: number): void;
}

/** Agents take turns this often, which is how finely their accesses mix. */
const TURN_NS = 500;
/** The queues are balanced anew after this many turns. */
const TURNS_PER_BALANCE = 40;

/** Moves agents through time. */
export class Engine {
  nowNs = 0;
  readonly #usages = new WeakMap<AccessStream, Usage>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly bystander: Bystander,
  ) {}

  #usageOf({ accesses }: Agent): Usage {
    const usage = this.#usages.get(accesses) ?? new Usage();
    this.#usages.set(accesses, usage);
    return usage;
  }

  /** Runs for a time, or until every agent has taken its most steps. Each takes at least one. */
  run(agents: readonly Agent[], durationNs: number): Progress[] {
    const runners = agents.map((agent) => new Runner(agent, this.#usageOf(agent), this.nowNs));
    const customers = [...runners, ...this.bystander.customers];
    const endNs = this.nowNs + Math.max(1, durationNs);
    for (let turn = 0; this.nowNs < endNs && (runners.length === 0 || runners.some(({ isDone }) => !isDone)); turn++) {
      if (turn % TURNS_PER_BALANCE === 0) {
        balance(customers, this.hierarchy.waits);
        if (turn > 0) for (const { usage } of customers) if (usage.steps > 100) usage.fade();
      }
      this.nowNs = Math.min(endNs, this.nowNs + TURN_NS);
      for (const runner of runners) runner.advance(this.hierarchy, this.nowNs);
      this.bystander.advance(this.hierarchy, this.nowNs);
    }
    return runners.map(({ steps, startNs, endNs: ownEndNs }) => ({ steps, startNs, endNs: ownEndNs }));
  }
}
