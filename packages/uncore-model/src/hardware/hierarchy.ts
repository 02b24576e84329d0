// This code runs for every simulated line. V8 compiles a module's constants into the code but loads imported names at
// each use, so the files in this folder copy their imports into constants.
import type { Behaviour } from "../behaviour.js";
import * as design from "../design.js";
import type { Random } from "../random.js";
import type { BitSet } from "./bit-set.js";
import * as drams from "./dram.js";
import * as llcs from "./llc.js";
import * as protocol from "./protocol.js";
import * as queues from "./queues.js";
import * as tallies from "./tally.js";
import * as transactions from "./transactions.js";

const { CORES_PER_SOCKET, HOME_SHIFT, L1_LINES, L2_LINES, LINKS, NS, QUEUES } = design;
const { Dram, channelOf } = drams;
const { Llc, lineOf, sliceOf, stateOf } = llcs;
const { DEVICE, DRAM, EXCLUSIVE, INVALID, MODIFIED, REQUEST, TRANSACTION } = protocol;
const { dramQueue, linkQueue } = queues;
const { Tally, add, dramIndex, torIndex, victimIndex } = tallies;
const { transactionIndex } = transactions;

/** A core or a device that makes accesses, with the sums of what they cost. */
export interface Requester {
  readonly socket: number;
  /** The core's number within its socket, or `DEVICE`. */
  readonly id: number;
  /** Whether its misses are allocated in the LLC. */
  readonly keepsLines: boolean;
  readonly usage: queues.Usage;
  /** Counts of the transactions that have not yet been charged to `usage`. */
  readonly transactions: Float64Array;
  /** When its current step began, and the sum of the latencies in that step so far. */
  readonly endNs: number;
  stepNs: number;
}

class Socket {
  readonly tally = new Tally();
  readonly dram = new Dram(this.tally.dram);
  readonly llc: llcs.Llc;
  /** The cores' private caches, which are direct-mapped. */
  readonly #l1 = new Int32Array(CORES_PER_SOCKET * L1_LINES).fill(-1);
  readonly #l2 = new Int32Array(CORES_PER_SOCKET * L2_LINES).fill(-1);

  constructor(random: Random, { replacement }: Behaviour) {
    this.llc = new Llc(random, replacement === "thrash-resistant");
  }

  /** Puts a line in a core's L1 and L2, which are virtually indexed. Returns the level that already held it, or 0. */
  fillPrivate(core: number, line: number, virtualLine: number): number {
    const l1Index = core * L1_LINES + (virtualLine & (L1_LINES - 1));
    if (this.#l1[l1Index] === line) return 1;
    this.#l1[l1Index] = line;
    const l2Index = core * L2_LINES + (virtualLine & (L2_LINES - 1));
    if (this.#l2[l2Index] === line) return 2;
    this.#l2[l2Index] = line;
    return 0;
  }
}

function countTransaction({ socket, transactions: counts }: Requester, kind: number, line: number): void {
  add(counts, transactionIndex(kind, socket, line >>> HOME_SHIFT, (line ^ (line >>> 5)) & (LINKS - 1)));
}

/** Takes each line through the caches, the table of requests (TOR), the home agent, the QPI links and DRAM. */
export class Hierarchy {
  readonly #socket0: Socket;
  readonly #socket1: Socket;
  readonly tallies: readonly tallies.Tally[];
  /** The current wait in each queue, which the simulator updates. */
  readonly waits = new Float64Array(QUEUES);
  /** While no counter runs, as in most warm-ups, the tallies that are kept for every line are skipped. */
  isCounted = true;
  /** The current access's time beyond the LLC look-up if nothing queued, and its time in queues. */
  #serviceNs = 0;
  #waitedNs = 0;

  constructor(
    private readonly random: Random,
    private readonly behaviour: Behaviour,
  ) {
    this.#socket0 = new Socket(random, behaviour);
    this.#socket1 = new Socket(random, behaviour);
    this.tallies = [this.#socket0.tally, this.#socket1.tally];
  }

  /** Drops the lines of some page frames. The LLC is inclusive, so the cores lose them too. */
  flush(frames: BitSet): void {
    for (const { llc } of [this.#socket0, this.#socket1]) llc.drop(frames);
  }

  #happens(share: number): boolean {
    return share > 0 && this.random.uniform() < share;
  }

  #socket(id: number): Socket {
    return id === 0 ? this.#socket0 : this.#socket1;
  }

  #read(by: Requester, line: number, kind: number): void {
    const home = line >>> HOME_SHIFT;
    const { tally, dram } = this.#socket(home);
    countTransaction(by, kind, line);
    const rowNs = NS.activate * dram.access(line, DRAM.reads, by.endNs);
    this.#waitedNs += this.waits[dramQueue(home)] ?? 0;
    if (this.isCounted) add(tally.dram, dramIndex(channelOf(line), DRAM.readNs), NS.activate + rowNs + this.#waitedNs);
    this.#serviceNs = NS.memory + rowNs;
    if (home !== by.socket) this.#crossLink(by, line, home);
  }

  /** The extra cost of a remote read. The home agent writes a directory update locally, so it sends no packet. */
  #crossLink(by: Requester, line: number, home: number): void {
    if (this.#happens(this.behaviour.directoryWrites)) {
      add(by.transactions, transactionIndex(TRANSACTION.write, home, home, 0));
      this.#socket(home).dram.access(line, DRAM.writes, by.endNs);
    }
    this.#waitedNs += this.waits[linkQueue(by.socket)] ?? 0;
    this.#serviceNs += NS.link;
  }

  #write(by: Requester, line: number, kind: number): void {
    countTransaction(by, kind, line);
    this.#socket(line >>> HOME_SHIFT).dram.access(line, DRAM.writes, by.endNs);
  }

  #streamingStore(by: Requester, line: number): void {
    const home = line >>> HOME_SHIFT;
    this.#write(by, line, TRANSACTION.streamingStore);
    this.#waitedNs += this.waits[dramQueue(home)] ?? 0;
    if (home !== by.socket) this.#waitedNs += this.waits[linkQueue(home)] ?? 0;
    this.#serviceNs = NS.memory + (home === by.socket ? 0 : NS.link);
  }

  #allocate(by: Requester, { llc, tally }: Socket, line: number, state: number): void {
    const victim = llc.insert(line, state, by.id === DEVICE);
    if (victim === 0) return;
    const victimLine = lineOf(victim);
    if (this.isCounted)
      add(tally.victims, victimIndex(sliceOf(victimLine), stateOf(victim), victimLine >>> HOME_SHIFT));
    if (stateOf(victim) === MODIFIED) this.#write(by, victimLine, TRANSACTION.write);
  }

  #miss(by: Requester, socket: Socket, request: number, line: number): void {
    const writes = request !== REQUEST.read && request !== REQUEST.deviceRead;
    if (request === REQUEST.deviceWrite || request === REQUEST.fullLine) {
      // The whole line is replaced, so only its ownership is fetched.
      countTransaction(by, TRANSACTION.invalidate, line);
      this.#serviceNs = NS.link;
    } else {
      if (by.id !== DEVICE && this.#happens(this.behaviour.uselessPrefetches))
        this.#read(by, line ^ 1, TRANSACTION.read);
      this.#read(by, line, writes ? TRANSACTION.readToOwn : TRANSACTION.read);
    }
    if (by.id === DEVICE ? writes && this.behaviour.ddio : by.keepsLines)
      this.#allocate(by, socket, line, writes ? MODIFIED : EXCLUSIVE);
    else if (writes) this.#write(by, line, TRANSACTION.write);
  }

  /** Makes one access, and adds its latency to the requester's `stepNs`. */
  access(by: Requester, wanted: number, line: number, virtualLine: number): void {
    const request =
      wanted === REQUEST.fullLine && !this.#happens(this.behaviour.evadedAllocates) ? REQUEST.ownership : wanted;
    const socket = this.#socket(by.socket);
    const { llc, tally } = socket;
    const at = llc.find(line);
    const level = request <= REQUEST.fullLine ? socket.fillPrivate(by.id, line, virtualLine) : 0;
    const state = at < 0 ? INVALID : llc.stateAt(at);
    if (at >= 0 && request !== REQUEST.read && request !== REQUEST.deviceRead)
      llc.setState(at, request === REQUEST.streamingStore ? INVALID : MODIFIED);
    // The LLC is inclusive, so a private cache hits only while the LLC still holds the line.
    if (level > 0 && at >= 0) {
      const hitNs = level === 1 ? NS.l1 : NS.l2;
      by.usage.unloadedNs += hitNs;
      by.stepNs += hitNs;
      return;
    }
    this.#serviceNs = this.#waitedNs = 0;
    if (request === REQUEST.streamingStore) this.#streamingStore(by, line);
    else if (at < 0) this.#miss(by, socket, request, line);
    else if (by.id !== DEVICE) llc.use(line, at);
    const ns = NS.lookUp + this.#serviceNs;
    by.usage.unloadedNs += NS.ring + ns;
    by.stepNs += NS.ring + ns + this.#waitedNs;
    if (!this.isCounted) return;
    const slice = sliceOf(line);
    const entry = torIndex(slice, request, state, line >>> HOME_SHIFT, by.id);
    add(tally.torInserts, entry);
    add(tally.torNs, entry, ns + this.#waitedNs);
    if (by.id === DEVICE) add(tally.ioLines, slice & 3);
  }
}
