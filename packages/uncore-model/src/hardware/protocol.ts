// The names of the coherence protocol's states, requests and packets, as small numbers that can index an array.
import { CORES_PER_SOCKET } from "../design.js";

/** The MESIF states that the model uses. Two sockets never hold the same line, so there is no S or F state. */
export const INVALID = 0;
export const EXCLUSIVE = 1;
export const MODIFIED = 2;
export const STATES = 3;

/** The requests on the ring. A `fullLine` store (ItoM) becomes `ownership` (RFO) unless it evades its write-allocate. */
export const REQUEST = {
  read: 0,
  ownership: 1,
  fullLine: 2,
  streamingStore: 3,
  deviceWrite: 4,
  deviceRead: 5,
} as const;
export const REQUESTS = Object.keys(REQUEST).length;
/** A socket's requesters are numbered with the cores first and the PCIe device last. */
export const DEVICE = CORES_PER_SOCKET;
export const REQUESTERS = CORES_PER_SOCKET + 1;

/** What a socket asks of a line's home agent. */
export const TRANSACTION = { read: 0, readToOwn: 1, invalidate: 2, write: 3, streamingStore: 4 } as const;
export const TRANSACTIONS = Object.keys(TRANSACTION).length;

/** The packets on the QPI links. */
export const PACKET = {
  snoop: 0,
  snoopResponse: 1,
  read: 2,
  readToOwn: 3,
  invalidate: 4,
  data: 5,
  writeBack: 6,
  writeBackData: 7,
  completion: 8,
} as const;
export const PACKETS = Object.keys(PACKET).length;
/** A packet that carries a line has this many data flits after its header flit. */
export const DATA_FLITS = 8;

/** What is counted for each DRAM channel. `conflicts` and `timeOuts` are the two causes of a precharge. */
export const DRAM = { reads: 0, writes: 1, activates: 2, conflicts: 3, timeOuts: 4, readNs: 5 } as const;
