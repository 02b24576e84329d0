// The modelled server: two Xeon E5-2680 with four DDR3-1600 channels each, joined by two QPI links at 8 GT/s.

export const SOCKETS = 2;
export const CORES_PER_SOCKET = 8;
export const SLICES = 8;
export const SETS_PER_SLICE = 2048;
export const WAYS = 20;
export const LLC_LINES = SLICES * SETS_PER_SLICE * WAYS;
/** The ways that a device's writes may take. */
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

/** Typical of the generation. No measurement of this part was found to fit them to. */
export const NS = {
  l1: 1.5,
  l2: 4.5,
  /** From a core to a slice and back, which no uncore counter sees. */
  ring: 10,
  lookUp: 5,
  memory: 50,
  /** Opening a DRAM page, and as much again for closing another first. */
  activate: 13.75,
  link: 45,
  /** A DRAM page that lies idle for this long is closed. */
  pageTimer: 2000,
  /** Both links together, for each flit. */
  flit: 0.25,
  /** A core's least time for a line of a stream. */
  issue: 0.75,
  /** A drive on four PCIe 3.0 lanes, for each line. */
  device: 20,
};

/** Lines that a core's own demand loads can wait for at once. */
export const FILL_BUFFERS = 10;

/** Fitted to RRZE-HPC's measurements of a real E5-2680. docs/model.md says which to which. */
export const FITTED = {
  /** Lines that a streaming core has in flight, with its prefetchers. */
  streamOverlap: 12.9,
  /** A socket's channels together, for each line. */
  dramReadNs: 1.4,
  dramWriteNs: 1.8,
  /** The mean wait in a queue that is busy half of the time. */
  queueNs: 2.2,
  /** One victim in this many is chosen at random. The others are the least recently used. */
  randomVictims: 6,
};
