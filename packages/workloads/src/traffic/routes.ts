import {
  type Expectation,
  type Quantity,
  type Topology,
  type Traffic,
  type TrafficRules,
  groupBy,
  homeOfNode,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";

/** The share of a buffer that each node holds. */
export type Homes = { node: number | null; share: number }[];

export interface Server {
  topology: Topology;
  rules: TrafficRules;
}

/** A range of bytes per unit of work, and the cause of that traffic. */
export type Term = Pick<Expectation, "term" | "low" | "nominal" | "high">;

/** What one unit of work moves, wherever its memory is. */
export interface Movement {
  /** Reads go from memory to the thread or device, and writes the other way. */
  reads: Term[];
  writes: Term[];
  /** Reads that the memory controller makes to complete partial writes. They cross no link between sockets. */
  underfills?: Term[];
  /** The writes do not pass through the LLC, so they cause no write-backs. */
  nonTemporal?: boolean;
}

/** A thread or a device, the nodes of its memory, and the units of work that it did. */
export interface Requester {
  socket: number | null;
  homes: Homes;
  units: number;
}

export const exactly = (term: string, bytes: number): Term => ({ term, low: bytes, nominal: bytes, high: bytes });
export const atMost = (term: string, bytes: number): Term => ({ term, low: 0, nominal: 0, high: bytes });

/** Adds up terms by quantity, socket and reason. */
export class Ledger {
  readonly #entries: (Expectation & { quantity: Quantity })[] = [];

  add(quantity: Quantity, terms: readonly Term[], units: number, socket: number | null, otherEnd?: number): void {
    for (const { term, low, nominal, high } of terms) {
      if (high * units > 0)
        this.#entries.push({
          quantity,
          socket,
          otherEnd,
          term,
          low: low * units,
          nominal: nominal * units,
          high: high * units,
        });
    }
  }

  addAll(traffic: Traffic): this {
    for (const [quantity, terms] of Object.entries(traffic))
      for (const term of terms) this.add(quantity as Quantity, [term], 1, term.socket, term.otherEnd);
    return this;
  }

  traffic(): Traffic {
    const traffic: Traffic = {};
    const groups = groupBy(this.#entries, (entry) => [entry.quantity, entry.socket, entry.otherEnd, entry.term].join());
    for (const parts of groups.values()) {
      const [{ quantity, ...first }] = parts;
      const total = (bound: "low" | "nominal" | "high"): number => sumOf(parts, (part) => part[bound]);
      (traffic[quantity] ??= []).push({ ...first, low: total("low"), nominal: total("nominal"), high: total("high") });
    }
    return traffic;
  }
}

export function sumTraffic(parts: readonly Traffic[]): Traffic {
  return parts.reduce((ledger, part) => ledger.addAll(part), new Ledger()).traffic();
}

/** Splits a requester's units of work by the socket that holds their memory. */
export function routesOf(
  { homes, units }: Requester,
  topology: Topology,
): { home: number | null; isDram: boolean; units: number }[] {
  return homes.flatMap(({ node, share }) => {
    const { sockets, hasCpus } = node === null ? { sockets: [], hasCpus: true } : homeOfNode(topology, node);
    return (sockets.length > 0 ? sockets : [null]).map((home, _, all) => ({
      home,
      isDram: hasCpus,
      units: (units * share) / all.length,
    }));
  });
}

/** Adds the traffic at the memory controllers. That of a node without CPUs, such as CXL memory, may bypass them. */
export function addDram(
  ledger: Ledger,
  { reads, writes, underfills = [] }: Movement,
  route: ReturnType<typeof routesOf>[number],
): void {
  const seen = (terms: Term[]): Term[] =>
    route.isDram
      ? terms
      : terms.map(({ term, high }) => atMost(`${term}, to a node without CPUs (such as CXL memory)`, high));
  for (const [quantity, terms] of [
    ["dram.read", [...reads, ...underfills]],
    ["dram.write", writes],
  ] as const) {
    ledger.add(quantity, seen([...terms]), route.units, route.home);
    ledger.add("dram.total", seen([...terms]), route.units, route.home);
  }
}

/**
 * Adds data on the UPI, QPI or xGMI links, at the receiving socket. If either end is unknown, the data may not cross
 * one.
 */
export function addLinks(
  ledger: Ledger,
  { reads, writes }: Movement,
  units: number,
  [socket, home]: readonly (number | null)[],
  { cpus }: Topology,
): void {
  const sockets = unique(cpus.map((cpu) => cpu.socket));
  for (const [quantity, toRequester, toHome] of [
    ["link.data", reads, writes],
    ["link.coherent", reads, writes],
    ["link.read", reads, []],
    ["link.write", [], writes],
  ] as const) {
    const bytes = sumOf([...toRequester, ...toHome], ({ high }) => high);
    if (typeof socket !== "number" || typeof home !== "number") {
      if (sockets.length > 1) ledger.add(quantity, [atMost("between unknown sockets", bytes)], units, null);
    } else if (socket !== home) {
      ledger.add(quantity, toRequester, units, socket, home);
      ledger.add(quantity, toHome, units, home, socket);
      // Whatever the route, the two ends see exactly the data that they exchange.
      for (const third of sockets.filter((other) => other !== socket && other !== home))
        ledger.add(quantity, [atMost("routed through a third socket", bytes)], units, third);
    }
  }
}

/** Adds the requests that leave a socket's LLC, by where their memory is. */
function addRequests(
  ledger: Ledger,
  { reads, writes, nonTemporal }: Movement,
  socket: number | null,
  { home, units }: ReturnType<typeof routesOf>[number],
): void {
  if (!nonTemporal) ledger.add("llc.writeback", writes, units, socket);
  for (const [kind, terms] of [
    ["read", reads],
    ["write", writes],
  ] as const) {
    if (socket === null || home === null) {
      const unsure = terms.map(({ term, high }) => atMost(`${term}, on an unknown socket`, high));
      ledger.add(`local.${kind}`, unsure, units, null);
    } else if (socket === home) ledger.add(`local.${kind}`, terms, units, socket);
    else ledger.add(`remote.${kind}`, terms, units, socket, home);
  }
}

/** The traffic of threads that all run one kernel. Traffic between the SNC or NPS nodes of a socket crosses no link. */
export function threadTraffic(movement: Movement, threads: readonly Requester[], { topology, rules }: Server): Traffic {
  const ledger = new Ledger();
  const directory = [
    atMost(
      "directory updates",
      sumOf(movement.reads, ({ high }) => high),
    ),
  ];
  // Traffic is linear in the work, so threads with the same socket and memory are routed together.
  const alike = groupBy(threads, ({ socket, homes }) => JSON.stringify([socket, homes]));
  for (const group of alike.values()) {
    const thread = { ...group[0], units: sumOf(group, ({ units }) => units) };
    for (const route of routesOf(thread, topology)) {
      addDram(ledger, movement, route);
      const { socket } = thread;
      addLinks(ledger, movement, route.units, [socket, route.home], topology);
      addRequests(ledger, movement, socket, route);
      const isRemote = socket !== null && route.home !== null && route.home !== socket;
      if (isRemote && rules.directoryWrites) addDram(ledger, { reads: [], writes: directory }, route);
    }
  }
  return ledger.traffic();
}
