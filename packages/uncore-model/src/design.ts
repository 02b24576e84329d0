// The modelled server: two Xeon E5-2680 with four DDR3-1600 channels each, joined by two QPI links at 8 GT/s.

export const SOCKETS = 2;
export const CORES_PER_SOCKET = 8;
export const SLICES = 8;
export const SETS_PER_SLICE = 2048;
export const WAYS = 20;
export const LLC_LINES = SLICES * SETS_PER_SLICE * WAYS;
/** The LLC ways in which DDIO may allocate a device's writes. */
export const DDIO_WAYS = 2;
export const L1_LINES = 512;
export const L2_LINES = 4096;
export const CHANNELS = 4;
export const BANKS = 16;
export const LINKS = 2;
/** Each socket has a queue for its DRAM and one for its incoming QPI traffic. */
export const QUEUES = 2 * SOCKETS;
export const PAGE_BYTES = 4096;
/** From the top, a physical line number holds the home socket, the page frame and the line's place in its page. */
export const FRAME_BITS = 22;
export const HOME_SHIFT = FRAME_BITS + 6;

export const GIGAHERTZ = { uncore: 2.7, dram: 0.8, qpi: 1, pcu: 0.8 };

/** Latencies that are typical of Sandy Bridge-EP. They are not fitted to measurements of this processor. */
export const NS = {
  l1: 1.5,
  l2: 4.5,
  /** The round trip from a core to an LLC slice, which no uncore counter sees. */
  ring: 10,
  lookUp: 5,
  memory: 50,
  /** Activating a DRAM row (tRCD). Precharging another row first (tRP) takes as long again. */
  activate: 13.75,
  /** What crossing a QPI link adds to a miss. */
  link: 45,
  /** A DRAM row that is idle for this long is closed. */
  pageTimer: 2000,
  /** The time per flit of both QPI links together. */
  flit: 0.25,
  /** A streaming core's shortest time per line. */
  issue: 0.75,
  /** The time per line of a drive on four PCIe 3.0 lanes. */
  device: 20,
};

/** The uncore cycles that a request spends in a slice's ingress queue. It is an assumption. */
export const INGRESS_CYCLES = 2;

/** A core's line fill buffers, which limit how many of its demand misses are in flight. */
export const FILL_BUFFERS = 10;

/** Fitted to RRZE-HPC's measurements of a real E5-2680. docs/model.md names the measurement behind each. */
export const FITTED = {
  /** The lines that a streaming core has in flight, including prefetches. */
  streamOverlap: 12.9,
  /** The time per line of a socket's four channels together. */
  dramReadNs: 1.4,
  dramWriteNs: 1.8,
  /** The mean wait in a queue that is busy half of the time. */
  queueNs: 2.2,
  /** One victim in this many is chosen at random. The others are the least recently used. */
  randomVictims: 6,
};
