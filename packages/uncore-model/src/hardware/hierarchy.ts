import type { Behaviour } from "../behaviour.js";
import { CORES_PER_SOCKET, FITTED, L1_LINES, L2_LINES, LINKS, NS, SOCKETS } from "../design.js";
import type { Random } from "../random.js";
import { Dram, channelOf } from "./dram.js";
import { EXCLUSIVE, INVALID, Llc, MODIFIED, sliceOf } from "./llc.js";
import { HOME_SHIFT } from "./memory-map.js";
import { QUEUES, Usage, dramQueue, linkQueue } from "./queues.js";
import { DEVICE, DRAM, PACKET, REQUEST, Tally, add, dramIndex, packetIndex, torIndex, victimIndex } from "./tally.js";

/** A packet with a line has a header and eight flits of data. */
export const DATA_FLITS = 8;

/** For these only a line's ownership is fetched, and not its data. */
const replacesLine = (request: number): boolean => request === REQUEST.deviceWrite || request === REQUEST.fullLine;

class Socket {
  readonly tally = new Tally();
  readonly dram = new Dram(this.tally);
  readonly llc: Llc;
  /** Each core's own caches, direct-mapped. */
  readonly l1 = new Int32Array(CORES_PER_SOCKET * L1_LINES).fill(-1);
  readonly l2 = new Int32Array(CORES_PER_SOCKET * L2_LINES).fill(-1);

  constructor(random: Random, { replacement }: Behaviour) {
    this.llc = new Llc(random, replacement === "thrash-resistant");
  }
}

/** Takes each line through the caches, the table of requests, the home agent, the links and DRAM. */
export class Hierarchy {
  readonly #sockets: [Socket, Socket];
  /** Each queue's wait. The engine keeps these, and sets whose access comes next and when. */
  readonly waits = new Float64Array(QUEUES);
  usage = new Usage();
  keepsLines = true;
  nowNs = 0;
  /** Of the access in hand. */
  #waitedNs = 0;

  constructor(
    private readonly random: Random,
    private readonly behaviour: Behaviour,
  ) {
    this.#sockets = [new Socket(random, behaviour), new Socket(random, behaviour)];
  }

  /** The LLC is inclusive, so the cores lose these lines too. */
  flush(isFlushed: (line: number) => boolean): void {
    for (const { llc } of this.#sockets) llc.drop(isFlushed);
  }

  #happens(share: number): boolean {
    return share > 0 && this.random.uniform() < share;
  }

  get tallies(): Tally[] {
    return this.#sockets.map(({ tally }) => tally);
  }

  #socket(id: number): Socket {
    return id === 0 ? this.#sockets[0] : this.#sockets[1];
  }

  #wait(queue: number): void {
    add(this.usage.visits, queue);
    this.#waitedNs += this.waits[queue] ?? 0;
  }

  #send(to: number, packet: number, line: number, flits = 1): void {
    add(this.#socket(to).tally.packets, packetIndex((line ^ (line >>> 5)) & (LINKS - 1), packet));
    add(this.usage.busyNs, linkQueue(to), flits * NS.flit);
  }

  /** The other socket learns of every miss: it is snooped for a local line, and asked for its own. */
  #ask(from: number, line: number, packet: number): void {
    const other = SOCKETS - 1 - from;
    const isLocal = line >>> HOME_SHIFT === from;
    this.#send(other, isLocal ? PACKET.snoop : packet, line);
    if (isLocal) this.#send(from, PACKET.snoopAnswer, line);
  }

  /** Returns the time without the waits. */
  #read(from: number, line: number, packet: number): number {
    const home = line >>> HOME_SHIFT;
    const { tally, dram } = this.#socket(home);
    this.#ask(from, line, packet);
    add(tally.home, 0);
    add(this.usage.busyNs, dramQueue(home), FITTED.dramReadNs);
    const openingNs = dram.access(line, DRAM.reads, this.nowNs);
    this.#wait(dramQueue(home));
    add(tally.dram, dramIndex(channelOf(line), DRAM.readNs), NS.activate + openingNs + this.#waitedNs);
    if (home === from) return NS.memory + openingNs;
    if (this.#happens(this.behaviour.directoryWrites)) this.#write(home, line);
    this.#send(from, PACKET.data, line, 1 + DATA_FLITS);
    this.#wait(linkQueue(from));
    return NS.memory + openingNs + NS.link;
  }

  #write(from: number, line: number): void {
    const home = line >>> HOME_SHIFT;
    const { tally, dram } = this.#socket(home);
    add(tally.home, 1);
    add(this.usage.busyNs, dramQueue(home), FITTED.dramWriteNs);
    dram.access(line, DRAM.writes, this.nowNs);
    if (home === from) return;
    this.#send(home, PACKET.writeBack, line);
    this.#send(home, PACKET.writeBackData, line, 1 + DATA_FLITS);
    this.#send(from, PACKET.completion, line);
  }

  #insert(from: number, set: number, line: number, state: number, byDevice: boolean): void {
    const { llc, tally } = this.#socket(from);
    llc.insert(set, line, state, byDevice);
    const { victimLine, victimState } = llc;
    if (victimState === INVALID) return;
    add(tally.victims, victimIndex(sliceOf(victimLine), victimState, victimLine >>> HOME_SHIFT));
    if (victimState === MODIFIED) this.#write(from, victimLine);
  }

  /** Does what a request asks, and returns its time beyond the look-up, without the waits. */
  #serve(from: number, request: number, line: number, set: number, at: number): number {
    const { llc } = this.#socket(from);
    const home = line >>> HOME_SHIFT;
    if (request === REQUEST.streamingStore) {
      if (at >= 0) llc.setState(at, INVALID);
      this.#ask(from, line, PACKET.invalidate);
      this.#write(from, line);
      this.#wait(dramQueue(home));
      if (home !== from) this.#wait(linkQueue(home));
      return NS.memory + (home === from ? 0 : NS.link);
    }
    const writes = request === REQUEST.ownership || replacesLine(request);
    const byDevice = request === REQUEST.deviceWrite || request === REQUEST.deviceRead;
    if (at >= 0) {
      if (writes) llc.setState(at, MODIFIED);
      if (!byDevice) llc.use(set, at);
      return 0;
    }
    if (replacesLine(request)) {
      this.#ask(from, line, PACKET.invalidate);
      if (byDevice ? this.behaviour.ddio : this.keepsLines) this.#insert(from, set, line, MODIFIED, byDevice);
      else this.#write(from, line);
      return NS.link;
    }
    if (!byDevice && this.#happens(this.behaviour.uselessPrefetches)) this.#read(from, line ^ 1, PACKET.read);
    const ns = this.#read(from, line, writes ? PACKET.readToOwn : PACKET.read);
    if (!byDevice && this.keepsLines) this.#insert(from, set, line, writes ? MODIFIED : EXCLUSIVE, false);
    else if (writes) this.#write(from, line);
    return ns;
  }

  /** Returns the time of a hit in a core's own caches, or 0. `virtualLine` places the line there. */
  #ownHit(socket: Socket, core: number, line: number, virtualLine: number): number {
    const near = core * L1_LINES + (virtualLine & (L1_LINES - 1));
    if (socket.l1[near] === line) return NS.l1;
    socket.l1[near] = line;
    const far = core * L2_LINES + (virtualLine & (L2_LINES - 1));
    if (socket.l2[far] === line) return NS.l2;
    socket.l2[far] = line;
    return 0;
  }

  /** Returns how long the requester waits. */
  access(from: number, requester: number, asked: number, line: number, virtualLine: number): number {
    const request =
      asked === REQUEST.fullLine && !this.#happens(this.behaviour.evadedAllocates) ? REQUEST.ownership : asked;
    const socket = this.#socket(from);
    const { llc, tally } = socket;
    const set = llc.setOf(line);
    const at = llc.find(set, line);
    if (request <= REQUEST.fullLine) {
      const ownNs = this.#ownHit(socket, requester, line, virtualLine);
      // The cache is inclusive: a core has lost any line that its slice has evicted.
      if (ownNs > 0 && at >= 0) {
        if (request !== REQUEST.read) llc.setState(at, MODIFIED);
        this.usage.unloadedNs += ownNs;
        return ownNs;
      }
    }
    const slice = sliceOf(line);
    const entry = torIndex(slice, request, llc.stateAt(at), line >>> HOME_SHIFT, requester);
    this.#waitedNs = 0;
    const ns = NS.lookUp + this.#serve(from, request, line, set, at);
    add(tally.torInserts, entry);
    add(tally.torNs, entry, ns + this.#waitedNs);
    if (requester === DEVICE) add(tally.ioLines, slice & 3);
    this.usage.unloadedNs += NS.ring + ns;
    return NS.ring + ns + this.#waitedNs;
  }
}
